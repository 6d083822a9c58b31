// What a Host needs of a network.
#pragma once

#include <chrono>
#include <cstddef>
#include <optional>
#include <string_view>

#include "phi/core/process.h"

namespace phi {

// One member's end of the network. It may lose, repeat and reorder messages as far as the node was
// tested with that, but never changes or invents one. Only wait() may block.
class Transport {
 public:
  struct Packet {
    ProcessId from;
    // Valid until the next receive().
    std::string_view bytes;
  };

  virtual ~Transport() = default;

  virtual ProcessId self() const = 0;
  virtual std::size_t processes() const = 0;

  // Sends or queues a message. `to` is not empty, and does not hold self().
  virtual void send(ProcessSet to, std::string_view bytes) = 0;
  // Sends what is queued. False if some of it has to wait for a later call.
  virtual bool flush() = 0;
  virtual std::optional<Packet> receive() = 0;
  // Returns once receive() or flush() may get further, or at the deadline. It may return earlier.
  virtual void wait(std::chrono::steady_clock::time_point deadline) = 0;
};

}  // namespace phi
