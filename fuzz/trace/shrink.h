// The shortest run that can be found with the same violation.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <string_view>
#include <vector>

#include "phi/trace/trace.h"

namespace phi::trace {

// Work is counted in steps, not in time, so that the result is the same everywhere.
inline constexpr std::size_t kMaxShrinkingSteps = 40'000'000;

// If it is set, shrinking asks it before each attempt, and settles for what it has once it is true.
inline bool (*stop_shrinking)() = nullptr;

enum class Effort : std::uint8_t {
  kQuick,     // removes steps until no one step can go; the run stays the run that it was
  kThorough,  // also reorders steps and tries other endings, to get out of local minima
};

// The result violates `property` too, and for the same reason: see reason.h. A run that
// is stuck for good stays so, and one that goes on without progress is folded. Deterministic.
// Throws TraceError, or std::invalid_argument if `trace` does not violate it. It settles for what
// it has after running about `most_steps`, or fewer in a large group.
Trace shrink(const Trace& trace, std::string_view property, Effort effort = Effort::kThorough,
             std::size_t most_steps = kMaxShrinkingSteps);

// The same with Effort::kQuick, for a run whose first `kept` steps are to stay just as they are. It
// must not be one that goes on without progress.
Trace shrink_after(const Trace& trace, std::string_view property, std::size_t kept);

// Calls its argument in a child process. If the child dies in the way that is being shrunk, returns
// the steps that it had begun by then.
using FatalTest =
    std::function<std::optional<std::vector<sim::Step>>(const std::function<void()>&)>;

// For a trace that kills the program, in its last step or in a property after that.
Trace shrink_fatal(const Trace& trace, const FatalTest& test);

}  // namespace phi::trace
