// Fuzzing from the end of a run on: swarm runs that all begin with its steps.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

#include "phi/model/spec.h"
#include "phi/trace/trace.h"

namespace phi::explore {

struct Continuation {
  std::uint64_t runs = 0;
  // The first run that violates a watched property or dies, with its beginning unchanged.
  std::optional<std::vector<sim::Step>> steps;
};

// It ends early once `goes_on`, which gets the number of runs so far, returns false.
Continuation fuzz_from(const trace::Trace& beginning, model::PropertyMask watched,
                       std::uint64_t runs, std::uint64_t seed,
                       const std::function<bool(std::uint64_t)>& goes_on);

}  // namespace phi::explore
