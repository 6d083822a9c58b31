#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <string>

namespace phi {

struct HostOptions {
  // This member's own folder, which is made if need be. A node that can restart or has a disk needs
  // one.
  std::string folder = {};
  // The unit of now(), and of the delays of timers.
  std::chrono::nanoseconds tick = std::chrono::milliseconds(10);
  // Without syncs, the files outlast the death of the process, but not that of the machine.
  bool syncs = true;
  // For the coins. By default it comes from the operating system.
  std::optional<std::uint64_t> seed = {};
  // When now() was 0. By default, when the member's first life began.
  std::optional<std::chrono::steady_clock::time_point> epoch = {};
  // The folder is refused to a node of another type. By default this is made of the names of the
  // node's class and of the type of its durable().
  std::string node_type = {};
};

}  // namespace phi
