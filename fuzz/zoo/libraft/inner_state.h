// What libraft keeps in `struct raft`, as the checker is to see it.
#pragma once

#include <string>

#include "fuzz/zoo/libraft/api.h"
#include "phi/protocol.h"

namespace phi::libraft {

// It stands in a node's PHI_FIELDS for the library's memory, and is read only when it is encoded.
// The entries of the log are left out, since the adapter's Storage has the same.
struct InnerState {
  const ::raft& raft;
  const raft_time& now;
  // Spans of time that differ by less than this are the same to the library.
  raft_time grain;
};

}  // namespace phi::libraft

template <>
struct phi::Codec<phi::libraft::InnerState> {
  static void encode(const phi::libraft::InnerState& state, std::string& out);
};
