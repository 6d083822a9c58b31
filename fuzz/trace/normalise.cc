#include "phi/trace/normalise.h"

#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

#include "phi/trace/explain.h"

namespace phi::trace {
namespace {

// The search is cubic, and nobody reads a long trace step by step.
constexpr std::size_t kMaxNormalisedSteps = 64;

struct Delays {
  // The steps whose message waits or carries others, once for each.
  std::vector<std::size_t> steps;
  sim::Ending ending = sim::Ending::kOpen;
  std::string reason;
};

// Nothing if the trace does not show the violation.
std::optional<Delays> delays_of(const Trace& trace, std::string_view property) {
  std::vector<std::size_t> steps;
  try {
    const Outcome outcome = explain(trace, [&](const ToldStep& event) {
      if (event.note == ToldStep::Note::kWaits) steps.push_back(event.index);
      steps.insert(steps.end(), event.carried.size(), event.index);
    });
    const sim::Violation* violation = outcome.find(property);
    if (violation == nullptr) return std::nullopt;
    return Delays{std::move(steps), outcome.ending, violation->site + violation->wording};
  } catch (const TraceError&) {
    return std::nullopt;
  }
}

// Delivers an earlier message in place of one, or the same one later, if that leaves fewer such
// steps.
bool remove_one_delay(Trace& trace, std::string_view property) {
  const std::optional<Delays> before = delays_of(trace, property);
  if (!before) return false;
  const auto adopt = [&](const Trace& changed) {
    const std::optional<Delays> after = delays_of(changed, property);
    if (!after || after->ending != before->ending || after->reason != before->reason) return false;
    if (after->steps.size() >= before->steps.size()) return false;
    trace = changed;
    return true;
  };
  for (const std::size_t at : before->steps) {
    for (Trace earlier = trace; --earlier.steps[at].number > 0;) {
      if (adopt(earlier)) return true;
    }
    Trace later = trace;
    for (std::size_t to = at + 1; to < later.steps.size(); ++to) {
      std::swap(later.steps[to - 1], later.steps[to]);
      if (adopt(later)) return true;
    }
  }
  return false;
}

}  // namespace

Trace normalise(Trace trace, std::string_view property) {
  while (trace.steps.size() <= kMaxNormalisedSteps && remove_one_delay(trace, property)) {
  }
  return trace;
}

}  // namespace phi::trace
