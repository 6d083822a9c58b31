// Random choices of what a crash destroys. Each takes several steps, which a search that draws
// single steps would seldom put together.
#pragma once

#include "phi/base/random.h"
#include "phi/core/process.h"
#include "phi/sim/simulator.h"

namespace phi::sim {

// These two come before a restart of p. With `ahead`, that falls within a later step.
void plan_writeback(Simulator& simulator, ProcessId p, bool ahead, base::Random& random);
// This one may also follow a crash.
void withhold_outputs(Simulator& simulator, ProcessId p, base::Random& random);

// On each link, loses all, some or none of the messages that a crash may have taken.
void lose_crash_messages(Simulator& simulator, base::Random& random);

}  // namespace phi::sim
