// Holds the successors of the plain search equal to the simulator's, state by state, along random
// walks. In each state:
//  - every successor is an enabled step, or one with a crash within it, that takes the simulator to
//    the same state;
//  - every enabled step, and every crash point within it, is the label of a successor.
//
// The search leaves out seven things, and the test allows no others:
//  - Messages to a process that is gone for good: crashed or halted, with no restart left. Nothing
//    can read them, and properties do not see the network. Snapshots leave them out too.
//  - Which messages have arrived, if the setting has no duplicates.
//  - A step that changes nothing, or only spends a duplicate or a loss. Whatever can follow it can
//    follow without it.
//  - A crash or a restart within a step that leads to the same state as another, or as one just
//    after the whole step. The test demands that it does.
//  - A wait of more than a tick, which is several waits, and a plan without its restart. So is
//    the loss of several outputs of a crashed process several steps.
//  - A pause of a process at which nothing is due yet.
//  - Most offsets of clocks, which the search names as a bound.
#include <gtest/gtest.h>

#include <algorithm>
#include <map>
#include <memory>
#include <stdexcept>
#include <string>
#include <vector>

#include "phi/base/random.h"
#include "phi/check/check.h"
#include "phi/check/plain/plain_space.h"
#include "phi/check/reduced/reduced_space.h"
#include "phi/model/simulated_disk.h"
#include "phi/protocol.h"
#include "phi/sim/crash_plans.h"
#include "phi/sim/enabled.h"
#include "phi/sim/step_kind.h"
#include "phi/trace/replay.h"
#include "props/check/device_node.h"
#include "props/check/random_protocol.h"
#include "props/check/snapshot.h"

namespace phi::props {
namespace {

using sim::Step;
using Steps = std::vector<Step>;

// How often each case came up, so that a test can demand that it did.
struct Tally {
  std::map<Step::Kind, int> steps;
  // By the kind of the step that the crash is within.
  std::map<Step::Kind, int> crashes_within;
  std::map<Step::Kind, int> left_out;
  int crashes_that_undo_nothing = 0;
  int restarts_within = 0;
  int exceptions = 0;
};

class Lockstep {
 public:
  Lockstep(const Setting& setting, Tally& tally)
      : setting_(setting),
        tally_(tally),
        symmetry_(setting.processes, false, false),
        cache_(setting_, symmetry_, options_.max_writes, false),
        space_(setting_, options_, cache_, true),
        now_(setting),
        next_(setting) {}

  // Walks share the transition cache, as the paths of a search do.
  void walk(base::Random& random) {
    run_.clear();
    check::State state = space_.initial();
    for (int depth = 0; depth < 30 && !testing::Test::HasFailure(); ++depth) {
      SCOPED_TRACE("after " + text(run_));
      trace::run_steps({setting_, run_}, now_);
      ASSERT_EQ(snapshot(space_, state), snapshot(now_));
      const Successors successors = expand(state);
      expect_all_real(successors);
      expect_none_missing(successors);
      expect_writebacks_present(successors, random);
      if (successors.states.empty()) return;
      // Crashes end runs early, so they get fewer chances.
      std::size_t chosen = successors.draw(random);
      for (int i = 0; i < 2 && successors.steps[chosen].back().kind == Step::Kind::kCrash; ++i) {
        chosen = successors.draw(random);
      }
      state = successors.states[chosen];
      run_.insert(run_.end(), successors.steps[chosen].begin(), successors.steps[chosen].end());
    }
  }

 private:
  struct Successors {
    std::vector<check::State> states;
    std::vector<Steps> steps;
    std::vector<Steps> throwing;

