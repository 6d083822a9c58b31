// The monotonic search, for safety where any message may be lost, repeated or overtaken.
//
// The network is then a set that only grows: to lose a message is never to deliver it. A state is
// the local states (local_graph.h), and the set of messages and outputs so far (facts.h). More
// facts allow more, so moves that only add facts are taken at once (set_space.h), and a state is
// dropped if another subsumes it (antichains.h). docs/soundness.md has the arguments.
#pragma once

#include <string>

#include "phi/check/check.h"
#include "phi/check/explorer.h"
#include "phi/sim/warnings.h"

namespace phi::check {

// Why the monotonic search cannot be used, and what to change or declare. Empty if it can.
std::string monotonic_obstacle(const Setting& setting, const SearchConfig& config);

// Fills in the verdicts, bounds, reductions and counts. Returns the handlers that have run.
sim::HandlerMask search_monotonic(const Setting& setting, const SearchConfig& config,
                                  Result& result);

}  // namespace phi::check
