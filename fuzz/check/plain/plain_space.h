// The plain search, whose transitions are the steps of the simulator, one at a time.
//
// Copying a simulator for each state would be far too slow. So a state is packed into a few words
// (layout.h): for each process a number from the transition cache, for each link a bit for each
// message, and a counter for each budget. Each kind of step has a packed form (packed_steps.cc), a
// function that does to those words what the kind's module in fuzz/sim/steps does to the simulator.
// An Expansion (expansion.h) collects the successors of one state, and does what all kinds share:
// it runs handlers, carries out their effects, and adds each crash within them.
//
// props/check/lockstep_test.cc holds these successors equal to the simulator's.
#pragma once

#include <optional>
#include <vector>

#include "phi/check/check.h"
#include "phi/check/plain/layout.h"
#include "phi/check/space.h"
#include "phi/check/storage/tables.h"
#include "phi/check/storage/transition_cache.h"
#include "phi/model/clients.h"
#include "phi/model/clocks.h"

namespace phi::check {

// The steps behind the transitions from one state.
struct Labels {
  // For each successor: one step, or a step and the crashes and restarts within it. The plans
  // for such a restart, `unshown` and `writeback`, stand before them.
  std::vector<std::vector<sim::Step>> of_successors;
  // The same where the last handler throws. They have no successor.
  std::vector<std::vector<sim::Step>> throwing;
};

struct PlainSpace final : Space {
  PlainSpace(const Setting& setting, const Options& options, TransitionCache& cache, bool loops)
      : setting(setting), options(options), cache(cache), layout(setting, options, loops) {}

  State initial() override;
  void expand(Words state, Visit& visit) override { expand(state, visit, nullptr); }
  void expand(Words state, Visit& visit, Labels* labels);
  std::vector<sim::Step> run_along(std::span<const State> path,
                                   std::optional<std::size_t> property) override;

  // In a synchronous setting. A timer that is not set has kUnlimited rounds left.
  std::uint32_t rounds_left(Words state, ProcessId p, std::size_t timer) const;
  model::Clients clients(Words state) const;
  model::Clocks clocks(Words state) const;

  const Setting& setting;
  const Options& options;
  TransitionCache& cache;
  const Layout layout;
  Pool lists;
};

}  // namespace phi::check
