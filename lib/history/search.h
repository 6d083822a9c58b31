// The search for an order of the calls of one key: Wing and Gong's, depth first, with Lowe's table
// of configurations and his rule that a call takes effect no sooner than some return demands.
//
// A configuration stands just before one return. It has the model's state, and two bits for each
// call that is running: `owed`, if the call has yet to take effect, and `spent`, if it cannot any
// more. A move lets a running call take effect, or passes the return if that call is not owed.
//
// Four reductions hold for every model:
// - A call that gets its reply and leaves the state as it is stops being owed, but is not spent. It
//   can be placed here without any other call noticing, and the choice to place it later remains.
// - A call takes effect only if that changes the state, since otherwise the move only spends it.
// - Of two configurations that differ only in what is spent, one that has spent a superset is
//   dropped, since the other can make all of its moves.
// - Of equal operations of unknown outcome, only the earliest that is not spent is tried. Neither
//   has a reply or a return, so an order stays valid when the two are swapped.
//
// If that search is long, it takes turns with a looser one, in which a call of unknown outcome is
// never spent. That has every order of the true one and far fewer configurations, so if it finds no
// order there is none. An order that it finds means nothing.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "phi/history/any_history.h"
#include "phi/history/budget.h"
#include "phi/history/number_map.h"
#include "phi/history/result.h"
#include "phi/history/states.h"

namespace phi::history {

// What an order must do with a call.
enum class Demand : std::uint8_t {
  kNothing,        // It may take effect while it runs, with any reply, or not at all.
  kRecordedReply,  // It takes effect, with the reply of the history.
  kOtherReply,     // It takes effect, with a reply that is not excluded.
};

// Here a call is its index in `calls`, which are sorted by when they were called.
class Search {
 public:
  struct Goal {
    std::vector<Demand> demands;
    // How many of the returns, from the first, an order must pass.
    std::uint32_t returns = 0;
    std::vector<std::string> excluded_replies;
  };

  struct Outcome {
    Verdict verdict = Verdict::kUnknown;
    Limit limit = Limit::kNone;
    // If there is no order: the call whose return none passes.
    std::uint32_t stuck_at = 0;
  };

  struct Placed {
    std::uint32_t call = 0;
    std::uint32_t state_before = 0;
  };

  Search(AnyHistory& history, std::span<const std::size_t> calls, Budget& budget);

  // Every recorded reply, and every return.
  Goal whole_history() const;
  // Gives up after `max_steps` of its own, or at a limit of the budget.
  Outcome run(const Goal& goal, std::uint64_t max_steps);
  // The order that the last run has found.
  std::vector<Placed> order();

  std::span<const std::size_t> calls() const { return calls_; }
  // How many returns come before that of a call with a reply.
  std::uint32_t rank_of_return(std::uint32_t call) const { return entries_[call].rank; }
  const States& states() const { return states_; }

 private:
  static constexpr std::uint32_t kNone = NumberMap::kAbsent;

  struct CallFacts {
    AnyHistory::Interval interval;
    // Its place among the bits. Calls that do not overlap can share one.
    std::uint32_t slot = kNone;
    std::uint32_t rank = kNone;
    // The last call before it with an equal operation, if both have an unknown outcome.
    std::uint32_t twin = kNone;
  };

  struct Return {
    std::uint32_t call = 0;
    std::uint32_t calls_begun = 0;
  };

  struct Configuration {
    std::uint32_t rank = 0;
    std::uint32_t state = 0;
    std::uint32_t parent = kNone;
    // The call that took effect in the move from the parent, if that did not pass a return.
    std::uint32_t taken = kNone;
    std::uint32_t next_with_hash = kNone;
    bool dominated = false;
    bool tried_first_move = false;
  };

  enum Unknowns : bool { kOnce, kAnyNumberOfTimes };

  Outcome attempt(Unknowns unknowns, std::uint64_t max_steps);
  void assign_slots();
  void find_twins();
  void seek(std::uint32_t rank);

  std::uint64_t* owed(std::uint32_t id) { return &bits_[2 * words_ * id]; }
  std::uint64_t* spent(std::uint32_t id) { return owed(id) + words_; }
  std::uint32_t add_child(std::uint32_t parent);
  // The state after the call, or kNone if its reply is not what the goal demands.
  std::uint32_t state_after(std::uint32_t state, std::uint32_t call);
  void begin_calls(std::uint32_t id, std::uint32_t first, std::uint32_t end);
  void pass_return(std::uint32_t from);
  void take(std::uint32_t from, std::uint32_t call);
  void take_others(std::uint32_t from);
  // Puts the newest configuration on the stack, or drops it if it is dominated.
  void keep_if_new();
  Limit passed_limit();

  AnyHistory& history_;
  std::span<const std::size_t> calls_;
  Budget& budget_;
  States states_;
  std::vector<CallFacts> entries_;
  std::vector<Return> returns_;
  std::size_t words_ = 0;
  bool has_unknowns_ = false;

  // The call in each slot just before the return of rank `cursor_`.
  std::vector<std::uint32_t> running_;
  std::uint32_t cursor_ = 0;

  const Goal* goal_ = nullptr;
  Unknowns unknowns_ = kOnce;
  std::uint64_t first_step_ = 0;
  std::uint64_t max_steps_ = 0;
  std::vector<Configuration> configurations_;
  std::vector<std::uint64_t> bits_;
  // By the hash of all but `spent`: the first of a list.
  NumberMap by_hash_;
  std::vector<std::uint32_t> stack_;
};

}  // namespace phi::history
