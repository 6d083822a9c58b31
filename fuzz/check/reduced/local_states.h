// The steps of one process in the reduced search.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "phi/check/storage/symmetry.h"
#include "phi/check/storage/tables.h"
#include "phi/check/storage/transition_cache.h"
#include "phi/sim/step.h"

namespace phi::check {

// A node state together with the messages that are in flight to it.
struct LocalState {
  Ref node = 0;
  // The id of a sorted list of messages. It is 0 for a node that orders its messages, since
  // handling() tells which of the inbox that node has had.
  std::uint32_t in_flight = 0;

  std::uint64_t key() const { return std::uint64_t{in_flight} << 32 | node; }
  bool operator==(const LocalState&) const = default;
  bool operator<(const LocalState& other) const { return key() < other.key(); }
};

// Any thread may call any function.
class LocalStates {
 public:
  struct Step {
    EventId event;
    Transition transition;
    std::uint32_t in_flight = 0;

    LocalState to() const { return {transition.to, in_flight}; }
  };
  enum class Status : std::uint8_t {
    kBusy,
    kAtRest,
    kDiscarding,  // it can discard a message, and that is its only step
  };

  LocalStates(const Setting& setting, TransitionCache& cache);

  // Replaces `steps` with those of the local state. `inbox` is sorted, and holds the messages that
  // may be delivered besides those in flight: duplicates, or all messages of a node that orders
  // them. If `needed` is given, it is set for each of `inbox` that the node may still use.
  Status steps(LocalState local_state, Words inbox, std::vector<Step>& steps,
               std::uint8_t* needed = nullptr);
  // The writers of the messages in flight, if it would be at rest without those. Only for a node
  // that does not order its messages.
  std::optional<ProcessSet> awaited(LocalState local_state) const;
  // Replaces `steps` with the deliveries of one message to these local states. Returns false, with
  // `steps` undefined, unless the node orders its messages and each state acts on this one or lets
  // it wait.
  bool deliver_to_all(std::uint32_t message, std::span<const LocalState> local_states,
                      std::vector<Step>& steps);
  // Sends a message to these local states, which share the inbox.
  void post(std::uint32_t message, std::vector<std::uint32_t>& inbox,
            std::span<LocalState> local_states);
  LocalState renamed(LocalState local_state, Permutation permutation);

  struct Crash {
    // As Step::number.
    std::uint32_t point;
    // How many outputs it takes back.
    std::uint32_t unshown;
  };
  // Calls `visit(to, crash)` for the crashes within a step, or just after it, that may leave
  // another log than a crash before it. That is so of one before any effect only if the step is the
  // start, and of one that takes outputs back only if the step has sent something.
  template <class Visit>
  void for_each_visible_crash(LocalState from, const Step& step, Visit visit) {
    const auto take_outputs_back = [&](Ref to, std::uint32_t point) {
      const model::Process& process = *cache_.representative(to).process;
      if (!loses_outputs_ || process.outputs() == 0 ||
          process.written() == cache_.representative(from.node).process->written()) {
        return;
      }
      for (std::uint32_t unshown = 1; unshown <= process.outputs(); ++unshown) {
        visit(cache_.without_outputs(to, unshown), Crash{point, unshown});
      }
    };
    const bool starts = kind_of(step.event) == EventKind::kStart;
    cache_.for_each_crash(from.node, step.event, step.transition, !starts,
                          [&](Ref to, std::uint32_t point) {
                            visit(to, Crash{point, 0});
                            take_outputs_back(to, point);
                          });
    if (!step.transition.exceeds_bound) take_outputs_back(step.transition.to, sim::Step::kNow);
  }

 private:
  void add_deliveries(LocalState local_state, Words inbox, std::vector<Step>& steps);
  // The list with the message added or removed.
  std::uint32_t changed(std::uint32_t in_flight, std::uint32_t message, bool add);

  TransitionCache& cache_;
  bool ordered_;
  bool duplicates_;
  bool loses_outputs_;
  Pool in_flight_lists_;
  Memo changes_;
};

}  // namespace phi::check