    // By kind first, since some kinds have hundreds of steps.
    std::size_t draw(base::Random& random) const {
      std::map<Step::Kind, std::vector<std::size_t>> by_kind;
      for (std::size_t i = 0; i < steps.size(); ++i) by_kind[steps[i].front().kind].push_back(i);
      const auto& alike =
          std::next(by_kind.begin(), random.below(static_cast<unsigned>(by_kind.size())))->second;
      return alike[random.below(alike.size())];
    }
    const check::State* find(const Steps& label) const {
      const auto found = std::ranges::find(steps, label);
      return found == steps.end() ? nullptr : &*(states.begin() + (found - steps.begin()));
    }
  };

  Successors expand(const check::State& state) {
    check::Visit visit;
    check::Labels labels;
    space_.expand(state, visit, &labels);
    constexpr unsigned kExpected =
        check::kTimeStepBound | check::kUnsyncedBound | check::kOffsetBound;
    EXPECT_EQ(visit.bounds_hit & ~kExpected, 0);
    Successors result{{}, labels.of_successors, labels.throwing};
    for (std::size_t at = 0; at < visit.successors.size(); at += state.size()) {
      const check::Words next = check::Words(visit.successors).subspan(at, state.size());
      result.states.emplace_back(next.begin(), next.end());
    }
    return result;
  }

  // Leaves the state after those steps in next_. Throws if the simulator does not allow one.
  const sim::Simulator& simulate(const Steps& steps) {
    trace::Trace trace{setting_, run_};
    trace.steps.insert(trace.steps.end(), steps.begin(), steps.end());
    trace::run_steps(trace, next_);
    return next_;
  }

  void expect_all_real(const Successors& successors) {
    const Steps enabled = sim::enabled_steps(now_);
    for (std::size_t i = 0; i < successors.states.size(); ++i) {
      const Steps& steps = successors.steps[i];
      // Of these two the candidates are only a sample.
      if (steps[0].kind != Step::Kind::kWriteback && steps[0].kind != Step::Kind::kOffset) {
        ASSERT_GE(std::ranges::count(enabled, steps[0]), 1) << text(steps) << " is not enabled";
      }
      ASSERT_FALSE(simulate(steps).broken()) << text(steps);
      ASSERT_EQ(snapshot(space_, successors.states[i]), snapshot(next_)) << text(steps);
      const bool whole =
          steps.size() == 1 || !(steps[0].is_event() || steps[0].kind == Step::Kind::kRestart);
      ++(whole ? tally_.steps : tally_.crashes_within)[kind(steps[0])];
    }
    for (const Steps& steps : successors.throwing) {
      ASSERT_EQ(std::ranges::count(enabled, steps[0]), 1) << text(steps) << " is not enabled";
      ASSERT_TRUE(simulate(steps).broken()) << text(steps);
      ++tally_.exceptions;
    }
  }

  void expect_none_missing(const Successors& successors) {
    for (const Step& step : sim::enabled_steps(now_)) {
      if (step.kind == Step::Kind::kWriteback || step.kind == Step::Kind::kOffset) continue;
      if (step.kind == Step::Kind::kUnshown && !now_.crashed().contains(step.process)) {
        expect_restart_present({step}, successors);
        continue;
      }
      if (step.kind == Step::Kind::kUnshown && step.number > 1) continue;
      if (step.kind == Step::Kind::kWait && step.number > 1) continue;
      if (step.kind == Step::Kind::kPause && !holds_up_time(step.process)) continue;
      if (std::ranges::count(successors.throwing, Steps{step}) > 0) continue;
      ASSERT_FALSE(simulate({step}).broken()) << text({step}) << " throws";
      const check::State* whole = successors.find({step});
      if (whole == nullptr) {
        Snapshot before = snapshot(now_);
        Snapshot after = snapshot(next_);
        for (const char* name : {"duplicates", "losses"}) before.spent[name] = after.spent[name];
        ASSERT_EQ(after, before) << text({step}) << " is missing";
        ++tally_.left_out[kind(step)];
        continue;
      }
      for (const Step& stop : stops_within(step.process)) {
        const Steps steps = {step, stop};
        tally_.restarts_within += stop.kind == Step::Kind::kRestart ? 1 : 0;
        if (successors.find(steps) != nullptr) continue;
        if (only_loses_message(steps)) continue;
        const Snapshot wanted = snapshot(simulate(steps));
        const auto is_wanted = [&](const check::State& state) {
          return snapshot(space_, state) == wanted;
        };
        if (std::ranges::any_of(successors.states, is_wanted)) continue;
        const Successors later = expand(*whole);
        const check::State* stopped = later.find({{stop.kind, stop.process, {}, Step::kNow}});
        ASSERT_TRUE(stopped != nullptr && is_wanted(*stopped)) << text(steps) << " is missing";
        ++tally_.crashes_that_undo_nothing;
      }
    }
  }

