// The names of the bounds that can cut a run of the plain or the reduced search off.
#pragma once

#include <vector>

#include "phi/check/check.h"

namespace phi::check {

// `bounds_hit` is a mask of BoundBit.
std::vector<Bound> bounds_reached(unsigned bounds_hit, const Options& options);

// Whether it stands in for the budget of that name, which is unlimited.
bool stands_for_budget(const Bound& bound);

}  // namespace phi::check
