// The message of a test that has met a violation. These run in a child, whose code may fork.
#pragma once

#include <cstddef>
#include <string>

#include "phi/trace/counterexample.h"
#include "phi/trace/replay.h"

namespace phi::testing::detail {

// What the messages need to know of the test's program.
struct Program {
  std::size_t threads = 1;
  // What the user types to run a `phi` that has the protocol, if there is one.
  std::string command;
};
Program& program();

struct ToldRun {
  trace::Outcome outcome;
  // A line for each step, with all that the protocol has logged and printed.
  std::string story;
};

// Throws TraceError.
ToldRun tell_run(const trace::Trace& trace);

// "VIOLATED agreement: …".
std::string violation_text(const sim::Violation& violation);

// That, its cause, the story, and the name of the file in which it leaves the trace.
std::string finding_text(const trace::Counterexample& finding);

}  // namespace phi::testing::detail
