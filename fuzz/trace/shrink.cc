#include "phi/trace/shrink.h"

#include <fmt/format.h>

#include <algorithm>
#include <cstddef>
#include <stdexcept>
#include <utility>

#include "phi/base/random.h"
#include "phi/model/simulated_disk.h"
#include "phi/sim/fair.h"
#include "phi/sim/simulator.h"
#include "phi/trace/fold.h"
#include "phi/trace/moves.h"
#include "phi/trace/normalise.h"
#include "phi/trace/reason.h"
#include "phi/trace/replay.h"

namespace phi::trace {
namespace {

using Kind = sim::Step::Kind;
using Moves = std::vector<Move>;
using Steps = std::vector<sim::Step>;

// In a larger group a step costs more, so fewer are run.
constexpr std::size_t kSmallGroup = 10;
constexpr std::size_t kStepsOfWandering = 1'500'000;
constexpr std::size_t kCostOfConfirming = 100;
constexpr std::uint32_t kMaxEffectsTried = 8;
constexpr std::size_t kStepsForFatalAttempt = kMaxShrinkingSteps / 500;

// Of a property that the run just concluded has violated. An exception's reason is in its text,
// which only a monitor that explains has.
std::uint64_t reason_in(const sim::Monitor& monitor, std::size_t property) {
  if (property != model::kExceptionIndex) return monitor.reason(property);
  return reason_of(
      *std::ranges::find(monitor.violations(), model::kException, &sim::Violation::property));
}

// Finds out whether moves still show the violation.
class Oracle {
 public:
  virtual ~Oracle() = default;
  // The steps of the run if they do. With `ending`, the run goes on fairly from that seed.
  virtual std::optional<Steps> attempt(const Moves& moves, std::size_t unchanged,
                                       std::optional<std::uint64_t> ending) = 0;
  // The part of such a run that is worth shortening: all but a fair suffix.
  virtual std::span<const sim::Step> stem(const Steps& steps) const { return steps; }

  bool keeps_prefix(const Steps& steps) const {
    return std::ranges::mismatch(prefix, steps).in1 == prefix.end();
  }

  std::size_t work = 0;
  // An attempt counts only if its run begins with these.
  std::span<const sim::Step> prefix;
};

class PropertyOracle : public Oracle {
 public:
  // `simulator` has just concluded the run that is to be shrunk.
  PropertyOracle(sim::Simulator& simulator, std::size_t property, std::optional<sim::Ending> ending)
      : simulator_(simulator),
        player_(simulator),
        property_(property),
        reason_(reason_in(simulator.monitor(), property)),
        ending_(ending) {}

  std::optional<Steps> attempt(const Moves& moves, std::size_t unchanged,
                               std::optional<std::uint64_t> ending) override {
    simulator_.monitor().watch(property_ == model::kExceptionIndex ? ~model::PropertyMask{0}
                                                                   : bit());
    player_.play(moves, unchanged);
    if (ending_ || ending) {
      base::Random random(ending.value_or(0));
      sim::settle(simulator_, random);
    }
    work += std::max(simulator_.steps().size(), moves.size()) + 1;
    const bool same = (simulator_.conclude() & bit()) != 0 &&
                      reason_in(simulator_.monitor(), property_) == reason_ &&
                      (!ending_ || simulator_.ending() == ending_);
    simulator_.monitor().watch(0);
    if (!same) return std::nullopt;
    Steps steps = simulator_.steps();
    // A `settle` within the prefix is the caller's.
    if (!stalls() && std::ranges::count(prefix, sim::Step::settle()) == 0)
      std::erase(steps, sim::Step::settle());
    return steps;
  }

  // A run that makes no progress has a long fair suffix, whatever comes before it.
  std::span<const sim::Step> stem(const Steps& steps) const override {
    return {steps.begin(), stalls() ? std::ranges::find(steps, sim::Step::settle()) : steps.end()};
  }

