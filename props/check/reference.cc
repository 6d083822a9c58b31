#include "props/check/reference.h"

#include <cstdint>
#include <map>
#include <string>
#include <tuple>
#include <unordered_map>
#include <unordered_set>
#include <utility>
#include <vector>

#include "phi/base/random.h"
#include "phi/core/codec.h"
#include "phi/model/simulated_disk.h"
#include "phi/sim/crash_plans.h"
#include "phi/sim/enabled.h"
#include "phi/trace/replay.h"

namespace phi::props {
namespace {

using sim::Simulator;
using sim::Step;
using Steps = std::vector<Step>;

// A crash can leave a disk in thousands of ways, so the fuzzer draws some for each state.
constexpr int kCrashPlans = 3;

std::string bytes_of_nodes(const Simulator& run) {
  std::string bytes;
  for (const ProcessId p : run.all()) {
    const model::Process& process = run.process(p);
    process.encode_state(bytes);
    encode(process.outputs(), bytes);
    for (std::size_t i = 0; i < process.outputs(); ++i) process.output(i).encode(bytes);
  }
  return bytes;
}

std::string bytes_of_state(const Simulator& run) {
  const Budgets& spent = run.spent();
  std::string bytes = bytes_of_nodes(run);
  encode(std::tuple(run.started(), run.crashed(), run.dormant(), run.ahead(), run.clients().pack(),
                    run.clocks().pack(), spent.requests, spent.restarts),
         bytes);
  for (const auto budget :
       {&Budgets::duplicates, &Budgets::reorderings, &Budgets::losses, &Budgets::calls,
        &Budgets::retries, &Budgets::disk_errors, &Budgets::corruptions, &Budgets::pauses}) {
    if (run.setting().budgets.*budget != kUnlimited) encode(spent.*budget, bytes);
  }
  std::vector<std::uint32_t> inputs(run.processes());
  for (const Step& step : run.steps()) {
    if (step.kind == Step::Kind::kStart) inputs[step.process] = step.number;
  }
  encode(inputs, bytes);
  for (const ProcessId p : run.all()) {
    const EffectList& effects = run.process(p).effects();
    encode(std::tuple(effects.recipients, effects.coin_sides, effects.halted, run.unshown(p)),
           bytes);
    run.process(p).encode_effects(bytes);
    for (std::size_t i = 0; i < kMaxTimers; ++i) {
      if (effects.timers[i] == 0) continue;
      const bool is_timed = run.setting().synchronous && run.active().contains(p);
      encode(std::pair(i, is_timed ? run.timers().deadline(p, i) - run.timers().now() : 0), bytes);
    }
    for (const ProcessId to : run.all()) {
      encode(std::tuple(run.network().is_cut(p, to), run.crash_losses().orphaned(p),
                        run.crash_losses().interrupted(p, to)),
             bytes);
    }
    for (std::uint32_t i = 1; i <= run.process(p).written(); ++i) {
      for (const ProcessId to : effects.recipients[i - 1]) {
        encode(std::pair(run.network().is_pending(p, i, to), run.network().has_arrived(p, i, to)),
               bytes);
      }
    }
  }
  return bytes;
}

class NaiveSearch {
 public:
  NaiveSearch(const Setting& setting, const std::function<bool(const Simulator&)>& is_within)
      : trace_{setting, {}}, run_(setting), is_within_(is_within) {
    using Kind = model::Property::Kind;
    run_.monitor().watch(setting.spec->mask(Kind::kAtEnd) | setting.spec->mask(Kind::kEventually));
  }

  bool run(std::size_t most) {
    visit({}, {});
    for (; most > 0 && !waiting_.empty(); --most) {
      expand(waiting_.extract(waiting_.begin()).mapped());
    }
    return waiting_.empty();
  }

 private:
  // Leaves the state after both in run_. False if the simulator does not allow a step.
  bool replay(const Steps& stem, const Steps& more) {
    trace_.steps = stem;
    trace_.steps.insert(trace_.steps.end(), more.begin(), more.end());
    try {
      trace::run_steps(trace_, run_);
    } catch (const trace::TraceError&) {
      return false;
    }
    return true;
  }

  void visit(const Steps& stem, const Steps& more) {
    if (replay(stem, more)) visit_replayed();
  }
  void visit_replayed() {
    if (!is_within_(run_) || !seen_.insert(bytes_of_state(run_)).second) return;
    waiting_.emplace(times_seen_[bytes_of_nodes(run_)]++, trace_.steps);
    run_.conclude();
  }

  void expand(const Steps& stem) {
    replay(stem, {});
    std::vector<Steps> choices = crash_plans();
    for (const Step& step : sim::enabled_steps(run_)) {
      if (step.kind != Step::Kind::kWriteback) choices.push_back({step});
    }
    std::vector<EffectList::Place> places;
    for (const Steps& choice : choices) places.push_back(run_.place_before(choice.back()));
    for (std::size_t i = 0; i < choices.size(); ++i) {
      if (!replay(stem, choices[i])) continue;
      const Steps stops = stops_within(choices[i].back(), places[i]);
      visit_replayed();
      for (const Step& stop : stops) {
        Steps stopped = choices[i];
        stopped.push_back(stop);
        visit(stem, stopped);
      }
    }
  }

  // Each with the restart that carries it out.
  std::vector<Steps> crash_plans() {
    std::vector<Steps> plans;
    for (const ProcessId p : sim::step_kind(Step::Kind::kWriteback).processes(run_)) {
      for (int i = 0; i < kCrashPlans; ++i) {
        Steps& plan = plans.emplace_back();
        for (model::Writeback part :
             sim::draw_crash_plan(*run_.process(p).disk(), false, random_)) {
          // The checker has one kind of garbage.
          if (part.form() == model::Writeback::Form::kGarbage) part = model::Writeback::garbage(0);
          plan.push_back({Step::Kind::kWriteback, p, {}, part.bits});
        }
        plan.push_back(Step::restart(p));
      }
    }
    return plans;
  }

  // The crashes and restarts before and after each effect of the step that has just been taken.
  Steps stops_within(const Step& step, EffectList::Place from) const {
    Steps stops;
    if (!step.is_event() && step.kind != Step::Kind::kRestart) return stops;
    const ProcessId p = step.process;
    using Of = model::CrashPoint::Of;
    const auto add = [&](std::uint32_t index, Of of) {
      for (const bool before : {true, false}) {
        const std::uint32_t point = model::CrashPoint{index + 1, of, before}.pack();
        if (sim::allows(run_, Step::crash(p))) stops.push_back(Step::crash(p, point));
        if (sim::allows(run_, Step::restart(p))) stops.push_back(Step::restart(p, point));
      }
    };
    run_.process(p).effects().for_each(
        from, [&](std::uint32_t i) { add(i, Of::kWrites); },
        [&](std::uint32_t i) { add(i, Of::kOutputs); },
        [&](std::uint32_t i) { add(i, Of::kReplies); });
    return stops;
  }

  trace::Trace trace_;
  Simulator run_;
  const std::function<bool(const Simulator&)>& is_within_;
  base::Random random_{1};
  std::unordered_set<std::string> seen_;
  std::unordered_map<std::string, std::size_t> times_seen_;
  std::multimap<std::size_t, Steps> waiting_;
};

}  // namespace

bool search_naively(const Setting& setting, std::size_t most,
                    const std::function<bool(const sim::Simulator&)>& is_within) {
  return NaiveSearch(setting, is_within).run(most);
}

}  // namespace phi::props
