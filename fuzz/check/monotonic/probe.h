// Random runs. They see what the monotonic search cannot: a `sometimes` property, which may look at
// anything, and a violation that is beyond the bounds, or deep in a search too large to end.
#pragma once

#include <optional>
#include <vector>

#include "fuzz/swarm/episode.h"
#include "phi/base/random.h"
#include "phi/check/node_bounds.h"
#include "phi/check/sampling.h"
#include "phi/sim/simulator.h"

namespace phi::check {

class Probe {
 public:
  explicit Probe(const Setting& setting);

  // Those of the `sometimes` properties that a fixed number of runs reach within the bounds on
  // nodes. It adds to `violating` the first run that violates each property in `open`.
  model::PropertyMask reach(model::PropertyMask wanted, model::PropertyMask open,
                            std::vector<ViolatingRun>& violating);
  // Makes one run.
  std::optional<ViolatingRun> violate(model::PropertyMask open) { return play(0, open); }

 private:
  std::optional<ViolatingRun> play(model::PropertyMask wanted, model::PropertyMask open);

  sim::Simulator simulator_;
  std::vector<const sim::StepKind*> kinds_;
  NodeBoundWatch watch_{simulator_};
  swarm::Episodes episodes_{simulator_};
  base::Random random_{1};
};

}  // namespace phi::check
