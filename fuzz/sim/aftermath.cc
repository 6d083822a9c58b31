#include "phi/sim/aftermath.h"

#include <cstdint>
#include <vector>

#include "phi/model/simulated_disk.h"
#include "phi/sim/crash_plans.h"
#include "phi/sim/enabled.h"

namespace phi::sim {
namespace {

void take_if_allowed(Simulator& simulator, const Step& step) {
  if (allows(simulator, step)) take(simulator, step);
}

}  // namespace

void plan_writeback(Simulator& simulator, ProcessId p, bool ahead, base::Random& random) {
  if (!step_kind(Step::Kind::kWriteback).processes(simulator).contains(p)) return;
  for (const model::Writeback step : draw_crash_plan(*simulator.process(p).disk(), ahead, random)) {
    take_if_allowed(simulator, {Step::Kind::kWriteback, p, {}, step.bits});
  }
}

void withhold_outputs(Simulator& simulator, ProcessId p, base::Random& random) {
  const StepKind& kind = step_kind(Step::Kind::kUnshown);
  if (!kind.processes(simulator).contains(p)) return;
  take_if_allowed(simulator, kind.draw(simulator, p, p, random));
}

void lose_crash_messages(Simulator& simulator, base::Random& random) {
  const StepKind& kind = step_kind(Step::Kind::kLose);
  std::vector<Step> steps;
  for (const ProcessId to : kind.processes(simulator)) {
    for (const ProcessId from : kind.peers(simulator, to)) {
      const std::uint32_t halves = random.below(3U);
      // On a link that keeps its order, a writer's crash takes the newest first.
      steps.clear();
      for (std::uint32_t i = kind.count(simulator, to, from); i-- > 0;) {
        if (random.below(2U) < halves) steps.push_back(kind.nth(simulator, to, from, i));
      }
      for (const Step& step : steps) take_if_allowed(simulator, step);
      for (std::size_t i = steps.size(); i-- > 0;) take_if_allowed(simulator, steps[i]);
    }
  }
}

}  // namespace phi::sim
