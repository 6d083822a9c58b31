#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>

#include "phi/core/process.h"

namespace phi::shm {

inline constexpr const char* kDefaultDirectory = "/dev/shm";

// How to join a group. All members must give the same `processes`, `faults` and `log_bytes`.
struct Options {
  // 1 to 200 letters, digits, '-', '_' and '.'. The segment is the file `directory`/phi.`name`.
  std::string name = {};
  std::size_t processes = 3;
  // By default, the most that `processes` allow.
  std::optional<std::size_t> faults = {};
  // Which process to be. By default the free slot that has taken part in the fewest instances.
  std::optional<ProcessId> slot = {};
  // The size of each member's log: a power of two from 4 KiB to 1 GiB.
  std::size_t log_bytes = std::size_t{1} << 20;
  // How long this member, with its log full, waits for a slow reader before it overtakes it.
  std::chrono::nanoseconds grace = std::chrono::seconds(1);
  // For the coins. By default it comes from the operating system.
  std::optional<std::uint64_t> seed = {};
  std::string directory = kDefaultDirectory;
  // The group ends once nobody is attached, so a new run never gets what an old one decided. Its
  // first members wait up to a second for the rest, and one that comes after they have all left
  // gets Error::Kind::kEnded. Without this, a decision is kept for latecomers, and the name must
  // never be used for another run.
  bool ends_when_empty = true;
};

}  // namespace phi::shm
