// The shape of a failing run. The exact order of steps, even up to renaming, would put nearly every
// run of five processes in a group of its own, so a shape keeps only which kinds of thing a run
// needs. A change to these texts changes fingerprints, and needs a new version in cause.cc.
#pragma once

#include <string>
#include <string_view>

#include "phi/sim/monitor.h"
#include "phi/trace/trace.h"

namespace phi::triage {

// For a declared property: "with crash; stuck". It runs the trace, which should be shrunk.
std::string shape_of_run(const trace::Trace& trace, std::string_view property);

// For a finding about the protocol's code: the kind of the fatal step, and the last words. It runs
// the steps before that one.
std::string shape_of_fault(const trace::Trace& trace, const sim::Violation& violation);

// What a violation says, without numbers, addresses and the name of the process.
std::string last_words(const sim::Violation& violation);

}  // namespace phi::triage
