// A naive search, to hold the real ones to. It keeps whole states, takes the simulator's own steps,
// and reaches each state by replaying its run. It has no reduction, and shares nothing with
// fuzz/check.
#pragma once

#include <cstddef>
#include <functional>

#include "phi/model/setting.h"
#include "phi/sim/simulator.h"

namespace phi::props {

// Shows the setting's `at_end` and `eventually` properties each state that it reaches, without
// leaving those that `is_within` accepts. Returns whether it has reached them all.
//
// It expands no more than `most` states, and those first whose nodes it has seen least often. So it
// gets deep even where it cannot end.
bool search_naively(const Setting& setting, std::size_t most,
                    const std::function<bool(const sim::Simulator&)>& is_within);

}  // namespace phi::props
