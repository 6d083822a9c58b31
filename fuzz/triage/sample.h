// Failing runs as a fuzzer meets them, unshrunk, for tests and benchmarks of triage.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "phi/trace/trace.h"

namespace phi::triage {

// Up to `count` runs that violate `property`, out of at most `runs`. With `faults` they are swarm
// runs; without, each step is drawn from the pending starts and deliveries.
std::vector<trace::Trace> sample_failures(const Setting& setting, const std::string& property,
                                          std::size_t count, bool faults,
                                          std::uint64_t runs = 1'000'000);

}  // namespace phi::triage
