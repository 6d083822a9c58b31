// A closer look at the step in which a protocol dies. For this folder only.
#pragma once

#include <string>

#include "fuzz/isolate/death.h"
#include "phi/trace/explain.h"

namespace phi::isolate {

struct Autopsy {
  // Of the fatal step, as far as it came.
  trace::ToldStep event;
  std::string printed;
  // Whether `printed` has what the steps before it printed too.
  bool has_earlier_steps = false;
  std::string backtrace;
};

// Runs the trace to its death once more. That is apart from the run that judges it, because the
// last line that a protocol prints is a part of its finding.
Autopsy examine_death(const trace::Trace& trace, const Death& death);

}  // namespace phi::isolate
