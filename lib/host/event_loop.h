// Drives a node in a real process. Handlers run in batches, and each batch ends in a commit: the
// durable state is stored, and only then do the batch's messages leave and its outputs count. What
// it did to the disk is written after that, so that a leader's sync overlaps with its followers'.
#pragma once

#include <array>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <optional>
#include <random>
#include <string>

#include "phi/core/any_node.h"
#include "phi/host/clock.h"
#include "phi/host/file_disk.h"
#include "phi/host/options.h"
#include "phi/host/state_file.h"
#include "phi/host/transport.h"

namespace phi::host {

// After any exception the node may be in no state to go on, so each later call throws too.
class EventLoop {
 public:
  EventLoop(core::AnyNode& node, Transport& transport, const HostOptions& options);
  // With an exact `epoch` in place of that of the options.
  EventLoop(core::AnyNode& node, Transport& transport, const HostOptions& options,
            BootClock::time_point epoch);

  // Restarts the node if its folder holds an earlier life, and else hands it `first_start`.
  void start(const core::Event& first_start);
  // For a request or a call. It is left out if the node has halted.
  void handle(const core::Event& event);

  // Does what is due. If nothing is, it first waits for something, up to the deadline.
  void poll(Clock::time_point deadline);
  // Whether all that the handlers have sent has left, so that their outputs may be shown.
  bool is_flushed() const { return flushed_; }
  // When the running or last handler began.
  BootClock::time_point time() const { return time_; }

 private:
  void check_usable() const;
  void restart();
  void run(const core::Event& event);
  void deliver(ProcessId from, std::string_view bytes);
  void set_timers();
  // True if it did anything.
  bool work();
  bool fire_timers();
  bool receive();
  void commit();
  std::optional<std::size_t> next_timer() const;

  core::AnyNode& node_;
  EffectList& effects_;
  Transport& transport_;
  ProcessId self_;
  std::chrono::nanoseconds tick_;
  std::optional<StateFile> state_;
  std::optional<FileDisk> disk_;
  BootClock::time_point epoch_;
  BootClock::time_point time_;
  std::mt19937_64 random_;
  // A bit for each timer that is set.
  std::uint32_t armed_ = 0;
  std::array<BootClock::time_point, kMaxTimers> deadlines_{};
  std::deque<std::string> to_self_;
  std::string bytes_;
  bool started_ = false;
  // Stays true if a call ends in an exception.
  bool busy_ = false;
  bool uncommitted_ = false;
  bool flushed_ = true;
};

}  // namespace phi::host
