// One life of a hosted member: the library's own event loop and transport, with a recorder between
// them and the node.
#pragma once

#include <cstdint>

#include "phi/host/options.h"
#include "phi/model/setting.h"
#include "phi/shm/notifier.h"
#include "phi/shm/segment.h"
#include "tools/run/desk.h"

namespace phi::run {

struct Life {
  const Setting& setting;
  HostOptions options;
  // When its clock was 0.
  Clock::time_point zero;
  int input = 0;
  // How many messages the earlier lives have written.
  std::uint32_t written = 0;
  // How many orders they were given.
  std::uint64_t orders = 0;
};

// For a child process, which it ends only by exiting: after an exception, whose text it leaves on
// the desk. `supervisor` is notified of each commit.
[[noreturn]] void live(const Life& life, shm::detail::Segment segment, Desk& desk,
                       shm::detail::Notifier& supervisor);

}  // namespace phi::run
