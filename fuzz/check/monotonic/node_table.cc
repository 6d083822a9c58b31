#include "phi/check/monotonic/node_table.h"

#include <tuple>
#include <utility>

#include "phi/core/codec.h"
#include "phi/model/simulated_disk.h"
#include "phi/model/spec.h"

namespace phi::check {

Local NodeTable::add_first(ProcessId p, bool in_last_life) {
  return intern({{p, false, in_last_life}, std::make_unique<model::Process>(setting_, p)});
}

// When a timer is due does not matter here: any that is set may fire.
std::string NodeTable::bytes_of(const Walk& walk) const {
  const model::Process& process = *walk.process;
  const EffectList& effects = process.effects();
  // An opaque input follows from the name of its process.
  const int own_input = setting_.spec->traits.opaque_inputs ? 0 : walk.input;
  std::string bytes =
      to_bytes(std::tuple(walk.self, walk.started, walk.in_last_life, own_input,
                          effects.timers_set(), effects.coin_sides, effects.halted));
  if (!walk.in_last_life) {
    process.encode_state(bytes);
  } else {
    process.node().type().state->encode(process.node().state(), bytes);
    process.disk()->encode_outline(bytes);
  }
  return bytes;
}

Local NodeTable::intern(const Walk& walk) {
  const auto [entry, is_new] = ids_.try_emplace(bytes_of(walk), size());
  if (!is_new) return entry->second;
  State state{walk,
              walk.process->effects().halted,
              model::bounds_exceeded(setting_, *walk.process),
              own_events(walk),
              {}};
  if (setting_.spec->traits.copyable) {
    state.origin.process = walk.process->clone();
    state.origin.process->forget_effects();
  } else {
    state.origin.from = walk.from;
    state.origin.acts = walk.acts;
  }
  return states_.add(std::move(state));
}

std::vector<EventId> NodeTable::own_events(const Walk& walk) const {
  std::vector<EventId> events;
  const auto add = [&](EventKind kind, std::size_t count) {
    for (std::uint32_t i = 0; i < count; ++i) events.push_back(event_id(kind, i));
  };
  const EffectList& effects = walk.process->effects();
  add(EventKind::kStart, walk.started ? 0 : input_count(*setting_.spec));
  for (std::uint32_t timer = 0; timer < kMaxTimers; ++timer) {
    if (effects.timers[timer] != 0) events.push_back(event_id(EventKind::kTimer, timer));
  }
  add(EventKind::kCoin, effects.coin_sides);
  if (const model::SimulatedDisk* disk = walk.process->disk()) {
    add(EventKind::kSync, disk->syncs());
    add(EventKind::kSyncError, setting_.budgets.disk_errors > 0 ? disk->syncs() : 0);
  }
  add(EventKind::kRestart, walk.started && !walk.in_last_life && setting_.budgets.restarts > 0);
  return events;
}

Walk NodeTable::walk_from(Local local) {
  const State& state = states_[local];
  if (state.origin.process) return {state, state.origin.process->clone(), local};
  Spare& spare = spares_[local % kSpares];
  return {state, spare.process && spare.local == local ? std::move(spare.process) : rebuild(local),
          local};
}

void NodeTable::recycle(Walk walk, Local local) {
  if (spares_.empty()) return;
  walk.process->forget_effects();
  spares_[local % kSpares] = {local, std::move(walk.process)};
}

const model::Process& NodeTable::process(Local local) {
  if (spares_.empty()) return *states_[local].origin.process;
  recycle(walk_from(local), local);
  return *spares_[local % kSpares].process;
}

std::unique_ptr<model::Process> NodeTable::rebuild(Local local) const {
  const ProcessId self = states_[local].self;
  std::vector<const Walk*> way;
  for (const Walk* at = &states_[local].origin; !at->acts.empty(); at = &states_[at->from].origin)
    way.push_back(at);
  Walk walk{{self}, std::make_unique<model::Process>(setting_, self)};
  for (; !way.empty(); way.pop_back()) {
    for (const Act& act : way.back()->acts) take(walk, act);
  }
  walk.process->forget_effects();
  return std::move(walk.process);
}

void NodeTable::take(Walk& walk, const Act& act) const {
  const core::Event event =
      kind_of(act.event) == EventKind::kDeliver
          ? core::Event::deliver(facts_[act.event].from, facts_[act.event].value.get())
          : event_of(*setting_.spec, walk.self, act.event);
  walk.started = true;
  if (event.kind == EventKind::kStart) walk.input = static_cast<int>(event.number);
  for (const model::Writeback step : act.plan)
    walk.process->take({EventKind::kWriteback, step.bits});
  if (act.crash) {
    walk.process->take_and_crash(event, *act.crash);
  } else {
    walk.process->take(event);
  }
}

}  // namespace phi::check
