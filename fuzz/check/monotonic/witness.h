#pragma once

#include <cstddef>
#include <vector>

#include "phi/check/monotonic/antichains.h"
#include "phi/check/monotonic/set_space.h"
#include "phi/sim/step.h"

namespace phi::check {

// The simulator's steps of a run that comes to the stored state, and then by one more move violates
// the property with that index. Throws std::invalid_argument if the simulator cannot follow.
std::vector<sim::Step> witness(const Setting& setting, SetSpace& space, const Antichains& visited,
                               Antichains::Id last, std::size_t property);

}  // namespace phi::check
