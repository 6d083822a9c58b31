// The real processes of one instance: starting and killing them, and reading what they have done,
// in the order of time.
#pragma once

#include <sys/types.h>

#include <chrono>
#include <cstdint>
#include <deque>
#include <memory>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "fuzz/isolate/process.h"
#include "phi/host/options.h"
#include "phi/shm/file.h"
#include "phi/shm/notifier.h"
#include "tools/run/desk.h"
#include "tools/run/recorder.h"
#include "tools/run/shadow.h"

namespace phi::run {

// A member has died.
struct Death {
  ProcessId process;
  KillAftermath aftermath = {};
  // If nobody killed it: what is known of the cause, and the event that it died in, if any.
  std::optional<std::string> failure = {};
  std::optional<Handled> fatal = {};
};

class RealGroup {
 public:
  // Each member's folder is within `options.folder`, if that is given.
  RealGroup(const Setting& setting, HostOptions options, const std::string& shm_directory);
  RealGroup(const RealGroup&) = delete;
  RealGroup& operator=(const RealGroup&) = delete;
  ~RealGroup();

  // Of one that is not up, and whose Death has been read. It has written so many messages before.
  void start(ProcessId p, Clock::time_point zero, int input, std::uint32_t written);
  void give(const Order& order);
  // It is killed that long into its next event, or by kill_scheduled() if that comes first.
  void schedule_kill(ProcessId p, std::chrono::nanoseconds delay) {
    desks_[p].kill_delay = delay.count();
  }
  void kill_scheduled();

  // Those that have been started, and have not been seen to die.
  ProcessSet up() const { return up_; }
  std::int64_t heap(ProcessId p) const { return desks_[p].heap; }

  // Takes in what the members have committed, and with `reaps` their deaths too.
  void look(bool reaps);
  // The next thing that has happened, unless some member may yet report an earlier one.
  std::optional<std::variant<Handled, Death>> next();
  // All that happened before this has been read, once next() gives nothing.
  Clock::time_point read_until() const;
  // Sleeps until there is more to look at.
  void wait(std::chrono::nanoseconds longest) const;

 private:
  struct MemberStatus {
    std::optional<isolate::Process> process;
    std::deque<Handled> events;
    std::optional<Death> death;
    Clock::time_point died;
    // It will report nothing that is earlier.
    Clock::time_point horizon = Clock::time_point::max();
    bool was_idle = false;
    bool hangs = false;
  };

  HostOptions options_of(ProcessId p) const;
  void copy_events(ProcessId p, std::uint64_t end);
  void note_death(ProcessId p, int status);
  void examine_remains(ProcessId p, Death& death);
  shm::detail::Notifier& notifier() const;
  shm::detail::Header& header() const;

  const Setting& setting_;
  HostOptions options_;
  shm::detail::File segment_;
  shm::detail::Identity identity_;
  std::shared_ptr<std::byte> segment_memory_;
  std::shared_ptr<std::byte> desk_memory_;
  Desk* desks_;
  std::deque<MemberStatus> members_;
  ProcessSet up_;
  std::uint64_t lives_ = 0;
};

}  // namespace phi::run
