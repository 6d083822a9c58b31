#include "tools/run/consensus/journal.h"

#include <algorithm>

#include "fuzz/isolate/process.h"

namespace phi::run {
namespace {

constexpr std::size_t kProgressBytes = 4096;
constexpr std::size_t kJournalBytes = std::size_t{8} << 20;
constexpr std::size_t kMaxRounds = 64;

static_assert(sizeof(Journal::Progress) <= kProgressBytes);
static_assert(std::atomic<Standing>::is_always_lock_free);

}  // namespace

void JournalEntry::record(const View<int>& decision) {
  for (const ProcessId p : decision.known()) values[p] = decision[p];
  decided.store(decision.known().bits(), std::memory_order_release);
}

std::optional<View<int>> JournalEntry::decision() const {
  if (decided == 0) return std::nullopt;
  View<int> view;
  for (const ProcessId p : ProcessSet::from_bits(decided)) view.insert(p, values[p]);
  return view;
}

Journal::Journal(const Group& group)
    : processes_(group.processes()),
      max_moves_(processes_ * (2 * group.faults() + 4 + 2 * kMaxRounds)),
      entry_bytes_((sizeof(JournalEntry) + 2 * max_moves_ + 63) / 64 * 64),
      window_(std::clamp<std::size_t>(kJournalBytes / (processes_ * entry_bytes_), 8, 1024)),
      memory_(isolate::shared_memory(kProgressBytes + window_ * processes_ * entry_bytes_)) {}

JournalEntry& Journal::entry(std::uint64_t instance, ProcessId p) const {
  const std::size_t index = p * window_ + instance % window_;
  return *reinterpret_cast<JournalEntry*>(memory_.get() + kProgressBytes + index * entry_bytes_);
}

bool Journal::at_rest(std::uint64_t instance, ProcessSet dead) const {
  const ProcessSet alive = ProcessSet::all(processes_) - dead;
  std::uint64_t written = 0;
  // Each that is idle must have written or received every message, so these are all equal.
  std::optional<std::uint64_t> seen;
  for (const ProcessId p : alive) {
    const Standing standing = entry(instance, p).standing;
    if (standing.state == Standing::kBusy) return false;
    written += standing.written;
    if (standing.state == Standing::kFinished) continue;
    const std::uint64_t theirs = std::uint64_t{standing.written} + standing.received;
    if (standing.dead != dead.size() || seen.value_or(theirs) != theirs) return false;
    seen = theirs;
  }
  return seen.value_or(written) == written;
}

void Journal::retire(std::uint64_t instance) const {
  for (const ProcessId p : ProcessSet::all(processes_)) {
    JournalEntry& used = entry(instance, p);
    used.standing.store({}, std::memory_order_relaxed);
    used.moves.store(0, std::memory_order_relaxed);
    used.decided.store(0, std::memory_order_relaxed);
  }
  progress().judged.store(instance + 1, std::memory_order_release);
}

}  // namespace phi::run
