// Small protocols for the simulator's own tests, registered as `gossip` and `faulty`.
#pragma once

#include <string>
#include <string_view>

#include "phi/trace/replay.h"
#include "phi/trace/trace.h"

namespace phi::toys {

// gossip: p1 sends its input to each of the others, and all decide it. Whoever has it sends it
// again at each tick if `resend` is on. Properties: `all-or-none`, and `once`, which a duplicate or
// a restart breaks.
//
// faulty: each process writes 1 and 2; one that gets a 2 first does what option `fault` says.

// Semicolons stand for line ends.
trace::Trace trace_of(std::string text);
// The names of the violated properties, with commas between.
std::string violated(const trace::Outcome& outcome);

}  // namespace phi::toys
