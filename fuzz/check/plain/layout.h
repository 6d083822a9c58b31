// The packed state of the plain search: which bits of its words hold each part of the simulator's
// state.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "phi/check/check.h"
#include "phi/check/space.h"
#include "phi/model/setting.h"

namespace phi::check {

// Some bits of one word. A field without bits is always 0.
struct Field {
  std::uint32_t word = 0;
  std::uint32_t shift = 0;
  std::uint32_t mask = 0;

  std::uint32_t in(Words state) const { return state[word] >> shift & mask; }
  void set(std::span<std::uint32_t> state, std::uint32_t value) const {
    state[word] = (state[word] & ~(mask << shift)) | (value & mask) << shift;
  }
};

// How much of a budget a run has used.
struct Counter {
  Field field;
  // kUnlimited where nothing is counted.
  std::uint32_t max = 0;
  // A BoundBit if `max` is a bound of the search, and 0 if it is a budget of the setting.
  unsigned bound = 0;

  bool allows(Words state) const { return field.in(state) < max; }
  void count(std::span<std::uint32_t> state) const { field.set(state, field.in(state) + 1); }
};

// The bound that replaces an unlimited budget, where that would make the space infinite.
inline constexpr std::uint32_t kBoundOfUnlimited = 1;

// Thrown when a process sends to itself, if the layout has no room for that.
struct NeedsLoops {};

struct Layout {
  struct Process {
    // A Ref into the transition cache.
    Field node;
    Field crashed;
    // Of a spare.
    Field dormant;
    // The timers that have fired to some effect, and the coins that only led to another coin.
    Counter timers;
    // The syncs whose handler asked for another sync, or for a coin.
    Counter syncs;
  };
  // All but `cut` have a bit for each message of the writer.
  struct Link {
    Field in_flight;
    Field arrived;
    Field cut;
    // Of those in flight, the ones that a crash of the writer may lose, and a restart of the
    // recipient: see sim::CrashLosses. They are one field unless the link keeps its order. Without
    // restarts they have no bits, since the first is then all that a crashed writer has in flight.
    Field orphaned;
    Field interrupted;
  };

  // With `loops`, each process has a link to itself.
  Layout(const Setting& setting, const Options& options, bool loops);

  const Link& link(ProcessId from, ProcessId to) const {
    return links[from * processes.size() + to];
  }

  std::vector<Process> processes;
  std::vector<Link> links;
  Counter duplicates;
  Counter reorderings;
  Counter losses;
  Counter restarts;
  Counter requests;
  Counter calls;
  Counter retries;
  Counter writebacks;
  Counter disk_errors;
  Counter corruptions;
  Counter pauses;
  // These are ids in PlainSpace::lists, and have no bits where they are not needed. The first has
  // the rounds that each timer has left in a synchronous setting; the others a packed
  // model::Clients and model::Clocks.
  Field rounds;
  Field clients;
  Field clocks;
  bool loops;
  // Whether `lose` and `unshown` steps occur.
  bool loses_messages;
  bool loses_outputs;
  std::size_t width = 0;
};

}  // namespace phi::check
