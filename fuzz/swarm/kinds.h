// What every way of making runs needs in order to pick a step.
#pragma once

#include <cstddef>
#include <vector>

#include "phi/base/random.h"
#include "phi/sim/step_kind.h"

namespace phi::swarm {

// These are drawn at the start of a run, or along with a crash.
inline bool has_its_own_moment(const sim::StepKind::Facts& facts) {
  return facts.kind == sim::Step::Kind::kOffset || facts.is_part_of_crash;
}

// Those of sim::generic_kinds() with that role which occur in the setting, and may come at any
// moment. A writeback means something only to a restart, and is drawn with that.
inline std::vector<const sim::StepKind*> free_kinds(const Setting& setting,
                                                    sim::StepKind::Role role) {
  std::vector<const sim::StepKind*> kinds;
  for (const sim::StepKind* kind : sim::generic_kinds()) {
    const sim::StepKind::Facts& facts = kind->facts;
    if (facts.role == role && kind->occurs_in(setting) && !has_its_own_moment(facts) &&
        facts.kind != sim::Step::Kind::kWriteback) {
      kinds.push_back(kind);
    }
  }
  return kinds;
}

// So many random members, or all if there are no more.
inline ProcessSet some_of(ProcessSet among, std::size_t count, base::Random& random) {
  while (among.size() > count) among.erase(random.member(among));
  return among;
}

// The first member of a set that is not empty, from `wanted` on and round.
inline ProcessId nearest(ProcessSet among, std::size_t wanted) {
  const ProcessSet later = among - ProcessSet::all(wanted);
  return (later.empty() ? among : later).front();
}

}  // namespace phi::swarm
