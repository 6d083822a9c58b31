#include "phi/sim/fair.h"

namespace phi::sim {
namespace {

// Of a run whose messages have gone on for long.
bool has_seen_enough(Simulator& simulator) {
  constexpr std::size_t kStepsBetweenLooks = 1024;
  if (simulator.steps_waited() >= settling_limit(simulator.processes())) return true;
  return simulator.steps_waited() % kStepsBetweenLooks == 0 && !simulator.monitor().has_lasting() &&
         simulator.shows_progress();
}

}  // namespace

void settle(Simulator& simulator, base::Random& random) {
  if (simulator.broken() || simulator.ending() != Ending::kOpen) return;
  if (!simulator.settled()) simulator.apply(Step::settle());
  // With no progress to judge, a protocol that never comes to rest need not be waited out.
  const std::size_t limit =
      simulator.steps().size() + (simulator.monitor().awaits_progress()
                                      ? kMaxFairSteps
                                      : settling_limit(simulator.processes()) / 8);
  while (!simulator.broken() && simulator.steps().size() < limit) {
    if (simulator.quiet() &&
        (!simulator.monitor().awaits_progress() || simulator.ending() != Ending::kOpen)) {
      return;
    }
    if (simulator.steps_waited() >= settling_limit(simulator.processes()) / 8 &&
        has_seen_enough(simulator)) [[unlikely]] {
      return;
    }
    simulator.apply(draw_fair_step(simulator, random));
  }
}

}  // namespace phi::sim
