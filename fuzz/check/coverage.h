#pragma once

#include <algorithm>
#include <span>

#include "phi/model/setting.h"
#include "phi/sim/step.h"
#include "phi/sim/step_kind.h"

namespace phi::check {

// A kind of step that can occur in the setting and is not among `covered`, or null. A search that
// left such a kind out could call a property proved that the simulator can violate.
inline const sim::StepKind* uncovered_kind(const Setting& setting,
                                           std::span<const sim::Step::Kind> covered) {
  for (const sim::StepKind* kind : sim::kinds_in(setting)) {
    if (std::ranges::find(covered, kind->facts.kind) == covered.end()) return kind;
  }
  return nullptr;
}

}  // namespace phi::check
