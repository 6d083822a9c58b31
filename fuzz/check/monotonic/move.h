// What one process can do in the monotonic search, apart from all others.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "phi/check/monotonic/client_states.h"
#include "phi/check/monotonic/facts.h"
#include "phi/model/crash_point.h"
#include "phi/model/writeback.h"

namespace phi::check {

// The number of a state of one process.
using Local = std::uint32_t;

// One call of a handler.
struct Act {
  EventId event = 0;
  // Of a restart: what the crash before it has done to the disk.
  model::CrashPlan plan = {};
  // It is counted from the beginning of the handler. A restart follows.
  std::optional<model::CrashPoint> crash = {};
};

// An event, perhaps with a crash within it and the restart that follows, and so on.
struct Move {
  Local from = 0;
  Local to = 0;
  std::uint32_t restarts = 0;
  bool threw = false;
  // Another move leads to as much, but has other outputs.
  bool is_only_judged = false;
  // Sorted, and without fleeting outputs.
  std::vector<Fact> facts = {};
  // All of them, in order.
  std::vector<Fact> outputs = {};
  // To clients, in order.
  std::vector<ClientStates::Answer> answers = {};
  // Empty unless it has a restart.
  std::vector<Act> acts = {};
};

// The search assumes three things for as long as each handler bears them out. It throws one of
// these when one does not, and begins again without that assumption.
struct NotSymmetric {};
struct ReadsDisk {};
struct NeedsClock {};

}  // namespace phi::check
