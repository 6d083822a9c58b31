// Turns a run of the reduced search into the steps of a trace, by finding the silent steps that
// lead from each move to the next.
#pragma once

#include <cstdint>
#include <vector>

#include "phi/check/reduced/local_states.h"
#include "phi/check/storage/transition_cache.h"
#include "phi/model/setting.h"
#include "phi/sim/step.h"

namespace phi::check {

struct ReducedRun {
  struct Move {
    ProcessId process;
    // Its log afterwards.
    std::uint32_t log = 0;
    bool crashes = false;
  };

  std::vector<Move> moves;
  // What happens after the moves: which processes crash, which come to rest, and which throw.
  ProcessSet crashed;
  ProcessSet resting;
  ProcessSet throwing;
  // Those whose messages in flight are lost.
  ProcessSet unheard;
};

// Throws std::invalid_argument if no steps make that run: then a declaration is false.
std::vector<sim::Step> steps_of(const ReducedRun& run, const Setting& setting,
                                TransitionCache& cache, LocalStates& local_states);

}  // namespace phi::check
