#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "phi/core/process.h"
#include "phi/model/global_state.h"
#include "phi/model/process.h"
#include "phi/model/setting.h"
#include "phi/sim/crash_losses.h"
#include "phi/sim/network.h"
#include "phi/sim/step.h"
#include "phi/sim/timers.h"

namespace phi::sim {

// All that a step can change. The modules in steps/ write to it; everyone else reads it through the
// Simulator, which says what each part means. It is a value, so a copy can go on by itself.
//
// A step names a process by its slot, which is its place in `processes`. A message is addressed to
// a name. The first slots have their own numbers as names, and each further one is a twin of one of
// those: a second node under the same name, which gets that name's messages too.
struct SystemState {
  SystemState(const Setting& of, ProcessSet twinned);

  void reset();
  void cancel_crash(ProcessId p);
  void pass_time_until(Ticks moment);
  // Call this when p comes up. A message arrives within `max-delay`, or never.
  void lose_expired_messages(ProcessId p);

  ProcessSet active() const { return all - global.crashed - halted; }
  bool timed() const { return settled_in_round.has_value() || setting.synchronous; }
  bool uses_clock() const { return global.clocks != nullptr; }
  ProcessSet slots_of(ProcessSet names) const {
    for (const ProcessId twin : twins) {
      if (names.contains(processes[twin].name())) names.insert(twin);
    }
    return names;
  }

  // `global` points into this state, so call this on a copy before anything reads it.
  void point_global_here();

  // Hands p an event that is due, and carries out what its handler does.
  void handle(ProcessId p, const core::Event& event) {
    processes[p].take(event);
    carry_out_effects(p);
  }

  // Call this after a handler of p. It posts the new messages, sets the timers, and crashes p if
  // it has passed its crash point.
  [[gnu::always_inline]] void carry_out_effects(ProcessId p) {
    carry_out_effects(p, processes[p].effects());
  }
  // For a caller that has looked the list up before the handler, whose mispredicted branches would
  // hold those loads up.
  [[gnu::always_inline]] void carry_out_effects(ProcessId p, const EffectList& effects) {
    // One branch for the commonest case, a step that did nothing that others could see.
    const std::size_t news = (effects.recipients.size() ^ network.posted(p)) |
                             effects.timers_touched | effects.coin_sides |
                             (effects.halted ? 1U : 0U) | (effects.listener != nullptr ? 1U : 0U) |
                             has_devices_;
    if (news != 0) carry_out_new_effects(p);
  }

  Setting setting;
  // All slots, and those of them that are twins.
  ProcessSet all;
  ProcessSet twins;
  std::vector<model::Process> processes;
  std::vector<int> inputs;
  // The run so far, with the step that is being taken.
  std::vector<Step> steps;
  Network network;
  CrashLosses crash_losses;
  Timers timers;
  model::Clients clients;
  model::Clocks clocks;
  // What properties see. Its `crashed` includes those whose crash step is still due.
  model::GlobalState global;
  Budgets spent;
  std::size_t fresh_deliveries = 0;
  ProcessSet crashed;
  // With the spares that have not joined.
  ProcessSet halted;
  ProcessSet flipping;
  ProcessSet syncing;
  // Those that have sent themselves a message.
  ProcessSet looped;
  // Those that are to crash within a step, and those of them that then restart at once.
  ProcessSet crash_scheduled;
  ProcessSet restart_scheduled;
  // For each process that has reached its crash point, the step that records this.
  std::vector<Step> due_steps;
  // Of those, the ones whose step is a restart. It comes next, and nothing sees them down.
  ProcessSet restart_due;
  // Those whose next restart takes outputs back, and for each of them how many.
  ProcessSet withholding;
  std::vector<std::uint32_t> unshown;
  // Those whose clocks have had an offset.
  ProcessSet ahead;
  std::optional<std::uint64_t> settled_in_round;

 private:
  void carry_out_new_effects(ProcessId p);

  void update_devices(ProcessId p, std::uint32_t timers_touched);
  void follow_clock(ProcessId p);

  std::vector<const model::Process*> shown_;
  // 1 if the protocol has clients, a disk or a clock.
  unsigned has_devices_;
  // For each process, how many of its replies the clients have had.
  std::vector<std::size_t> replies_heard_;
};

}  // namespace phi::sim
