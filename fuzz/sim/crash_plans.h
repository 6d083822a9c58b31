// The plans for a crash that searches try: all that the checker can afford, or one at random.
#pragma once

#include <vector>

#include "phi/base/random.h"
#include "phi/model/simulated_disk.h"
#include "phi/model/writeback.h"

namespace phi::sim {

struct CrashPlans {
  // Each leaves another disk, and none the one that a crash leaves without a plan.
  std::vector<model::CrashPlan> plans;
  // The changes had too many fates to combine them all.
  bool too_many_changes = false;
  // A write was too long to tear it in every way.
  bool too_long_a_write = false;
};

// Where the fates are too many, this combines the keeping and the losing of the newest changes, and
// gives one change at a time all its other fates.
CrashPlans list_crash_plans(const model::SimulatedDisk& disk);

// Any plan can come. With `ahead`, the crash follows a handler that may make further changes.
model::CrashPlan draw_crash_plan(const model::SimulatedDisk& disk, bool ahead,
                                 base::Random& random);

}  // namespace phi::sim
