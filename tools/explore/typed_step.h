// A step as it is typed: its line in a trace, except that a start names its input.
#pragma once

#include <string>
#include <string_view>

#include "phi/trace/trace.h"

namespace phi::explore {

// "start p1 0", "deliver p1.2 to p3"
std::string typed_text(const model::Spec& spec, const sim::Step& step);

bool is_step_word(std::string_view word);

// A trace of that one step, in the setting of `run`. A start without an input takes the one that
// the process has in `run`. Throws trace::TraceError.
trace::Trace parse_typed_step(const trace::Trace& run, std::string_view line);

}  // namespace phi::explore
