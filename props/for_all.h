// RapidCheck's search and shrinking, over whole runs. RC_PARAMS is honoured: see params.h.
#pragma once

#include <gtest/gtest.h>

#include <functional>
#include <optional>
#include <string>

#include "fuzz/search/schedule.h"
#include "phi/sim/simulator.h"
#include "phi/trace/trace.h"

namespace phi::props {

// Is given a run that has been concluded, and the schedule that made it.
using RunPredicate = std::function<bool(const sim::Simulator&, const fuzz::Schedule&)>;

// Fails with RapidCheck's report, the trace of the shrunk schedule, and the file that holds it.
::testing::AssertionResult for_all_runs(const Setting& setting, int runs,
                                        const RunPredicate& holds);

// A schedule for which `holds` is false, shrunk by RapidCheck. RC_PARAMS can give the seed, but
// cannot make the search shorter.
std::optional<fuzz::Schedule> falsify(const Setting& setting, int runs, const RunPredicate& holds);

// True of the runs that do not violate that property.
RunPredicate keeps(const std::string& property);

trace::Trace trace_of(const Setting& setting, const fuzz::Schedule& schedule);

}  // namespace phi::props
