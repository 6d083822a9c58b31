// What it takes for a property to hold in one state. The simulator and every search ask here, since
// a state stands for more than a property sees at first: a client may have taken any of the answers
// to its call, and at rest time goes on.
#pragma once

#include "phi/model/global_state.h"
#include "phi/model/spec.h"

namespace phi::sim {

bool holds_with_any_answers(const model::Property& property, const model::GlobalState& state);

inline bool holds(const model::Property& property, const model::GlobalState& state) {
  if (state.clients != nullptr && state.clients->has_rival_answers()) [[unlikely]]
    return holds_with_any_answers(property, state);
  return property.holds(state);
}

// For an `eventually` property, where no step can follow. With a clock it must be true at some
// moment from now on or, if it is to last, far in the future.
bool holds_at_rest(const model::Property& property, const model::GlobalState& state);

}  // namespace phi::sim
