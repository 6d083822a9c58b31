#pragma once

#include <string_view>

#include "phi/trace/trace.h"

namespace phi::trace {

// Rewrites a run that makes no progress as a stem, the step `repeat`, and one turn of its cycle.
// The result violates `property` too, for the same reason. If the run shows no cycle, it is
// returned as it is.
Trace fold(const Trace& trace, std::string_view property);

}  // namespace phi::trace
