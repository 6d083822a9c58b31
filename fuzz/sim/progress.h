// Telling a run that makes no progress from one that is slow.
//
// A fair suffix gives up after a short patience, which keeps searches fast and traces short. But a
// correct protocol may count many ticks, or retry with a small chance. So before a lack of progress
// is reported, the run is taken again in another simulator and goes on for far longer. If its trace
// ends in `repeat` and one turn of a cycle, it goes round that cycle for as long as doing so is
// possible and fair; otherwise its steps are random. Coins are always flipped anew.
//
// Where messages go on and on, they first get a long stretch to end by themselves, since timeouts
// could otherwise keep a long but finite exchange from ever ending. After that, time passes too.
#pragma once

#include "phi/sim/monitor.h"
#include "phi/sim/simulator.h"

namespace phi::sim {

// `run` has run out of patience for the properties in `lacking`. Returns those that still do not
// come true. The result is the same each time.
Wait run_on(const Simulator& run, model::PropertyMask lacking);

// The step with its message named by how many older ones are on the link, or by kNow if it is not
// there. In that form a step can be taken again in each turn of a cycle.
Step by_position(const Simulator& simulator, Step step);

}  // namespace phi::sim
