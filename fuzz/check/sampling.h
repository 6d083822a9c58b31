#pragma once

#include <optional>
#include <vector>

#include "phi/model/setting.h"
#include "phi/model/spec.h"
#include "phi/sim/step.h"
#include "phi/trace/trace.h"

namespace phi::check {

// What a search takes on trust, besides that a node's fields and an event decide what it does.
struct Trust {
  bool handling = false;
  // That a permuted run ends in the permuted state, with the same verdicts.
  bool symmetry = false;
};

// A random run, and the properties that it violates.
struct ViolatingRun {
  model::PropertyMask violated = 0;
  std::vector<sim::Step> steps;
};

struct Sample {
  // A run in which a node is not deterministic.
  std::optional<trace::Trace> nondeterministic_run;
  std::vector<ViolatingRun> violating = {};
};

// Tests those assumptions along some random runs. Throws std::invalid_argument, with the step at
// fault, for one that is false. With `judges`, it keeps the runs that violate a property.
Sample sample_declarations(const Setting& setting, Trust trust, bool judges);

}  // namespace phi::check