 private:
  model::PropertyMask bit() const { return model::property_bit(property_); }
  bool stalls() const { return ending_ && ending_ != sim::Ending::kAtRest; }

  sim::Simulator& simulator_;
  MovePlayer player_;
  std::size_t property_;
  // Another bug behind the same property would give another.
  std::uint64_t reason_;
  // How the run must end, for a property that is to hold eventually.
  std::optional<sim::Ending> ending_;
};

class FatalOracle : public Oracle {
 public:
  FatalOracle(const Setting& setting, const FatalTest& test) : setting_(setting), test_(test) {}

  std::optional<Steps> attempt(const Moves& moves, std::size_t unchanged,
                               std::optional<std::uint64_t>) override {
    work += moves.size() + kStepsForFatalAttempt;
    return test_([&] {
      sim::Simulator simulator(setting_);
      MovePlayer(simulator).play(moves, unchanged);
      simulator.conclude();
    });
  }

 private:
  const Setting& setting_;
  const FatalTest& test_;
};

class Shrinker {
 public:
  Shrinker(sim::Simulator& simulator, Oracle& oracle, Steps steps, std::size_t most_steps)
      : oracle_(oracle),
        recorder_(simulator),
        processes_(simulator.all()),
        longest_wait_(static_cast<std::uint32_t>(simulator.setting().spec->longest_wait)),
        most_work_(most_steps * kSmallGroup / std::max(kSmallGroup, simulator.processes())) {
    adopt(std::move(steps));
    best_ = steps_;
  }

  // Until no one step can go.
  void trim() {
    const auto is = [](Kind kind) { return [=](const Move& m) { return m.step.kind == kind; }; };
    remove_if(is(Kind::kSettle));
    remove_if([](const Move& m) { return m.duplicate; });
    for (const Kind kind : {Kind::kDrop, Kind::kLose, Kind::kUnshown, Kind::kOffset}) {
      remove_if(is(kind));
    }
    remove_if([&](const Move& m) { return is(Kind::kCut)(m) || is(Kind::kHeal)(m); });
    for (const ProcessId p : processes_) {
      remove_if([&](const Move& m) { return m.step.process == p; });
    }
    for (std::size_t length = moves_.size() / 2; length > 1; length /= 2) remove_runs(length);
    while (remove_runs(1) || remove_runs(2) || merge_waits()) {
    }
  }

  // Changes the run without lengthening it, in the hope that more steps can then go.
  void wander() {
    base::Random random(0);
    const std::size_t size = moves_.size();
    const std::size_t until = oracle_.work + std::min(kStepsOfWandering, 500 * size * size);
    while (oracle_.work < until && !is_spent() && moves_.size() > 1) {
      Moves moves = moves_;
      const auto at = [&](std::size_t i) { return moves.begin() + static_cast<std::ptrdiff_t>(i); };
      const std::size_t first = random.below(moves.size() - 1);
      const std::size_t last = first + 1 + random.below(moves.size() - 1 - first);
      switch (random.below(4)) {
        case 0:
          moves.resize(first);
          detour(moves, random.next());
          continue;
        case 1:
          std::rotate(at(first), at(first + 1), at(last + 1));
          break;
        case 2:
          std::rotate(at(first), at(last), at(last + 1));
          break;
        default:
          moves.erase(at(last));
          moves.erase(at(first));
      }
      if (random.one_in(2) && !moves.empty()) moves.erase(at(random.below(moves.size())));
      if (consider(moves, moves_.size()) && moves_.size() < moves.size()) remove_runs(1);
    }
    adopt(best_);
    while (remove_runs(1)) {
    }
  }

