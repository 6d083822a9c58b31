#pragma once

#include "phi/base/arguments.h"
#include "phi/check/check.h"

namespace phi::check {

// The flags that the command and a test both have: what is judged, the bounds and the limits.
void declare_options(base::Arguments& arguments, Options& options);

}  // namespace phi::check
