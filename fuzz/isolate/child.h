// A watched child process, in which a protocol's code may abort, hang or trip a sanitizer.
//
// The child's simulators write each step to a flight recorder in shared memory before they take
// it, so the parent knows the steps that led to a death. Each step is also a heartbeat: a child
// that is in a run and whose heartbeats stop is hung. in_child.h has the child's side.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "fuzz/isolate/death.h"
#include "fuzz/isolate/process.h"
#include "phi/core/codec.h"
#include "phi/host/descriptor.h"

namespace phi::isolate {

// One step may take this much CPU time before it counts as a hang, or twenty times as long asleep.
// It gets as much again for each 100,000 steps before it, since a property may read them all. A
// deadlock needs no such wait, and after should_stop() five times as long asleep is enough.
inline constexpr double kHangSeconds = 1;

// How much a child says that it has done.
struct Counters {
  std::uint64_t runs = 0;
  std::uint64_t steps = 0;
  std::uint64_t states = 0;
};

using Listener = std::function<void(std::string_view bytes)>;

// A listener for a child that calls send() with values of that type.
template <class Message, class Take>
Listener receive(Take take) {
  return [take = std::move(take)](std::string_view bytes) { take(from_bytes<Message>(bytes)); };
}

// The parent's side. The child dies with this object, and with the thread that made it. Make
// children only while the program has one thread, or see hosted.h.
class Child {
 public:
  // Runs `work` in a copy of this process. poll() and the others pass its messages to `listener`.
  explicit Child(const std::function<void()>& work, Listener listener = {},
                 double hang_seconds = kHangSeconds);

  // Returns when one of the children has news, or after 20 ms.
  static void wait_for_any(std::span<const Child* const> children);
  // Takes the messages that have come, and does not block. False once the child has ended.
  bool poll();
  // Polls until the child has ended, and returns death(). Throws Trouble in place of a death from
  // outside.
  std::optional<Death> finish();
  // Returns when this child has news, or after 20 ms.
  void wait() const;
  // Kills the child, which is no Death, and takes its last messages.
  void kill();
  // Has poll() do that once the step that it is in has returned. If that never does, it is a hang.
  void kill_after_step();
  // kill(), unless it has been in its step for long enough to be called hung.
  void cut_short();
  // Makes stop_requested() true in the child, which may then end in its own time.
  void request_stop();

  const std::optional<Death>& death() const { return death_; }
  // The end of what it has printed.
  const std::string& log() const { return log_; }
  Counters counters() const;

 private:
  bool read_pipes();
  bool hangs();
  EndedChild ended() const { return {*shared_, exception_, log_, mapped_in_step_}; }

  Listener listener_;
  std::shared_ptr<Shared> shared_;
  host::Descriptor messages_;
  host::Descriptor output_;
  std::string unread_;
  std::string log_;
  double hang_seconds_;
  std::uint64_t heartbeats_ = 0;
  double cpu_at_heartbeat_ = 0;
  double still_seconds_ = 0;
  double deadlocked_seconds_ = 0;
  double looked_at_ = 0;
  // The heartbeats at kill_after_step().
  std::optional<std::uint64_t> last_step_;
  bool is_cut_short_ = false;
  std::uint64_t mapped_in_step_ = 0;
  std::optional<Exception> exception_;
  std::optional<Death> death_;
  // Empty once the child has ended.
  std::optional<Process> process_;
};

}  // namespace phi::isolate
