#pragma once

#include <cstddef>
#include <span>

#include "phi/base/random.h"
#include "phi/sim/simulator.h"
#include "phi/sim/step_kind.h"

namespace phi::check {

// Episodes deliver messages in the order of sending or at random. These runs draw each step anew,
// and a third of them prefer the newest message.
void play_unstructured(sim::Simulator& simulator, std::span<const sim::StepKind* const> kinds,
                       base::Random& random, std::size_t length);

}  // namespace phi::check
