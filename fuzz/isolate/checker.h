// The model checker in a child process, so that its caller outlives an abort or a hang in the
// protocol's code.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "fuzz/isolate/child.h"
#include "phi/check/check.h"
#include "phi/trace/counterexample.h"

namespace phi::isolate {

struct CheckResult {
  // Its properties have only their names, kinds and verdicts.
  check::Result result;
  // One for each violated property, in their order.
  std::vector<trace::Counterexample> counterexamples;
  // What the setting leaves out, and the declarations that the verdicts rest on.
  std::vector<std::string> assumptions;
  // The most memory that the search had at once.
  std::uint64_t kilobytes = 0;
  // If the search died, what it had not found violated by then is unknown. The checker keeps no run
  // at hand, so the steps of the death do not reproduce it: fuzz::search_for can look for a run
  // that does.
  std::optional<Death> death;
};

// Far longer than the search takes to move on from one state.
inline constexpr double kStalledSeconds = 20;

// check::check, with `options.progress` called in this process. The search counts as hung if it
// finishes no state for `hang_seconds`. Throws std::runtime_error where check::check throws.
CheckResult check_isolated(const Setting& setting, const check::Options& options,
                           double hang_seconds = kStalledSeconds);

}  // namespace phi::isolate
