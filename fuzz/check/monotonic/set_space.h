// The successors of a state of the monotonic search. After each move, all eager moves are taken
// and obsolete messages are forgotten.
//
// A move is silent if it adds no fact, and no client has a part in it. Nobody else can tell that it
// was made, so it can wait until its process makes one that is not. A successor is some silent
// moves of one process, and then that. It is left out if the last of the silent moves could as well
// come afterwards.
#pragma once

#include <array>
#include <cstdint>
#include <deque>
#include <optional>
#include <span>
#include <vector>

#include "phi/check/monotonic/antichains.h"
#include "phi/check/monotonic/local_graph.h"
#include "phi/check/monotonic/output_judge.h"

namespace phi::check {

// A move as it was taken, for a witness.
struct Taken {
  EventId event;
  const Move* move;
};

// One thread's.
class SetSpace {
 public:
  class Visitor {
   public:
    virtual ~Visitor() = default;
    // It may change the successor. One that violates something may be silent. False ends the calls.
    virtual bool visit(SetState& successor, model::PropertyMask violated) = 0;
    // Whether the successors of this state, after silent moves, are seen to anyway.
    virtual bool is_covered(SetState& /*state*/) { return false; }
  };

  SetSpace(const Setting& setting, const Symmetry& symmetry, LocalGraph& graph,
           Histories& histories, model::PropertyMask properties)
      : setting_(setting),
        symmetry_(symmetry),
        graph_(graph),
        judge_(setting, graph, symmetry, histories, properties) {}

  LocalGraph& graph() const { return graph_; }
  const OutputJudge& judge() const { return judge_; }

  model::PropertyMask violated_at_first() {
    return judge_.violated_at_first(graph_.beginnings()[0]);
  }

  // With `taken`, each visit finds the moves that lead to its successor there.
  void for_each_successor(const SetState& state, Visitor& visitor, std::vector<Taken>* taken);

  // Renames the processes so that all states which differ only in their names come out equal.
  void make_canonical(SetState& state);

 private:
  // A state that silent moves lead to.
  struct Stop {
    SetState state;
    std::vector<Taken> taken;
    bool is_covered = false;
    // The stop before it, if any, and the silent move from there.
    const Stop* previous = nullptr;
    Taken last = {};
    // Its moves that are not silent.
    std::vector<Taken> loud;
  };

  bool try_events(Stop& stop, ProcessId p, Visitor& visitor);
  bool try_event(Stop& stop, ProcessId p, EventId event, Visitor& visitor);
  bool can_come_sooner(const Stop& stop, Taken step);
  void add_stop(const Stop& previous, Taken last, Visitor& visitor);
  std::optional<Spent> spend(Spent spent, EventId event, const Move& move) const;
  bool take(const SetState& state, EventId event, const Move& move);
  void tell_clients(EventId event, const Move& move);
  void make(EventId event, const Move& move);
  void revisit(ProcessId p);
  void add_pending();
  Fact& settled(Fact fact) { return settled_[fact * 0x9E3779B1U >> (32 - kSettledBits)]; }

  static constexpr int kSettledBits = 10;

  const Setting& setting_;
  const Symmetry& symmetry_;
  LocalGraph& graph_;
  OutputJudge judge_;

  // Those past `stop_count_` are kept for their memory.
  std::deque<Stop> stops_{1};
  std::size_t stop_count_ = 0;
  SetState next_;
  model::PropertyMask violated_ = 0;
  bool silent_ = false;
  std::vector<Taken>* taken_ = nullptr;
  // Some of the facts that would add nothing to any successor of the state, each at its hash: those
  // that it has, and those that are obsolete in it. Most facts that a move makes are among them.
  std::array<Fact, 1 << kSettledBits> settled_{};
  // Facts that have been made, and are not yet in next_.
  std::vector<Fact> pending_;
  // The classes among them that only stand for messages which were there, and so are no news.
  std::vector<Fact> replacing_;
  std::vector<Permutation> lowest_;
  std::vector<Fact> renamed_;
  std::vector<Fact> best_;
};

}  // namespace phi::check