  // Starts first and in order, and crashes between steps: that is how a person would tell it.
  void tidy() {
    for (std::size_t i = 0; i < moves_.size(); ++i) {
      if (!moves_[i].step.is_crash_in_step()) continue;
      Moves moves = moves_;
      moves[i].step.number = sim::Step::kNow;
      if (consider(moves, moves_.size()) || !moves_[i].step.crash_point().before) continue;
      // Failing that, "after its first send" is easier to follow than "before its second".
      for (std::uint32_t effect = 1; effect <= kMaxEffectsTried; ++effect) {
        moves[i].step.number = model::CrashPoint{effect, model::CrashPoint::Of::kEffects}.pack();
        if (consider(moves, moves_.size())) break;
      }
    }
    for (std::size_t i = 0; i < moves_.size(); ++i) {
      const Kind kind = moves_[i].step.kind;
      if (kind == Kind::kWait || kind == Kind::kOffset || kind == Kind::kUnshown) lessen(i);
      if (kind == Kind::kWriteback) simplify_writeback(i);
    }
    for (std::size_t i = moves_.size(); i-- > 0;) move_up_to_restart(i);
    Moves starts_first;
    const auto is_offset = [](const Move& m) { return m.step.kind == Kind::kOffset; };
    std::ranges::copy_if(moves_, std::back_inserter(starts_first), is_offset);
    for (const ProcessId p : processes_) {
      std::ranges::copy_if(moves_, std::back_inserter(starts_first), [&](const Move& m) {
        return m.step.kind == Kind::kStart && m.step.process == p;
      });
    }
    std::ranges::copy_if(moves_, std::back_inserter(starts_first), [&](const Move& m) {
      return m.step.kind != Kind::kStart && !is_offset(m);
    });
    consider(starts_first, moves_.size());
  }

  const Steps& result() const { return best_; }

 private:
  bool is_spent() const {
    return oracle_.work > most_work_ || (stop_shrinking != nullptr && stop_shrinking());
  }
  std::size_t length(const Steps& steps) const { return oracle_.stem(steps).size(); }

  void adopt(Steps steps) {
    steps_ = std::move(steps);
    moves_ = recorder_.record(oracle_.stem(steps_));
    oracle_.work += moves_.size();
    if (length(steps_) <= length(best_)) best_ = steps_;
  }

  // Goes on from `moves` if they show the violation in at most `longest` steps.
  bool consider(const Moves& moves, std::size_t longest, std::optional<std::uint64_t> ending = {}) {
    if (is_spent()) return false;
    const auto unchanged = std::ranges::mismatch(moves, moves_).in1 - moves.begin();
    std::optional<Steps> steps =
        oracle_.attempt(moves, static_cast<std::size_t>(unchanged), ending);
    if (!steps || length(*steps) > longest) return false;
    if (!oracle_.keeps_prefix(*steps)) return false;
    adopt(std::move(*steps));
    return true;
  }

  template <class Predicate>
  void remove_if(Predicate unwanted) {
    Moves moves = moves_;
    if (std::erase_if(moves, unwanted) > 0) consider(moves, moves_.size() - 1);
  }

  // Tries the run without each stretch of that length, from the back. True if one could go.
  bool remove_runs(std::size_t length) {
    bool removed = false;
    const std::size_t stride = length <= 2 ? 1 : length;
    const std::size_t lowest = oracle_.prefix.size() + length;
    for (std::size_t end = moves_.size(); end >= lowest && !is_spent();) {
      Moves moves = moves_;
      const auto last = moves.begin() + static_cast<std::ptrdiff_t>(end);
      moves.erase(last - static_cast<std::ptrdiff_t>(length), last);
      removed |= consider(moves, moves_.size() - 1);
      end = std::min(end - stride, moves_.size());
    }
    return removed;
  }

  // A step that only lets time pass can go if some wait is made longer. True if one could.
  bool merge_waits() {
    const auto passes_time = [&](std::size_t i) {
      return moves_[i].step.kind == Kind::kWait || moves_[i].step.kind == Kind::kTimer;
    };
    for (std::size_t wait = 0; wait < moves_.size(); ++wait) {
      if (moves_[wait].step.kind != Kind::kWait) continue;
      for (std::size_t other = 0; other < moves_.size() && !is_spent(); ++other) {
        if (other == wait || !passes_time(other)) continue;
        Moves moves = moves_;
        const sim::Step& gone = moves_[other].step;
        moves[wait].step.number += gone.kind == Kind::kWait ? gone.number : longest_wait_;
        moves.erase(moves.begin() + static_cast<std::ptrdiff_t>(other));
        if (consider(moves, moves_.size() - 1)) return true;
      }
    }
    return false;
  }

