// Runs whose steps are drawn one by one, each with no memory of the last.
#pragma once

#include <cstdint>
#include <vector>

#include "fuzz/search/schedule.h"
#include "fuzz/swarm/episode.h"
#include "phi/base/random.h"
#include "phi/sim/fair.h"
#include "phi/sim/simulator.h"

namespace phi::fuzz {

// Faults, timers and requests at fixed rates, for the engines that choose only among deliveries.
class FaultInjector {
 public:
  explicit FaultInjector(const Setting& setting);

  // Now and then, and whenever all is quiet and a timer or a request can change that, takes a step
  // and returns true. `bits` are random.
  bool draw(sim::Simulator& simulator, std::uint64_t bits) const {
    const std::size_t lot = bits % kLots;
    return (lot < lots_.size() || simulator.quiet()) && inject(simulator, bits);
  }

 private:
  static constexpr std::size_t kLots = 256;

  bool inject(sim::Simulator& simulator, std::uint64_t bits) const;

  std::vector<Choice::Action> lots_;
  // The further actions that come from outside, as a request does.
  std::vector<Choice::Action> stimuli_;
};

// A whole run, to the end of its fair suffix: injected steps, and between them the steps that
// `progress` chooses. That is given 64 random bits.
template <class Progress>
void run_with_faults(sim::Simulator& simulator, const FaultInjector& injector, base::Random& random,
                     Progress progress) {
  const std::size_t length = swarm::draw_length(simulator.setting(), random);
  std::uint64_t for_fault = random.next();
  std::uint64_t for_progress = random.next();
  while (simulator.steps().size() < length && !simulator.broken()) {
    if (injector.draw(simulator, for_fault)) {
      for_fault = random.next();
      continue;
    }
    if (simulator.quiet()) break;
    const sim::Step step = progress(for_progress);
    // Before the step, whose mispredicted branches would hold them up.
    for_fault = random.next();
    for_progress = random.next();
    sim::take(simulator, step);
  }
  sim::settle(simulator, random);
}

// The same, with each step of progress drawn uniformly.
void run_uniformly(sim::Simulator& simulator, const FaultInjector& injector, base::Random& random);

}  // namespace phi::fuzz
