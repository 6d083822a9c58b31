// Replaying for a debugger: once, in this process, and with nothing that watches it.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>

#include "phi/trace/story.h"

namespace phi::isolate {

struct InProcessOptions {
  // Gets the lines of the story. Each step is named before it runs, so what the protocol prints,
  // or its death, comes after its name.
  std::function<void(const std::string&)> say = {};
  trace::Markup markup = nullptr;
  trace::States states = trace::States::kLeftOut;
  trace::ToldStepListener listener = {};
  // Raises SIGTRAP just before that step, counted from 1.
  std::optional<std::uint64_t> break_at = {};
};

// Throws TraceError, or std::invalid_argument for a break at no step or without a debugger.
trace::Outcome replay_in_process(const trace::Trace& trace, const InProcessOptions& options);

// A sentence if the trace is of a finding that such a replay cannot see, and otherwise nothing.
std::string unseen_in_process(const trace::Trace& trace);

}  // namespace phi::isolate
