#include "phi/sim/system_state.h"

#include <algorithm>
#include <bit>
#include <stdexcept>
#include <utility>

#include "phi/model/simulated_disk.h"
#include "phi/model/spec.h"

namespace phi::sim {

SystemState::SystemState(const Setting& of, ProcessSet twinned)
    : setting(of),
      all(ProcessSet::all(of.processes + twinned.size())),
      twins(all - ProcessSet::all(of.processes)),
      inputs(all.size()),
      network(all.size()),
      crash_losses(all.size()),
      timers(all.size()),
      clocks(of, all.size()),
      due_steps(all.size()),
      unshown(all.size()),
      has_devices_(of.spec->traits.takes_calls || of.spec->traits.has_disk ||
                   of.spec->uses_clock()),
      replies_heard_(all.size()) {
  if (twins.size() != twinned.size() || !(all - twins).includes(twinned)) {
    throw std::invalid_argument("a twin needs a name of the group, and one of the 64 slots");
  }
  processes.reserve(all.size());
  for (const ProcessSet names : {all - twins, twinned}) {
    for (const ProcessId name : names) processes.emplace_back(setting, name);
  }
  point_global_here();
}

void SystemState::point_global_here() {
  shown_.clear();
  for (const model::Process& process : processes) shown_.push_back(&process);
  global.setting = &setting;
  global.processes = shown_;
  global.inputs = inputs;
  global.cut_off = network.cut_off();
  global.in_flight = &network;
  if (setting.spec->traits.takes_calls) global.clients = &clients;
  if (setting.spec->uses_clock()) global.clocks = &clocks;
}

void SystemState::reset() {
  for (model::Process& process : processes) process.reset();
  steps.clear();
  network.reset();
  crash_losses.reset();
  timers.reset();
  spent = Budgets::none();
  fresh_deliveries = 0;
  global.requests = 0;
  global.started = global.crashed = withholding = ahead = {};
  crashed = crash_scheduled = restart_scheduled = restart_due = flipping = syncing = looped = {};
  halted = global.dormant = all - slots_of(setting.members());
  settled_in_round.reset();
  if (has_devices_ == 0) return;
  clients.reset();
  clocks.reset();
  std::ranges::fill(replies_heard_, 0);
  if (uses_clock()) pass_time_until(0);
}

void SystemState::pass_time_until(Ticks moment) {
  clocks.advance_to(moment);
  timers.advance_to(static_cast<std::uint64_t>(moment));
  for (const ProcessId p : all) follow_clock(p);
}

void SystemState::follow_clock(ProcessId p) {
  processes[p].effects().now = clocks.read(p);
  for (std::uint32_t rest = clocks.armed(p); rest != 0; rest &= rest - 1) {
    const auto timer = static_cast<std::size_t>(std::countr_zero(rest));
    timers.move(p, timer, static_cast<std::uint64_t>(clocks.due(p, timer)));
  }
}

void SystemState::lose_expired_messages(ProcessId p) {
  if (!uses_clock()) return;
  for (const ProcessId from : all) {
    while (network.pending(from, p) > 0 &&
           clocks.has_expired(from, network.nth_pending(from, p, 0))) {
      network.lose(from, network.nth_pending(from, p, 0), p);
    }
  }
}

void SystemState::cancel_crash(ProcessId p) {
  processes[p].disarm();
  crash_scheduled.erase(p);
  restart_scheduled.erase(p);
}

void SystemState::carry_out_new_effects(ProcessId p) {
  model::Process& process = processes[p];
  EffectList& effects = process.effects();
  if (const auto crash = process.armed() ? process.crash_if_due() : std::nullopt) {
    const bool restarts = restart_scheduled.contains(p);
    // A restart within a step is marked as such in any case, since it must come next.
    const std::uint32_t point =
        crash->undid_something || restarts ? crash->point.pack() : Step::kNow;
    due_steps[p] = restarts ? Step::restart(p, point) : Step::crash(p, point);
    if (restarts) restart_due.insert(p);
    global.crashed.insert(p);
    cancel_crash(p);
  }
  for (std::uint32_t i = network.posted(p); i < process.written(); ++i) {
    const ProcessSet recipients = slots_of(effects.recipients[i]);
    network.post(p, recipients);
    looped |= recipients & ProcessSet{p};
  }
  const std::uint32_t timers_touched = effects.timers_touched;
  if (timers_touched != 0) timers.update(p, effects, steps.size());
  if (has_devices_ != 0) update_devices(p, timers_touched);
  if (effects.coin_sides != 0) flipping.insert(p);
  if (effects.halted) halted.insert(p);
}

[[gnu::noinline]] void SystemState::update_devices(ProcessId p, std::uint32_t timers_touched) {
  const model::Process& process = processes[p];
  const EffectList& effects = process.effects();
  if (replies_heard_[p] != effects.answers.size()) {
    clients.hear(
        p, std::exchange(replies_heard_[p], effects.answers.size()),
        [&](ProcessId q) -> const model::Process& { return processes[q]; },
        setting.rules.judges_every_answer);
  }
  process.disk() != nullptr&& process.disk()->syncs() > 0 ? syncing.insert(p) : syncing.erase(p);
  if (!uses_clock()) return;
  clocks.note_event(p, effects, timers_touched);
  if (timers_touched != 0) follow_clock(p);
}

}  // namespace phi::sim
