// The part of deliver.cc that the step loop inlines.
#pragma once

#include <cstddef>
#include <cstdint>

#include "phi/sim/simulator.h"
#include "phi/sim/step.h"
#include "phi/sim/system_state.h"

namespace phi::sim {

// How many of the messages on a link may be the next to arrive. They are the oldest ones.
[[gnu::always_inline]] inline std::uint32_t deliverable(const Simulator& simulator, ProcessId from,
                                                        ProcessId to) {
  return simulator.may_reorder() ? simulator.network().pending(from, to) : 1;
}

[[gnu::always_inline]] inline void deliver(SystemState& state, const Step step) {
  const ProcessId to = step.process;
  const ProcessId from = step.peer;
  const Network::Arrival arrival = state.network.arrive(from, step.number, to);
  if (arrival == Network::Arrival::kAgain) {
    ++state.spent.duplicates;
  } else {
    ++state.fresh_deliveries;
    state.spent.reorderings += arrival == Network::Arrival::kOvertakes ? 1U : 0U;
  }
  model::Process& process = state.processes[to];
  const EffectList& effects = process.effects();
  const std::size_t carried = process.deliver(state.processes[from], step.number);
  if (carried != 0) state.network.arrive_carried(from, step.number, carried, to);
  state.carry_out_effects(to, effects);
}

}  // namespace phi::sim
