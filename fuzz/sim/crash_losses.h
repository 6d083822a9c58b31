#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "phi/core/process.h"
#include "phi/sim/network.h"

namespace phi::sim {

// The messages that a crash may take with it: those that its process had written, which may never
// have left, and those that had been sent to it by its restart, which may have lain in its buffers.
// Either are the first so many of a writer, so two marks on each link say which.
class CrashLosses {
 public:
  explicit CrashLosses(std::size_t processes)
      : processes_(processes), orphaned_(processes), interrupted_(processes * processes) {}

  void reset() {
    if (count_ == 0) return;
    count_ = 0;
    std::ranges::fill(orphaned_, 0);
    std::ranges::fill(interrupted_, 0);
  }
  void note_crash(ProcessId p, const Network& network) {
    ++count_;
    orphaned_[p] = network.posted(p);
  }
  void note_restart(ProcessId p, const Network& network) {
    note_crash(p, network);
    for (const ProcessId from : ProcessSet::all(processes_)) {
      interrupted_[p * processes_ + from] = network.posted(from);
    }
  }

  // It rises with each crash and each restart.
  std::size_t count() const { return count_; }
  // The number of the last message that the writer had written at its last crash, and at the last
  // restart of `to`.
  std::uint32_t orphaned(ProcessId from) const { return orphaned_[from]; }
  std::uint32_t interrupted(ProcessId from, ProcessId to) const {
    return interrupted_[to * processes_ + from];
  }
  std::uint32_t last(ProcessId from, ProcessId to) const {
    return std::max(orphaned(from), interrupted(from, to));
  }

 private:
  std::size_t processes_;
  std::size_t count_ = 0;
  std::vector<std::uint32_t> orphaned_;
  std::vector<std::uint32_t> interrupted_;
};

}  // namespace phi::sim
