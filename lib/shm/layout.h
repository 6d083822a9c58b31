// The format of a segment: a header, then an area for each slot. Any change here, or to the bytes
// of a record, needs a new kVersion, but for a new word that older programs may leave at 0.
// docs/formats.md has the offsets.
#pragma once

#include <algorithm>
#include <array>
#include <atomic>
#include <cstddef>
#include <cstdint>

#include "phi/core/process.h"
#include "phi/shm/notifier.h"

namespace phi::shm::detail {

using Word = std::atomic<std::uint64_t>;
static_assert(Word::is_always_lock_free && sizeof(Word) == 8);

inline constexpr std::array<char, 8> kMagic = {'p', 'h', 'i', '-', 's', 'h', 'm', '\0'};
inline constexpr std::uint32_t kVersion = 1;
inline constexpr std::size_t kPageBytes = 4096;
inline constexpr std::size_t kMinLogBytes = kPageBytes;
inline constexpr std::size_t kMaxLogBytes = std::size_t{1} << 30;
// Two cache lines, since processors fetch them in pairs.
inline constexpr std::size_t kApart = 128;

// Written once, before the segment has a name.
struct Identity {
  std::array<char, 8> magic = kMagic;
  std::uint32_t version = kVersion;
  std::uint16_t processes = 0;
  std::uint16_t faults = 0;
  std::uint64_t log_bytes = 0;
  // A hash of the node's type and arguments.
  std::uint64_t protocol = 0;
  // The node's type, for people.
  std::array<char, 96> label = {};

  // The room in which a member hands one other a piece of a snapshot.
  std::size_t snapshot_buffer_bytes() const {
    return std::max<std::size_t>(log_bytes / 4 / processes / kApart, 2) * kApart;
  }
  std::size_t area_bytes() const {
    return kPageBytes + log_bytes + processes * snapshot_buffer_bytes();
  }
  std::size_t area_offset(std::size_t slot) const { return kPageBytes + slot * area_bytes(); }
  std::size_t segment_bytes() const { return area_offset(processes); }
};

struct Header {
  Identity identity;
  // Notified after anything is published.
  alignas(kApart) Notifier notifier;
  // Counts what sleepers must wake for besides messages, such as requests for snapshots.
  alignas(kApart) Word wake_calls;
  // Not 0 if the last group of this name had ended before all its members came.
  alignas(kApart) Word follows_unfinished;

  void wake_all() {
    ++wake_calls;
    notifier.notify();
  }
};

// The first page of an area. Only the owner of the slot writes it, and it outlives the owner.
// Positions count the words that a log has ever held.
struct Control {
  // The end of what is published.
  alignas(kApart) Word head;
  // 1 + the last instance in which this slot has written. Stored before `head`.
  Word spoken;

  // The oldest record that is intact. Stored before anything older is overwritten.
  alignas(kApart) Word tail;
  // 1 + the last instance of a record before `tail`. Stored before `tail`.
  Word lost;

  // How many times the slot has been claimed.
  alignas(kApart) Word lives;
  // The owner takes no part in instances before this one.
  Word first;
  // Not 0 once an owner has shown an output to its user.
  Word has_output;
  // The piece of a snapshot that the owner asks for. See state_transfer.cc.
  Word request;

  // How far the owner has read in each log.
  alignas(kApart) std::array<Word, kMaxProcesses> cursors;
};

static_assert(sizeof(Identity) == 128 && sizeof(Header) <= kPageBytes);
static_assert(offsetof(Control, cursors) == 384 && sizeof(Control) <= kPageBytes);

// Locks on the segment's bytes say who is there: the kernel drops them when their holder dies.
// Every member shares the first, and whoever removes the segment holds it alone.
inline constexpr std::size_t kPresenceLock = 0;
constexpr std::size_t slot_lock(ProcessId p) { return 1 + p; }

}  // namespace phi::shm::detail
