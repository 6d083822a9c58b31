#pragma once

#include "tools/run/series.h"

namespace phi::run {

// Runs a new group until it has done its work and all that it must do eventually, and adds the
// verdict to the summary. Returns whether the tick seems too short for this machine.
bool run_instance(Series& series);

}  // namespace phi::run
