// Swarm testing (Groce, Zhang, Eide, Chen and Regehr, 2012): each run has a configuration of its
// own, with a random subset of the kinds of fault switched on.

#include "fuzz/search/engine.h"
#include "fuzz/swarm/episode.h"
#include "phi/base/random.h"
#include "phi/sim/fair.h"

namespace phi::fuzz {
namespace {

void run_swarm(Session& session) {
  sim::Simulator& simulator = session.simulator();
  base::Random random(session.job().seed);
  swarm::Episodes episodes(simulator);
  while (session.begin_run()) {
    const swarm::SwarmConfig config = swarm::SwarmConfig::draw(simulator.setting(), random);
    episodes.play(config, random, swarm::draw_length(simulator.setting(), random));
    sim::settle(simulator, random);
    session.end_run();
  }
}

[[maybe_unused]] const bool kSwarm = register_engine(
    {"swarm", "episodes of held-back messages, with a random subset of faults a run", run_swarm});

}  // namespace
}  // namespace phi::fuzz