  bool holds_up_time(ProcessId p) const {
    const sim::Network& network = now_.network();
    return now_.clocks().time() == now_.clocks().horizon({p}, [&](ProcessId from, ProcessId to) {
      return network.pending(from, to) == 0 ? 0 : network.nth_pending(from, to, 0);
    });
  }

  // There are thousands, so this tries a few.
  void expect_writebacks_present(const Successors& successors, base::Random& random) {
    for (const ProcessId p : sim::step_kind(Step::Kind::kWriteback).processes(now_)) {
      const model::SimulatedDisk& disk = *now_.process(p).disk();
      if (disk.unsynced() > model::Writeback::kFates ||
          sim::list_crash_plans(disk).too_many_changes) {
        continue;
      }
      Steps plan;
      for (model::Writeback part : sim::draw_crash_plan(disk, false, random)) {
        if (part.form() == model::Writeback::Form::kGarbage) part = model::Writeback::garbage(0);
        plan.push_back({Step::Kind::kWriteback, p, {}, part.bits});
      }
      if (!plan.empty() && sim::allows(now_, plan[0])) expect_restart_present(plan, successors);
    }
  }

  // A writeback that keeps nothing need not be spent.
  void expect_restart_present(Steps steps, const Successors& successors) {
    const ProcessId p = steps[0].process;
    if (!sim::allows(now_, Step::restart(p)) || !now_.started().contains(p)) return;
    steps.push_back(Step::restart(p));
    Snapshot wanted = snapshot(simulate(steps));
    wanted.spent.erase("writebacks");
    ASSERT_TRUE(std::ranges::any_of(successors.states,
                                    [&](const check::State& state) {
                                      Snapshot found = snapshot(space_, state);
                                      found.spent.erase("writebacks");
                                      return found == wanted;
                                    }))
        << text(steps) << " is missing";
  }

  bool only_loses_message(const Steps& steps) {
    try {
      simulate(steps);
      return false;
    } catch (const trace::TraceError& error) {
      EXPECT_NE(std::string(error.what()).find("would only lose that message"), std::string::npos)
          << error.what();
      return true;
    }
  }

  // The crashes and restarts that the simulator allows within the step from now_ to next_.
  Steps stops_within(ProcessId p) const {
    using Of = model::CrashPoint::Of;
    Steps stops;
    const auto add = [&](std::uint32_t index, Of of) {
      for (const bool before : {true, false}) {
        const std::uint32_t point = model::CrashPoint{index + 1, of, before}.pack();
        if (sim::allows(next_, Step::crash(p))) stops.push_back(Step::crash(p, point));
        if (sim::allows(next_, Step::restart(p))) stops.push_back(Step::restart(p, point));
      }
    };
    next_.process(p).effects().for_each(
        now_.process(p).effects().end(), [&](std::uint32_t i) { add(i, Of::kWrites); },
        [&](std::uint32_t i) { add(i, Of::kOutputs); },
        [&](std::uint32_t i) { add(i, Of::kReplies); });
    return stops;
  }

  Step::Kind kind(const Step& step) const { return sim::kind_of(now_, step).facts.kind; }
  std::string text(const Steps& steps) const {
    std::string result;
    for (const Step& step : steps) result += trace::step_text(*setting_.spec, step) + "; ";
    return result;
  }

