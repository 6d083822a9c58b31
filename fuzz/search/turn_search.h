// A search among schedules of turns. It keeps those that end in a rare transition. It then changes
// some of their turns and adds more, so that the rare step comes again in other surroundings. A bug
// that needs two rare things is thus found in about the sum of their times, and not the product.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "fuzz/search/rare_events.h"
#include "fuzz/search/schedule.h"
#include "fuzz/search/transitions.h"
#include "fuzz/swarm/turn.h"
#include "fuzz/swarm/turn_player.h"
#include "phi/base/random.h"
#include "phi/sim/simulator.h"

namespace phi::fuzz {

class TurnSearch {
 public:
  // The setting must suit turns.
  explicit TurnSearch(sim::Simulator& simulator) : simulator_(simulator) {}

  static bool is_of_turns(const Schedule& schedule);

  // It is valid until the next call.
  const Schedule& propose(base::Random& random);
  // Takes the steps of a schedule of turns, as fuzz::run does, up to its fair suffix.
  void play(const Schedule& schedule);
  // From the transitions of that run. True if one of them had never been seen.
  bool learn(std::span<const Transition> transitions, base::Random& random);

 private:
  void change(const swarm::TurnMix& mix, base::Random& random);
  void insert(std::size_t at, const swarm::TurnMix& mix, base::Random& random);

  sim::Simulator& simulator_;
  swarm::TurnPlayer player_{simulator_};
  std::vector<RareEvents<Choice>> events_{Transition::kAspects,
                                          RareEvents<Choice>({.rivals = 24, .growth = 8})};
  // The kept choices that the last proposal was made from.
  std::vector<Choice> parent_;
  Schedule proposal_;
  // Of the last run: the turns that did something, its length after each, and its length before the
  // first turn that differs from the parent's.
  Schedule played_;
  std::vector<std::size_t> ends_;
  std::size_t known_ = 0;
};

}  // namespace phi::fuzz
