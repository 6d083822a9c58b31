// The states of single processes for the monotonic search, and the moves between them.
//
// Unlike in the transition cache, a local state holds nothing of what its process has written or
// output. It is the node's fields, its input, its timers and its coin, and is stored whole.
//
// Symmetry needs no declaration here. Each handler also runs in every renamed state, and the
// results must be renamings of each other. If they ever are not, the search begins again without
// it.
#pragma once

#include <absl/container/flat_hash_map.h>

#include <atomic>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <mutex>
#include <span>
#include <string>
#include <vector>

#include "phi/check/field_watch.h"
#include "phi/check/monotonic/client_states.h"
#include "phi/check/monotonic/facts.h"
#include "phi/check/storage/symmetry.h"
#include "phi/model/process.h"
#include "phi/model/spec.h"
#include "phi/sim/step.h"
#include "phi/sim/warnings.h"

namespace phi::check {

struct NotSymmetric {};

using Local = std::uint32_t;

// An event, perhaps with a crash within it and the restart that follows, and so on.
struct Move {
  Local from = 0;
  Local to = 0;
  std::uint32_t restarts = 0;
  bool threw = false;
  // Sorted, and without fleeting outputs.
  std::vector<Fact> facts = {};
  // All of them, in order.
  std::vector<Fact> outputs = {};
  // To clients, in order.
  std::vector<ClientStates::Answer> answers = {};
  // Each is counted from the beginning of its handler.
  std::vector<model::CrashPoint> crashes = {};
  // Another move leads to as much, but has other outputs.
  bool is_only_judged = false;
};

// What an event does in a local state.
struct alignas(8) Reaction {
  // For LocalGraph::moves_of.
  std::uint32_t moves = 0;
  Obsolete obsolete = Obsolete::kNo;
  // The first move leaves the process as it is and spends no budget, so it can be taken at once.
  // One with an output never is: that has to be judged again whenever more outputs have come. Nor
  // is one that clients see.
  bool eager = false;
  // It is eager, and sends some message.
  bool speaks = false;
  bool known = false;
};

class LocalGraph {
 public:
  struct State {
    std::unique_ptr<model::Process> process;
    ProcessId self;
    bool started = false;
    int input = 0;
    // Its starts, timers, coin sides and restart.
    std::vector<EventId> own_events = {};
  };

  LocalGraph(const Setting& setting, const Symmetry& symmetry, ClientStates& clients);

  Local initial(ProcessId p) const { return static_cast<Local>(p); }
  const State& operator[](Local local) const { return states_[local]; }
  Local image(Local local, Permutation permutation) const {
    return images_[local * symmetry_.size() + permutation];
  }
  const Facts& facts() const { return facts_; }
  ClientStates& clients() const { return clients_; }

  // Any thread may call this, and read what it leads to. Throws NotSymmetric.
  Reaction react(Local local, EventId event) {
    if (const Reaction reaction = known(local, event); reaction.known) return reaction;
    const std::scoped_lock lock(mutex_);
    return compute(local, event);
  }
  // They stay where they are.
  std::span<const Move> moves_of(Reaction reaction) const { return moves_[reaction.moves]; }

  // To be held by anyone else who runs the protocol's handlers.
  std::unique_lock<std::mutex> lock_protocol() { return std::unique_lock(mutex_); }

  // Call the rest only while no thread is searching.
  Obsolete obsolete(Local local, Fact message) const;

  // Holds what the protocol has declared obsolete to what its nodes do, in a seeded sample of the
  // moves so far. Throws std::invalid_argument if it is false.
  void test_obsolete();

  std::size_t size() const { return states_.size(); }
  // A bit for each of Spec::bounds that has forbidden a move.
  std::uint32_t bounds_hit() const { return bounds_hit_; }
  sim::HandlerMask handlers_called() const { return handlers_called_; }

 private:
  // A process in the middle of a move, with all its effects so far.
  struct Attempt {
    State state;
    Move move;
  };

  // A local state's reactions, by message. The first holds the size of the row in `moves`.
  using Row = std::atomic<Reaction>*;

  Reaction known(Local local, EventId event) const {
    if (place_of(event) >= kOutputs) {
      return std::bit_cast<Reaction>(
          own_reactions_.find(std::uint64_t{local} << 32 | event).value_or(0));
    }
    Row row = std::atomic_ref(const_cast<Row&>(rows_[local])).load(std::memory_order_acquire);
    if (value_of(event) >= row[0].load(std::memory_order_relaxed).moves) return {};
    return row[1 + value_of(event)].load(std::memory_order_acquire);
  }
  void remember(Local local, EventId event, Reaction reaction);

  Reaction compute(Local local, EventId event);
  Reaction of_class(Local local, Fact message_class);
  std::vector<Move> moves(Local local, EventId event);
  void add_crashes(const Attempt& before, EventId event, const Attempt& whole,
                   std::vector<Move>& found);
  // The restart from that state comes first, and then those that crash and restart again.
  const std::vector<Move>& recoveries(const State& crashed);
  void add_crashes_of_recovery(const Attempt& before, const Attempt& whole,
                               std::vector<std::string>& seen, std::vector<Move>& found);
  static Attempt copy_of(const Attempt& attempt);
  void apply(Attempt& attempt, EventId id, const model::CrashPoint* crash) const;
  // Both of those, with the FieldWatch following the handler.
  Attempt run(const Attempt& before, EventId event, const model::CrashPoint* crash);
  Move finish(const Attempt& attempt);
  // The same, but without `to`.
  Move effects_of(const Attempt& attempt);
  bool within_bounds(const State& state);
  std::string bytes_of(const State& state) const;
  Local intern(const State& state);
  void link_images(std::span<const Local> orbit);

  const Setting& setting_;
  const Symmetry& symmetry_;
  ClientStates& clients_;
  Facts facts_;
  StableVector<State> states_;
  StableVector<Local> images_;
  // A search spends much of its time looking these up. Outgrown rows are kept, since a reader may
  // still be in one.
  StableVector<Row> rows_;
  std::vector<std::vector<std::atomic<Reaction>>> row_storage_;
  std::atomic<Reaction> empty_row_;
  Memo own_reactions_;
  // The first is empty.
  StableVector<std::vector<Move>> moves_;

  // The protocol's handlers run under it.
  std::mutex mutex_;
  FieldWatch field_watch_{*setting_.spec};
  absl::flat_hash_map<std::string, Local> ids_;
  absl::flat_hash_map<std::string, std::vector<Move>> recoveries_;
  std::uint32_t bounds_hit_ = 0;
  sim::HandlerMask handlers_called_ = 0;
};

}  // namespace phi::check