  // The shortest wait, or the least other number, that does it shows where the edge is.
  void lessen(std::size_t at) {
    const Kind kind = moves_[at].step.kind;
    for (std::uint32_t less = moves_[at].step.number; less > 0;) {
      if (at >= moves_.size() || moves_[at].step.kind != kind) return;
      Moves moves = moves_;
      moves[at].step.number -= std::min(less, moves[at].step.number - 1);
      if (moves[at] == moves_[at] || !consider(moves, moves_.size())) less /= 2;
    }
  }

  void simplify_writeback(std::size_t at) {
    using Form = model::Writeback::Form;
    const model::Writeback plan{moves_[at].step.number};
    const std::uint32_t fates = plan.bits % model::Writeback::kPatterns;
    std::vector<model::Writeback> simpler = {model::Writeback::all(model::Writeback::Fate::kKeep)};
    if (plan.form() == Form::kFates) {
      simpler.insert(simpler.end(), {{0xAA}, {0xFF}, {fates & 3}, {fates & 15}, {fates}});
    }
    if (plan.form() == Form::kCache) simpler.push_back(model::Writeback::cache(0));
    if (plan.form() == Form::kGarbage) simpler = {model::Writeback::garbage(0)};
    if (plan.form() >= Form::kChange) {
      simpler.push_back(model::Writeback::change(plan.newer(), model::Writeback::Fate::kKeep));
      simpler.push_back(model::Writeback::change(plan.newer(), model::Writeback::Fate::kLose));
    }
    Moves moves = moves_;
    for (const model::Writeback other : simpler) {
      moves[at].step.number = other.bits;
      if (other.bits != 0 && consider(moves, moves_.size())) return;
    }
  }

  // A plan is easiest to read just before the restart that it is for.
  void move_up_to_restart(std::size_t at) {
    if (at >= moves_.size()) return;
    const sim::Step plan = moves_[at].step;
    if (plan.kind != Kind::kWriteback && plan.kind != Kind::kUnshown) return;
    Moves moves = moves_;
    const auto from = moves.begin() + static_cast<std::ptrdiff_t>(at);
    auto restart = std::find_if(from, moves.end(), [&](const Move& m) {
      return m.step.kind == Kind::kRestart && m.step.process == plan.process;
    });
    if (restart == moves.end()) return;
    if (restart->step.is_crash_in_step()) --restart;
    while (restart > from && (restart - 1)->step.kind == plan.kind) --restart;
    if (restart - from <= 1) return;
    std::rotate(from, from + 1, restart);
    consider(moves, moves_.size());
  }

  // Another ending to a beginning of the run. It is kept if it trims to no more than the best.
  void detour(const Moves& beginning, std::uint64_t ending) {
    if (!consider(beginning, 4 * moves_.size(), ending)) return;
    trim();
    if (length(steps_) > length(best_)) adopt(best_);
  }

