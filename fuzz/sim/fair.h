// The fair suffix, with which every generated run ends.
#pragma once

#include "phi/base/random.h"
#include "phi/sim/enabled.h"
#include "phi/sim/simulator.h"
#include "phi/sim/step.h"

namespace phi::sim {

// A fair suffix that has come to no verdict by then is left open.
inline constexpr std::size_t kMaxFairSteps = 900'000;

// A random step of progress or, if all is quiet, a timer; or time passes, if that is due. The run
// must not be at rest.
[[gnu::always_inline]] inline Step draw_fair_step(const Simulator& simulator,
                                                  base::Random& random) {
  if (!simulator.quiet()) {
    if (simulator.time_is_due()) [[unlikely]] {
      if (const std::optional<Step> step = simulator.passing_time()) return *step;
    }
    return draw_progress(simulator, random.next());
  }
  const StepKind& timer = step_kind(Step::Kind::kTimer);
  return draw_at(simulator, timer, random.member(timer.processes(simulator)), random);
}

// Faults stop; all that is in flight is delivered, in random order, with fair coins; when nothing
// is, or messages have gone on for long, one due timer fires. It ends at rest, at a quiet moment
// once all that must happen eventually has, or when patience runs out.
void settle(Simulator& simulator, base::Random& random);

}  // namespace phi::sim
