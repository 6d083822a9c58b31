// What the processes of a run did in the instances that are not yet judged. It lies in memory that
// they share with their parent, apart from the segment, and the protocol never sees it.
#pragma once

#include <array>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>

#include "phi/core/group.h"
#include "phi/core/process.h"
#include "phi/core/view.h"
#include "phi/shm/notifier.h"

namespace phi::run {

// What a process says of itself in one instance, whenever it has nothing to do.
struct Standing {
  enum State : std::uint8_t { kBusy, kIdle, kFinished };

  std::uint64_t state : 2 = kBusy;
  // How many processes it knew to be dead before it last looked for messages.
  std::uint64_t dead : 8 = 0;
  std::uint64_t written : 24 = 0;
  // From those that it did not know to be dead.
  std::uint64_t received : 30 = 0;
};

// One process in one instance. Its moves follow it in memory.
struct JournalEntry {
  // A move is the index of the process whose next message was read, or kCoin + a side.
  static constexpr std::uint16_t kCoin = kMaxProcesses;

  std::atomic<Standing> standing;
  // Atomic, as each counts what is written before it, and the process may die between the two.
  std::atomic<std::uint32_t> moves;
  std::atomic<std::uint64_t> decided;
  std::array<int, kMaxProcesses> values;

  void record(const View<int>& decision);
  std::optional<View<int>> decision() const;
};

class Journal {
 public:
  struct Progress {
    shm::detail::Notifier notifier;
    std::atomic<std::uint64_t> judged;
    // A bit for each process that the parent has reaped.
    std::atomic<std::uint64_t> dead;
    // For each process, how many instances it has finished.
    std::array<std::atomic<std::uint64_t>, kMaxProcesses> finished;
  };

  explicit Journal(const Group& group);

  Progress& progress() const { return *reinterpret_cast<Progress*>(memory_.get()); }
  ProcessSet dead() const { return ProcessSet::from_bits(progress().dead); }
  // How many instances it holds.
  std::uint64_t window() const { return window_; }

  JournalEntry& entry(std::uint64_t instance, ProcessId p) const;
  // The room for an entry's moves. Further ones are only counted.
  std::span<std::uint16_t> moves(JournalEntry& entry) const {
    return {reinterpret_cast<std::uint16_t*>(&entry + 1), max_moves_};
  }

  // True if no process will ever take another step in the instance. It needs no timeout: each has
  // finished, or is dead, or is idle and has received all that the others say they wrote. The first
  // to act again would need a message from before those reports, and there is none.
  bool at_rest(std::uint64_t instance, ProcessSet dead) const;

  // Frees the entries of the oldest instance.
  void retire(std::uint64_t instance) const;

 private:
  std::size_t processes_;
  std::size_t max_moves_;
  std::size_t entry_bytes_;
  std::uint64_t window_;
  std::shared_ptr<std::byte> memory_;
};

}  // namespace phi::run
