#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "phi/core/process.h"
#include "phi/model/clients.h"
#include "phi/model/clocks.h"
#include "phi/model/process.h"
#include "phi/model/setting.h"

namespace phi::model {

// Why a property does not hold, in its own words.
struct Explanation {
  // The sentence costs far more than the rest, so a search goes without.
  bool wants_text = true;
  std::string text;
  // The processes that the text names.
  ProcessSet culprits;
  // The parts that are C strings, with a `_` for each of the others, which are values.
  std::string wording;
  // Where World::fail was called. Null if it was not.
  const char* file = nullptr;
  unsigned line = 0;
  // The numbers of the calls that cannot be linearized.
  std::vector<int> calls = {};
};

// A driver's view of its network.
class InFlight {
 public:
  // Those that the message is on its way to.
  virtual ProcessSet awaiting(ProcessId from, std::uint32_t number) const = 0;

 protected:
  ~InFlight() = default;
};

// Thrown where a property of Protocol::by_outputs reads anything else.
struct BeyondOutputs {};

// A state of the whole system, as a driver shows it to properties. They see it through World.
struct GlobalState {
  const Setting* setting = nullptr;
  std::span<const Process* const> processes;
  // Of the processes that have started.
  std::span<const int> inputs;
  // For each process, those that cannot reach it. Empty if no link is cut.
  std::span<const ProcessSet> cut_off;
  ProcessSet started;
  ProcessSet crashed;
  // The spares that have not joined.
  ProcessSet dormant;
  // How many have been made. They are numbered from 1.
  std::size_t requests = 0;
  // Each is null where the protocol, or a declaration of it, rules it out.
  const InFlight* in_flight = nullptr;
  const Clients* clients = nullptr;
  const Clocks* clocks = nullptr;
  // Only the inputs and the outputs are real: see Protocol::by_outputs.
  bool outputs_only = false;
  // Where World::fail writes. Null unless the reason is wanted.
  Explanation* explanation = nullptr;
};

}  // namespace phi::model
