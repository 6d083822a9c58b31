// Making a whole run out of a trace that is cut short or stale. Both functions run the protocol.
#pragma once

#include "phi/trace/trace.h"

namespace phi::trace {

// The trace, and then a fair suffix. Throws TraceError.
Trace with_fair_suffix(const Trace& trace);

// For a stale trace: those of its steps before `settle` that can still be taken, whatever their
// messages now hold, and then a fair suffix.
Trace nearest_run(const Trace& trace);

}  // namespace phi::trace
