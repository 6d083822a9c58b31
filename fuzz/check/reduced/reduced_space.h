// The reduced search, for protocols whose properties read only the logs of processes: their inputs,
// messages and outputs.
//
// A step that adds nothing to its process's log is silent: no other process and no property can
// tell whether it has happened. Most deliveries are silent, and their orders are what makes the
// plain search large. So this search does not choose among them. For each process it keeps a
// closure, the set of all local states that silent steps can have led to, and a global state is one
// closure for each process. A transition is a move: one process adds to its log, and the new
// messages join the closures of their recipients.
//
// A crashed process just takes no more steps, so crashes are left out of the state, and each state
// is evaluated with every set of processes that may have crashed. Only a crash within a step is a
// move, since it leaves a log that no whole step does. With symmetry, each successor is replaced by
// the lowest of its permutations. docs/soundness.md argues that all this is sound.
#pragma once

#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

#include "phi/check/check.h"
#include "phi/check/reduced/closures.h"
#include "phi/check/space.h"

namespace phi::check {

class ReducedSpace final : public Space {
 public:
  // Whether this search covers all that the setting allows.
  static bool suits(const Setting& setting);

  ReducedSpace(const Setting& setting, const Options& options, TransitionCache& cache,
               Symmetry& symmetry, const StopToken& stop);

  State initial() override;
  void expand(Words state, Visit& visit) override;
  std::vector<sim::Step> run_along(std::span<const State> path,
                                   std::optional<std::size_t> property) override;

 private:
  struct Summary {
    ProcessSet crashed_in_step;
    ProcessSet resting;
    ProcessSet throwing;
    bool exceeds_bound = false;
    // Each of these processes comes to rest if it loses the messages of those writers.
    std::vector<std::pair<ProcessId, ProcessSet>> awaiting;
  };

  // Appends the successors, not yet canonical, and to `movers` the process that moves in each.
  Summary summarise(Words state, std::vector<std::uint32_t>& successors,
                    std::vector<ProcessId>* movers = nullptr);
  void add_successor(Words state, ProcessId p, Ref closure, std::vector<std::uint32_t>& successors);
  // Replaces a state with the lowest of its permutations.
  void canonicalise(std::span<std::uint32_t> state) const;
  // Returns the first set of crashed processes with which something was found.
  std::optional<ProcessSet> evaluate(Words state, const Summary& summary, Visit& visit) const;

  const Setting& setting_;
  TransitionCache& cache_;
  Symmetry& symmetry_;
  LocalStates local_states_;
  Closures closures_;
  ProcessSet all_;
  std::size_t max_crashes_;
  // The sets of processes that may have crashed, the smallest first.
  std::vector<ProcessSet> crash_sets_;
};

}  // namespace phi::check
