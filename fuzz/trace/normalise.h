#pragma once

#include <string_view>

#include "phi/trace/trace.h"

namespace phi::trace {

// Makes a trace that violates `property` easier to follow, at the same length. Where the violation
// allows it, a message arrives only once it can be handled, and by itself, not inside a later one.
Trace normalise(Trace trace, std::string_view property);

}  // namespace phi::trace
