// The states of single processes for the monotonic search, and the moves between them. Each move is
// found once, when it is first asked for.
//
// Symmetry needs no declaration here. Each handler also runs in every renamed state, and the
// results must be renamings of each other. If they ever are not, the search begins again without
// it.
#pragma once

#include <atomic>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <mutex>
#include <span>
#include <vector>

#include "phi/check/monotonic/client_states.h"
#include "phi/check/monotonic/facts.h"
#include "phi/check/monotonic/move_finder.h"
#include "phi/check/monotonic/node_table.h"
#include "phi/check/storage/symmetry.h"
#include "phi/model/spec.h"

namespace phi::check {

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
  LocalGraph(const Setting& setting, const Symmetry& symmetry, ClientStates& clients,
             MoveFinder::Options options);

  // The processes' first states. With last lives, there is one such row for each choice of the
  // processes that may restart.
  const std::vector<std::vector<Local>>& beginnings() const { return beginnings_; }
  const NodeTable::State& operator[](Local local) const { return nodes_[local]; }
  Local image(Local local, Permutation permutation) const {
    return images_[local * symmetry_.size() + permutation];
  }
  const Facts& facts() const { return facts_; }
  ClientStates& clients() const { return clients_; }

  // Any thread may call this, and read what it leads to. Throws NotSymmetric, ReadsDisk and
  // NeedsClock.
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
  Obsolete obsolete(Local local, Fact message);

  // Holds what the protocol has declared obsolete to what its nodes do, in a seeded sample of the
  // moves so far. Throws std::invalid_argument if it is false.
  void test_obsolete();

  std::size_t size() const { return nodes_.size(); }
  const MoveFinder& finder() const { return finder_; }

 private:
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
  std::vector<Local> add_first_states(bool in_last_life);
  void grow_tables();
  void link_images(std::span<const Local> orbit);

  const Setting& setting_;
  const Symmetry& symmetry_;
  ClientStates& clients_;
  Facts facts_;
  NodeTable nodes_{setting_, facts_};
  MoveFinder finder_;
  std::vector<std::vector<Local>> beginnings_;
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
};

}  // namespace phi::check
