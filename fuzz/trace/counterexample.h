#pragma once

#include <cstdint>
#include <string>

#include "phi/core/fields.h"
#include "phi/sim/monitor.h"
#include "phi/trace/trace.h"

namespace phi::trace {

// A violation with the run that shows it. Every search gives its findings in this form.
struct Counterexample {
  sim::Violation violation;
  Trace trace;
  // The trace as a file.
  std::string text = {};
  // If fuzzing found it: in which run of its job, from 1, and after how long.
  std::uint64_t first_run = 0;
  double seconds = 0;

  // The setting does not pass between processes: whoever asked for the search has it.
  PHI_FIELDS(violation, trace.steps, trace.sanitized, text, first_run, seconds)
};

}  // namespace phi::trace
