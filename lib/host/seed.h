#pragma once

#include <cstdint>
#include <optional>
#include <random>

#include "phi/core/process.h"

namespace phi::host {

// For one member's coins. Without a `seed`, it comes from the operating system.
inline std::uint64_t seed_of_member(std::optional<std::uint64_t> seed, ProcessId self) {
  if (!seed) {
    std::random_device device;
    seed = std::uint64_t{device()} << 32 | device();
  }
  // Members that are given one seed must still flip different coins.
  return *seed * kMaxProcesses + self;
}

}  // namespace phi::host
