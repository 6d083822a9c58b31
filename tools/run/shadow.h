// The simulator, following real processes step by step.
#pragma once

#include <chrono>
#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "phi/base/random.h"
#include "phi/sim/simulator.h"
#include "phi/trace/trace.h"
#include "tools/run/desk.h"

namespace phi::run {

// What a kill has left of a member.
struct KillAftermath {
  // Its last events, of which nothing was stored or sent. To all others they never happened.
  std::vector<Handled> undone = {};
  // How many of its last events were stored, though their messages never left.
  std::size_t unsent = 0;
  // The contents of its disk.
  std::map<std::string, std::string> files = {};
};

// These throw std::runtime_error where the simulator cannot do what the real processes did.
class Shadow {
 public:
  // `epoch` is when the simulator's real time was 0.
  Shadow(const Setting& setting, Clock::time_point epoch, std::chrono::nanoseconds tick);

  sim::Simulator& simulator() { return simulator_; }
  const sim::Simulator& simulator() const { return simulator_; }

  // Sets the clock of a member that has not started ahead, by as much as the setting allows at
  // most. Returns when it read 0.
  Clock::time_point draw_zero(ProcessId p, base::Random& random);

  // False for a timer that fires when a synchronous setting assumes that none does.
  bool follow(const Handled& event);
  // After the member's last event that counts.
  void follow_kill(ProcessId p, const KillAftermath& aftermath);

  // The run so far, in the user's setting but for the budgets that it has exceeded.
  trace::Trace trace() const;
  // With an event that did not come to its end, and so must not be taken in this process.
  trace::Trace trace_with(const Handled& fatal);
  // The same for any steps in the setting of simulator().
  trace::Trace trace_of(std::vector<sim::Step> steps) const;

 private:
  // Takes the steps that must come before the event's own, and returns that.
  sim::Step prepare(const Handled& event);
  void take(const sim::Step& step);
  void drop_up_to(ProcessId from, std::uint32_t number, ProcessId to);
  void match_disk(ProcessId p, const std::map<std::string, std::string>& files);

  const Setting& setting_;
  Clock::time_point epoch_;
  std::chrono::nanoseconds tick_;
  sim::Simulator simulator_;
  // For each process, how many messages it had written before each of its recent events.
  std::vector<std::vector<std::uint32_t>> written_before_;
  std::string bytes_;
};

}  // namespace phi::run
