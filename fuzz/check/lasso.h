// Finds runs that go on for ever. Each cycle of such a run adds to a log or to a count of timers,
// so the search sees only a prefix of it, which a bound prunes. This continues that prefix in the
// simulator.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "phi/model/setting.h"
#include "phi/model/spec.h"
#include "phi/sim/step.h"

namespace phi::check {

struct EndlessRun {
  std::vector<sim::Step> steps;
  model::PropertyMask violated = 0;
  // It repeats one cycle, which is fair. If not, its end is drawn at random.
  bool cycles = false;
};

// A run that begins as `prefix` does, and violates one of the `eventually` properties in `wanted`.
// Where there are no coins, one fair cycle will do, even if the run could leave it.
std::optional<EndlessRun> find_endless_run(const Setting& setting,
                                           std::span<const sim::Step> prefix,
                                           model::PropertyMask wanted);

}  // namespace phi::check
