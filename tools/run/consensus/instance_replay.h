#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "phi/sim/simulator.h"
#include "tools/run/consensus/journal.h"
#include "tools/run/consensus/scenario.h"

namespace phi::run {

// Takes one finished instance after another in the simulator: each process takes the steps that it
// really took, in an order in which no message is read before it is written.
class InstanceReplay {
 public:
  InstanceReplay(const Setting& setting, const Scenario& scenario, const Journal& journal);

  // False if a process took more steps than the journal holds. Throws std::runtime_error unless the
  // simulator comes to rest with the very decisions of the real processes.
  bool follow(std::uint64_t instance);
  sim::Simulator& simulator() { return simulator_; }

 private:
  using Script = std::vector<sim::Step>;

  bool write_script(std::uint64_t instance, ProcessId p);
  std::uint32_t last_message_read(ProcessId writer) const;
  void end_at_death(ProcessId p, bool decided);
  void interleave();
  void compare_decision(std::uint64_t instance, ProcessId p);

  const Scenario& scenario_;
  const Journal& journal_;
  sim::Simulator simulator_;
  std::vector<Script> scripts_;
  // For each process, how far it is: in reading a log, or in its script.
  std::vector<std::uint32_t> places_;
  std::string real_;
  std::string replayed_;
};

}  // namespace phi::run