  Setting setting_;
  Tally& tally_;
  // No walk reaches these bounds.
  check::Options options_{.max_writes = check::kMostWrites,
                          .max_timers = check::kMostTimers,
                          .max_time = check::kMostTicks,
                          .time_step = 1};
  check::Symmetry symmetry_;
  check::TransitionCache cache_;
  check::PlainSpace space_;
  Steps run_;
  sim::Simulator now_;
  sim::Simulator next_;
};

template <class Node>
model::Spec spec_of() {
  Protocol<Node> protocol("random", "it does things at random");
  if constexpr (HandlesCalls<Node>) {
    protocol.operation("one", [](int) { return 1; }).operation("own", [](int call) {
      return call;
    });
    protocol.option("acts", "the events that a node acts on", 1000, 0, 1000);
  }
  return protocol.option("seed", "which protocol", 0, 0, 1000).many_outputs().spec();
}

// Each seed gives a protocol and a setting.
template <class Node>
Tally compare(unsigned seeds, Tally tally = {}) {
  model::Spec spec = spec_of<Node>();
  for (unsigned seed = 0; seed < seeds && !testing::Test::HasFailure(); ++seed) {
    base::Random random(seed);
    const std::size_t processes = 2 + random.below(2U);
    Setting setting = model::resolve(
        spec, {"random", processes, random.below(processes), {{"seed", std::to_string(seed)}}});
    const auto budget = [&](bool may_be_unlimited) {
      return may_be_unlimited && random.one_in(3) ? kUnlimited : random.below(3U);
    };
    setting.budgets = {.duplicates = budget(spec.traits.state_has_fields),
                       .reorderings = budget(true),
                       .losses = budget(true),
                       .restarts = spec.traits.restarts ? budget(false) : 0,
                       .cuts = random.one_in(2) ? 0 : budget(true),
                       .requests = spec.traits.takes_requests ? budget(false) : 0};
    setting.synchronous = random.one_in(2);
    if (spec.traits.has_disk) {
      Budgets& budgets = setting.budgets;
      budgets.spares = random.below(2U);
      budgets.calls = 2 + budget(false);
      budgets.retries = budget(false);
      budgets.writebacks = budget(true);
      budgets.disk_errors = budget(false);
      budgets.corruptions = budget(false);
      spec.longest_wait = setting.synchronous ? 0 : 3;
    }
    if (spec.uses_clock()) {
      setting.budgets.drift = 25 * random.below(3U);
      setting.budgets.pauses = budget(true);
      setting.budgets.max_delay = budget(true);
      setting.budgets.max_offset = budget(true);
    }
    spec.traits.stores_before_sending = random.one_in(4);
    spec.traits.shared_memory = random.one_in(4);
    spec.traits.prompt_outputs = random.one_in(4);
    if (spec.traits.has_disk && random.one_in(3)) setting.file_system = FileSystem::kOrdered;
    if (random.one_in(4)) setting.crashable.erase(ProcessId(0));
    SCOPED_TRACE(model::to_flags(setting) + (setting.synchronous ? ", synchronous" : ""));
    Lockstep lockstep(setting, tally);
    for (int walk = 0; walk < 4; ++walk) lockstep.walk(random);
  }
  return tally;
}

// A new kind of step fails here until one of these nodes and settings gives rise to it.
TEST(Lockstep, EveryKindOfStepHasTheSameSuccessors) {
  Tally tally = compare<DeviceNode>(32, compare<BusyNode>(200));
  for (const sim::StepKind* kind : sim::step_kinds()) {
    const sim::StepKind::Facts& facts = kind->facts;
    if (facts.role == sim::StepKind::Role::kMarker || facts.word == "meteor") continue;
    SCOPED_TRACE(facts.word.empty() ? facts.singular : facts.word);
    EXPECT_GE(tally.steps[facts.kind], 20);
    if (facts.is_event || facts.kind == Step::Kind::kRestart) {
      EXPECT_GT(tally.crashes_within[facts.kind], 0);
    }
  }
  EXPECT_GT(tally.left_out[Step::Kind::kDuplicate], 0);
  EXPECT_GT(tally.left_out[Step::Kind::kDrop], 0);
  EXPECT_GT(tally.crashes_that_undo_nothing, 0);
  EXPECT_GT(tally.restarts_within, 0);
}

TEST(Lockstep, SoHaveNodesThatOrderTheirMessages) {
  EXPECT_GE(compare<OrderingNode>(20).steps[Step::Kind::kDeliver], 100);
}

TEST(Lockstep, SoHaveNodesThatCannotBeCopied) {
  EXPECT_GE(compare<SealedNode>(20).steps[Step::Kind::kDuplicate], 100);
}

// It does what the random nodes do not: its messages carry earlier ones, a timer and a coin can be
// idle, and it throws.
struct OddNode {
  struct Message {
    std::uint8_t earlier = 0;
    std::size_t carries() const { return earlier; }
    PHI_FIELDS(earlier)
  };
  using Output = int;
  using Context = phi::Context<Message, Output>;

