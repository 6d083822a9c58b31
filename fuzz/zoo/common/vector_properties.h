// What must be true of any vector consensus, whose nodes output one view.
#pragma once

#include "phi/core/group.h"
#include "phi/protocol.h"

namespace phi::protocols {

inline Group group_of(const Setting& setting) { return {setting.processes, setting.faults}; }

// Takes the sizes that a Group takes. Its members write to logs that outlive them.
template <class N>
Protocol<N>& as_group(Protocol<N>& protocol) {
  return protocol.processes(3, kMaxProcesses).validate(group_of).shared_memory();
}

template <class N>
Protocol<N>& as_vector_protocol(Protocol<N>& protocol) {
  return as_group(protocol).symmetric().judged_by_effects();
}

// No two of `among` have decided different vectors.
template <class N>
bool agree(const World<N>& world, ProcessSet among) {
  ProcessId first;
  const typename N::Output* agreed = nullptr;
  for (const ProcessId p : among) {
    const auto* decision = world.decision(p);
    if (decision == nullptr) continue;
    if (agreed == nullptr) {
      first = p;
      agreed = decision;
    } else if (*decision != *agreed) {
      return world.fail(first, " decides ", *agreed, ", but ", p, " decides ", *decision);
    }
  }
  return true;
}

template <class N>
bool validity(const World<N>& world) {
  for (const ProcessId p : world.all()) {
    const auto* decision = world.decision(p);
    if (decision == nullptr) continue;
    if (decision->height() + world.faults() < world.processes()) {
      return world.fail(p, " decides ", *decision, ", which has fewer than n − f entries");
    }
    for (const ProcessId q : decision->known()) {
      if (world.input(q) == static_cast<int>((*decision)[q])) continue;
      return world.fail(p, " decides ", *decision, ", but that is not the input of ", q);
    }
  }
  return true;
}

template <class N>
bool termination(const World<N>& world) {
  for (const ProcessId p : world.uncrashed()) {
    if (world.decision(p) == nullptr) return world.fail(p, " has not decided");
  }
  return true;
}

}  // namespace phi::protocols
