#include "phi/trace/repair.h"

#include <algorithm>
#include <cstddef>

#include "phi/base/random.h"
#include "phi/sim/fair.h"
#include "phi/trace/replay.h"

namespace phi::trace {

Trace with_fair_suffix(const Trace& trace) {
  sim::Simulator simulator(trace.setting);
  run_steps(trace, simulator);
  base::Random random(0);
  sim::settle(simulator, random);
  return {trace.setting, simulator.steps(), trace.sanitized};
}

Trace nearest_run(const Trace& trace) {
  // Without lines of its own, an error gives the position of its step.
  Trace near{trace.setting,
             {trace.steps.begin(), std::ranges::find(trace.steps, sim::Step::settle())},
             trace.sanitized};
  // No stored verdict depends on this run, so it follows the present rules.
  near.setting.rules = {};
  sim::Simulator simulator(near.setting);
  // Only crashes that undo something can make this take another round.
  for (;;) {
    try {
      run_allowed_steps(near, simulator);
      near.steps = simulator.steps();
      return with_fair_suffix(near);
    } catch (const TraceError& error) {
      if (error.line() == 0) throw;
      near.steps.erase(near.steps.begin() + static_cast<std::ptrdiff_t>(error.line() - 1));
    }
  }
}

}  // namespace phi::trace