  OddNode(ProcessId /*self*/, const Setting& /*setting*/) {}

  void on_start(Context& context) {
    context.send(context.others().front(), {0});
    context.broadcast({0});
    context.broadcast({2});
    context.set_timer(0, 2);
    context.flip_coin(2);
  }
  void on_message(ProcessId /*from*/, const Message& message, Context& context) {
    if (message.earlier == 0) return;
    if (++heard == 3) throw std::runtime_error("too many");
    context.set_timer(1, 3);
  }
  void on_timer(std::size_t timer, Context& context) {
    if (timer == 0) context.set_timer(0, 2);
  }
  void on_coin(std::size_t side, Context& context) {
    if (side == 0) context.flip_coin(2);
  }

  std::uint8_t heard = 0;
  PHI_FIELDS(heard)
};

TEST(Lockstep, SoHaveCarriedMessagesIdleStepsAndExceptions) {
  Tally tally = compare<OddNode>(30);
  EXPECT_GT(tally.left_out[Step::Kind::kTimer], 0);
  EXPECT_GT(tally.left_out[Step::Kind::kCoin], 0);
  EXPECT_GT(tally.exceptions, 0);
}

// A kind of step that the simulator knows and the checker does not.
class Meteor : public sim::StepKind {
 public:
  Meteor()
      : StepKind({static_cast<Step::Kind>(sim::kMaxStepKinds - 1), "meteor", sim::Subject::kProcess,
                  Role::kFault}) {}

  bool occurs_in(const Setting& setting) const override { return setting.spec->name == "meteors"; }
  ProcessSet processes(const sim::Simulator&) const override { return {}; }
  sim::Sentence precondition(const sim::Simulator&, const Step&) const override { return "never"; }
  void apply(sim::SystemState&, const Step&) const override {}
  sim::Sentence explain(const Setting&, const Step&) const override { return ""; }
};
[[maybe_unused]] const bool kRegistered = sim::register_step_kind<Meteor>();

TEST(Check, RefusesAKindOfStepThatHasNoPackedForm) {
  model::Spec spec = spec_of<RandomNode>();
  spec.traits.judged_by_effects = true;
  const Setting setting = model::resolve(spec, {"random", 2, 0, {}});
  EXPECT_TRUE(check::ReducedSpace::suits(setting));
  EXPECT_TRUE(check::check(setting).complete());
  spec.name = "meteors";
  EXPECT_FALSE(check::ReducedSpace::suits(setting));
  try {
    check::check(setting);
    ADD_FAILURE() << "the setting was searched";
  } catch (const std::invalid_argument& error) {
    EXPECT_NE(std::string(error.what()).find("allows `meteor` steps"), std::string::npos);
  }
}

}  // namespace
}  // namespace phi::props
