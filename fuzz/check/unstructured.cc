#include "phi/check/unstructured.h"

#include <optional>

#include "phi/sim/enabled.h"
#include "phi/sim/fair.h"

namespace phi::check {

using sim::Step;

void play_unstructured(sim::Simulator& simulator, std::span<const sim::StepKind* const> kinds,
                       base::Random& random, std::size_t length) {
  const std::uint64_t switched_on = random.next();
  const bool newest_first = random.one_in(3);
  for (std::size_t tries = 0; tries < length && !simulator.broken(); ++tries) {
    // At rest, only a fault or something from outside can wake the run.
    const bool at_rest = simulator.ending() != sim::Ending::kOpen;
    if (at_rest && random.one_in(8)) return;
    const std::size_t kind = random.below(kinds.size());
    std::optional<Step> step;
    if ((at_rest || random.one_in(2)) && (switched_on >> kind & 1) != 0)
      step = sim::draw_step(simulator, *kinds[kind], random);
    if (!step && at_rest) continue;
    if (!step) step = sim::draw_fair_step(simulator, random);
    const sim::Network& network = simulator.network();
    if (newest_first && step->kind == Step::Kind::kDeliver && !random.one_in(4) &&
        network.is_pending(step->peer, step->number, step->process)) {
      const std::uint32_t choices = sim::deliverable(simulator, step->peer, step->process);
      step->number = network.nth_pending(step->peer, step->process, choices - 1);
    }
    sim::take(simulator, *step);
  }
}

}  // namespace phi::check
