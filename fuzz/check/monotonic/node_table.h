// Numbers the states of single processes, for the monotonic search.
//
// Unlike in the transition cache, a state holds nothing of what its process has written or output.
// It is the node's fields, its disk, its input, its timers and its coin, and is stored whole. In a
// process's last life no recovery will read the disk, so the contents of the files are left out.
//
// A node that cannot be copied is not kept. Its state has the way by which it was first reached,
// and the node is made again along that.
#pragma once

#include <absl/container/flat_hash_map.h>

#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "phi/check/monotonic/facts.h"
#include "phi/check/monotonic/move.h"
#include "phi/check/storage/tables.h"
#include "phi/model/process.h"

namespace phi::check {

// All of a state but the process itself.
struct Standing {
  ProcessId self;
  bool started = false;
  bool in_last_life = false;
  int input = 0;
};

// A process that has left a state of the table, with all its effects since.
struct Walk : Standing {
  std::unique_ptr<model::Process> process;
  Local from = 0;
  std::vector<Act> acts = {};

  Walk copy() const { return {*this, process->clone(), from, acts}; }
};

// One thread at a time may call it, while others read the states that they know of.
class NodeTable {
 public:
  struct State : Standing {
    bool halted = false;
    // A bit for each of Spec::bounds that it is beyond.
    std::uint32_t exceeded = 0;
    // Its starts, timers, coin sides, syncs and restart.
    std::vector<EventId> own_events = {};
    // Either the process, or the way to it. A first state has no acts.
    Walk origin;
  };

  NodeTable(const Setting& setting, const Facts& facts) : setting_(setting), facts_(facts) {}

  std::uint32_t size() const { return states_.size(); }
  const State& operator[](Local local) const { return states_[local]; }

  Local add_first(ProcessId p, bool in_last_life);
  Local intern(const Walk& walk);
  std::string bytes_of(const Walk& walk) const;

  Walk walk_from(Local local);
  // Throws what the handler throws.
  void take(Walk& walk, const Act& act) const;
  // Hands back a walk that has come to that state, to spare making its node again.
  void recycle(Walk walk, Local local);
  // It is valid until the next call of any function.
  const model::Process& process(Local local);

 private:
  struct Spare {
    Local local = 0;
    std::unique_ptr<model::Process> process;
  };
  static constexpr std::size_t kSpares = 4096;

  std::unique_ptr<model::Process> rebuild(Local local) const;
  std::vector<EventId> own_events(const Walk& walk) const;

  const Setting& setting_;
  const Facts& facts_;
  StableVector<State> states_;
  absl::flat_hash_map<std::string, Local> ids_;
  // Nodes that cannot be copied, each at its state's number modulo the size.
  std::vector<Spare> spares_{setting_.spec->traits.copyable ? 0 : kSpares};
};

}  // namespace phi::check
