// The monotonic search, for safety where any message may be lost, repeated or overtaken.
//
// The network is then a set that only grows: to lose a message is never to deliver it. A state is
// the local states (local_graph.h), the clients (client_states.h), and the set of messages and
// outputs so far (facts.h). More facts allow more, so moves that only add messages are taken at
// once (set_space.h), and a state is dropped if another subsumes it (antichains.h).
// docs/soundness.md has the arguments.
#pragma once

#include <string>
#include <vector>

#include "phi/check/check.h"
#include "phi/check/explorer.h"
#include "phi/check/sampling.h"
#include "phi/sim/warnings.h"

namespace phi::check {

// Why the monotonic search cannot be used, and what to change or declare. Empty if it can.
std::string monotonic_obstacle(const Setting& setting, const SearchConfig& config);

// Fills in the verdicts, bounds, reductions and counts. Returns the handlers that have run. Adds to
// `violating` the random runs that it has made after the search and not judged.
sim::HandlerMask search_monotonic(const Setting& setting, const SearchConfig& config,
                                  Result& result, std::vector<ViolatingRun>& violating);

}  // namespace phi::check
