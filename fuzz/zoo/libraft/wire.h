// libraft's messages, entries and snapshots to plain values, and back.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "fuzz/zoo/libraft/api.h"
#include "fuzz/zoo/libraft/heap.h"
#include "fuzz/zoo/libraft/log.h"
#include "phi/protocol.h"

namespace phi::libraft {

struct Message {
  enum class Kind : std::uint8_t { kAskVote, kVote, kAppend, kAck, kInstall };
  Kind kind;
  int term;
  // The candidate's last entry, the one before `entries`, the follower's last, or the snapshot's.
  int index = 0;
  int index_term = 0;
  bool pre = false;
  bool granted = false;
  int commit = 0;
  int rejected = 0;
  std::vector<Entry> entries = {};
  std::optional<Snapshot> snapshot = {};

  std::string describe() const;
  PHI_FIELDS(kind, term, index, index_term, pre, granted, commit, rejected, entries, snapshot)
};

inline int narrow(raft_index number) { return static_cast<int>(number); }
inline raft_index widen(int number) { return static_cast<raft_index>(number); }
inline raft_id id_of(ProcessId p) { return p + 1; }
inline ProcessId process_of(raft_id id) { return ProcessId(id - 1); }
const char* address_of(ProcessId p);
// Throws if libraft has returned an error.
void expect_success(int status, const char* call);

template <class T>
T from_buffer(const raft_buffer& buffer) {
  return from_bytes<T>(std::string_view(static_cast<const char*>(buffer.base), buffer.len));
}
Configuration from_libraft(const raft_configuration& configuration);
std::vector<Entry> from_libraft(const raft_entry* entries, unsigned count);
Snapshot from_libraft(const raft_snapshot& snapshot);
Message from_libraft(const raft_message& message);

// These allocate on the heap of the node that has been entered.
template <class T>
raft_buffer to_buffer(const T& value) {
  const std::string bytes = to_bytes(value);
  return {std::memcpy(phi_malloc(bytes.size()), bytes.data(), bytes.size()), bytes.size()};
}
raft_entry* to_libraft(std::span<const Entry> entries);
raft_snapshot* to_libraft(const Snapshot& snapshot);
raft_message to_libraft(ProcessId from, const Message& message);

}  // namespace phi::libraft