  Oracle& oracle_;
  MovePlayer recorder_;
  ProcessSet processes_;
  std::uint32_t longest_wait_;
  std::size_t most_work_;
  Steps steps_;
  Moves moves_;
  Steps best_;
};

Trace with_steps(const Trace& trace, Steps steps) {
  return {trace.setting, std::move(steps), trace.sanitized};
}

// A shrunk run may not replay: moving a crash forward can overdraw `faults`.
bool violates(const Trace& trace, std::size_t property, std::uint64_t reason) {
  sim::Simulator simulator(trace.setting);
  simulator.monitor().explain();
  try {
    run_steps(trace, simulator);
  } catch (const TraceError&) {
    return false;
  }
  return (simulator.conclude() & model::property_bit(property)) != 0 &&
         reason_in(simulator.monitor(), property) == reason;
}

// Nothing can be asked of such a protocol twice, so this only cuts off the end.
Trace shrink_nondeterministic(const Trace& trace) {
  for (std::size_t size = 1; size < trace.steps.size(); size += 1 + size / 16) {
    const auto end = trace.steps.begin() + static_cast<std::ptrdiff_t>(size);
    Trace prefix = with_steps(trace, {trace.steps.begin(), end});
    if (replay(prefix).find(model::kNondeterministic) != nullptr) return prefix;
  }
  return with_steps(trace, trace.steps);
}

Trace shrink_keeping(const Trace& trace, std::string_view property, Effort effort,
                     std::size_t most_steps, std::size_t kept) {
  if (property == model::kNondeterministic) return shrink_nondeterministic(trace);
  const model::Spec& spec = *trace.setting.spec;
  const std::optional<std::size_t> index =
      property == model::kException ? model::kExceptionIndex : spec.find_property(property);
  sim::Simulator simulator(trace.setting);
  if (index == model::kExceptionIndex) simulator.monitor().explain();
  Steps steps = effective_steps(trace, simulator);
  if (!index || (simulator.conclude() & model::property_bit(*index)) == 0) {
    throw std::invalid_argument(fmt::format("the trace does not violate {}", property));
  }
  const std::uint64_t reason = reason_in(simulator.monitor(), *index);
  const bool liveness =
      (spec.mask(model::Property::Kind::kEventually) & model::property_bit(*index)) != 0;
  const bool endless = liveness && simulator.ending() != sim::Ending::kAtRest;
  const auto is_marker = [](const sim::Step& step) { return step.is_marker(); };
  if (!endless && std::ranges::none_of(std::span(trace.steps).first(kept), is_marker))
    std::erase_if(steps, is_marker);
  PropertyOracle oracle(simulator, *index,
                        liveness ? std::optional(simulator.ending()) : std::nullopt);

  oracle.prefix = std::span(trace.steps).first(kept);
  // Confirming that a run makes no progress is slow, so at first only the result is confirmed. If
  // shrinking has slid to a run that is merely slow, it begins again and confirms each attempt.
  for (const bool confirms : {false, true}) {
    simulator.monitor().watch(0);
    simulator.trust_patience(!confirms);
    Shrinker shrinker(simulator, oracle, steps,
                      confirms ? most_steps / kCostOfConfirming : most_steps);
    shrinker.trim();
    if (effort == Effort::kThorough && !confirms) shrinker.wander();
    shrinker.tidy();
    Trace shrunk = with_steps(trace, shrinker.result());
    if (oracle.keeps_prefix(shrunk.steps) && violates(shrunk, *index, reason)) {
      if (endless) return fold(shrunk, property);
      if (effort == Effort::kQuick) return shrunk;
      const Trace normal = normalise(shrunk, property);
      return violates(normal, *index, reason) ? normal : shrunk;
    }
    if (!endless) break;
    oracle.work = 0;
  }
  return with_steps(trace, trace.steps);
}

}  // namespace

Trace shrink(const Trace& trace, std::string_view property, Effort effort, std::size_t most_steps) {
  return shrink_keeping(trace, property, effort, most_steps, 0);
}

Trace shrink_after(const Trace& trace, std::string_view property, std::size_t kept) {
  return shrink_keeping(trace, property, Effort::kQuick, kMaxShrinkingSteps, kept);
}

Trace shrink_fatal(const Trace& trace, const FatalTest& test) {
  sim::Simulator simulator(trace.setting);
  simulator.monitor().watch(0);
  FatalOracle oracle(trace.setting, test);
  Shrinker shrinker(simulator, oracle, trace.steps, kMaxShrinkingSteps);
  shrinker.trim();
  return with_steps(trace, shrinker.result());
}

}  // namespace phi::trace
