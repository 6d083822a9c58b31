// What every way of making runs needs in order to pick a step.
#pragma once

#include <cstddef>
#include <vector>

#include "phi/sim/step_kind.h"

namespace phi::swarm {

// Those of sim::generic_kinds() with that role which occur in the setting, and may come at any
// moment. An offset comes at the start of a run, and the others that are left out with a crash.
inline std::vector<const sim::StepKind*> free_kinds(const Setting& setting,
                                                    sim::StepKind::Role role) {
  std::vector<const sim::StepKind*> kinds;
  for (const sim::StepKind* kind : sim::generic_kinds()) {
    const sim::StepKind::Facts& facts = kind->facts;
    if (facts.role == role && kind->occurs_in(setting) && !facts.is_part_of_crash &&
        facts.kind != sim::Step::Kind::kOffset && facts.kind != sim::Step::Kind::kWriteback) {
      kinds.push_back(kind);
    }
  }
  return kinds;
}

// The first member of a set that is not empty, from `wanted` on and round.
inline ProcessId nearest(ProcessSet among, std::size_t wanted) {
  const ProcessSet later = among - ProcessSet::all(wanted);
  return (later.empty() ? among : later).front();
}

}  // namespace phi::swarm
