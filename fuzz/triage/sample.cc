#include "fuzz/triage/sample.h"

#include "fuzz/swarm/episode.h"
#include "phi/sim/fair.h"
#include "phi/trace/replay.h"

namespace phi::triage {

std::vector<trace::Trace> sample_failures(const Setting& setting, const std::string& property,
                                          std::size_t count, bool faults, std::uint64_t runs) {
  sim::Simulator simulator(setting);
  simulator.monitor().watch(setting.spec->mask({property}));
  swarm::Episodes episodes(simulator);
  base::Random random(1);
  std::vector<trace::Trace> traces;
  for (; runs > 0 && traces.size() < count; --runs) {
    simulator.reset();
    if (faults) {
      episodes.play(swarm::SwarmConfig::draw(setting, random), random,
                    swarm::draw_length(setting, random));
    }
    sim::settle(simulator, random);
    if (simulator.conclude() == 0) continue;
    traces.push_back(trace::trace_of(simulator));
    if (simulator.ending() == sim::Ending::kAtRest && !setting.spec->traits.has_timers) {
      std::erase(traces.back().steps, sim::Step::settle());
    }
  }
  return traces;
}

}  // namespace phi::triage
