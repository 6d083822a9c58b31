// Runs the protocol's handlers for the monotonic search: an event, each crash within it, and each
// way to recover from those.
#pragma once

#include <absl/container/node_hash_map.h>

#include <cstdint>
#include <string>
#include <vector>

#include "phi/check/field_watch.h"
#include "phi/check/monotonic/node_table.h"
#include "phi/sim/warnings.h"

namespace phi::check {

// For one thread at a time.
class MoveFinder {
 public:
  struct Options {
    // The last restart that the budget allows begins a last life.
    bool marks_last_lives = false;
    // If no property reads them, outputs are left out of the moves.
    bool keeps_outputs = true;
  };

  MoveFinder(const Setting& setting, NodeTable& nodes, Facts& facts, ClientStates& clients,
             Options options)
      : setting_(setting), nodes_(nodes), facts_(facts), clients_(clients), options_(options) {}

  // Those that stay within the bounds. The one without a crash comes first. Throws ReadsDisk and
  // NeedsClock.
  std::vector<Move> moves(Local local, EventId event);
  // Without a crash, and whatever the bounds.
  Move plain_move(Local local, EventId event);

  // A bit for each of Spec::bounds that has forbidden a move.
  std::uint32_t node_bounds_hit() const { return node_bounds_hit_; }
  // A BoundBit for each bound on what a crash does to a disk.
  unsigned disk_bounds_hit() const { return disk_bounds_hit_; }
  sim::HandlerMask handlers_called() const { return handlers_called_; }

 private:
  // A move under way. Its acts are those of the walk, from `first_act` on.
  struct Attempt {
    Walk walk;
    std::size_t first_act = 0;
    std::uint32_t restarts = 0;
    bool threw = false;

    Attempt copy() const { return {walk.copy(), first_act, restarts}; }
  };

  Attempt run(Attempt attempt, Act act);
  Move effects_of(const Attempt& attempt);
  Move finish(Attempt& attempt);
  std::vector<Move> crashes(Local local, EventId event, const Attempt& whole, const Move& move);
  const std::vector<Move>& recoveries(const Walk& crashed);
  void add_recoveries(const Attempt& crashed, std::vector<std::string>& seen,
                      std::vector<Move>& found);
  std::vector<model::CrashPlan> plans_for(const Attempt& crashed);
  bool is_within_bounds(std::uint32_t exceeded);

  const Setting& setting_;
  NodeTable& nodes_;
  Facts& facts_;
  ClientStates& clients_;
  Options options_;
  FieldWatch field_watch_{*setting_.spec};
  // By all that a recovery depends on.
  absl::node_hash_map<std::string, std::vector<Move>> recoveries_;
  std::uint32_t node_bounds_hit_ = 0;
  unsigned disk_bounds_hit_ = 0;
  sim::HandlerMask handlers_called_ = 0;
};

}  // namespace phi::check
