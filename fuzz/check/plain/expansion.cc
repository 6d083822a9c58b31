#include "phi/check/plain/expansion.h"

#include <bit>
#include <vector>

#include "phi/check/state_monitor.h"
#include "phi/model/simulated_disk.h"

namespace phi::check {

using sim::Step;

Expansion::Expansion(PlainSpace& space, Words state, Visit& visit, Labels* labels)
    : space(space),
      setting(space.setting),
      layout(space.layout),
      cache(space.cache),
      state(state),
      all(ProcessSet::all(setting.processes)),
      visit_(visit),
      labels_(labels) {
  for (const ProcessId p : all) {
    if (layout.processes[p].crashed.in(state) != 0) crashed.insert(p);
    if (layout.processes[p].dormant.in(state) != 0) dormant.insert(p);
    if (!(crashed | dormant).contains(p) && !node(p).halted) active.insert(p);
  }
  if (layout.clocks.mask != 0) clocks = space.clocks(state);
}

// The state of the step's process, with its clock as the handler will read it.
Ref Expansion::tick(const Step& step) const {
  model::Clocks then = space.clocks(state);
  if (step.kind == Step::Kind::kTimer) then.advance_to(then.due(step.process, step.number));
  const auto now = static_cast<std::uint32_t>(then.read(step.process));
  return cache.step(ref(step.process), event_id(EventKind::kTick, now)).to;
}

Ticks Expansion::horizon(ProcessSet processes) const {
  return clocks.value().horizon(processes, [&](ProcessId from, ProcessId to) {
    const std::uint32_t in_flight = layout.link(from, to).in_flight.in(state);
    return static_cast<std::uint32_t>(in_flight == 0 ? 0 : std::countr_zero(in_flight) + 1);
  });
}

void Expansion::lose_expired_messages(Draft next, ProcessId p) const {
  if (!clocks) return;
  for (const ProcessId from : senders(p)) {
    const Field& in_flight = layout.link(from, p).in_flight;
    std::uint32_t rest = in_flight.in(next);
    while (rest != 0 &&
           clocks->has_expired(from, static_cast<std::uint32_t>(std::countr_zero(rest) + 1))) {
      rest &= rest - 1;
    }
    in_flight.set(next, rest);
  }
}

ProcessSet Expansion::awaiting(ProcessId from, std::uint32_t number) const {
  ProcessSet found;
  for (const ProcessId to : all) {
    if ((layout.link(from, to).in_flight.in(state) >> (number - 1) & 1) != 0) found.insert(to);
  }
  return found;
}

void Expansion::carry_out_effects(Draft next, const Step& step, Ref to, Transition whole) {
  const ProcessId p = step.process;
  const NodeState& after = cache.representative(to);
  const EffectList& effects = *after.effects;
  const EffectList& before = *node(p).effects;
  layout.processes[p].node.set(next, to);
  for (std::size_t i = before.recipients.size(); i < effects.recipients.size(); ++i) {
    if (effects.recipients[i].contains(p) && !layout.loops) throw NeedsLoops();
    for (const ProcessId q : effects.recipients[i]) {
      const Layout::Link& link = layout.link(p, q);
      const bool gone_for_good =
          !(active | dormant).contains(q) && q != p && !layout.restarts.allows(next);
      if (link.cut.in(next) != 0 || gone_for_good) continue;
      link.in_flight.set(next, link.in_flight.in(next) | 1U << i);
    }
  }
  if (layout.clients.mask != 0 && effects.answers.size() > before.answers.size()) {
    const auto process_of = [&](ProcessId q) -> const model::Process& {
      return *(q == p ? after : node(q)).process;
    };
    change_clients(next, [&](model::Clients& clients) {
      clients.hear(p, before.answers.size(), process_of, setting.rules.judges_every_answer);
    });
  }
  if ((layout.rounds.mask | layout.clocks.mask) != 0) {
    const bool fires = step.kind == Step::Kind::kTimer;
    const std::uint32_t touched = cache.timers_touched(whole) | (fires ? 1U << step.number : 0);
    if (clocks) {
      change_clocks(next, [&](model::Clocks& changed) {
        if (fires) changed.advance_to(changed.due(p, step.number));
        changed.note_event(p, effects, touched);
      });
    } else {
      update_rounds(next, step, effects, touched);
    }
  }
  if (after.halted) deactivate(next, p);
}

// Lets the rounds pass until a timer that fires, and then sets the timers that the step touched.
void Expansion::update_rounds(Draft next, const Step& step, const EffectList& effects,
                              std::uint32_t touched) {
  const Words before = space.lists[layout.rounds.in(next)];
  std::vector<std::uint32_t> rounds(before.begin(), before.end());
  if (step.kind == Step::Kind::kTimer) {
    const std::uint32_t passed = space.rounds_left(next, step.process, step.number);
    for (std::uint32_t& left : rounds) left -= left == kUnlimited ? 0 : passed;
  }
  for (; touched != 0; touched &= touched - 1) {
    const auto timer = static_cast<std::size_t>(std::countr_zero(touched));
    const std::size_t at = timer * all.size() + step.process;
    if (at >= rounds.size() && effects.timers[timer] == 0) continue;
    if (at >= rounds.size()) rounds.resize(at + 1, kUnlimited);
    rounds[at] = effects.timers[timer] == 0 ? kUnlimited : effects.timers[timer];
  }
  while (!rounds.empty() && rounds.back() == kUnlimited) rounds.pop_back();
  layout.rounds.set(next, space.lists.intern(rounds));
}

void Expansion::mark_orphans(Draft next, ProcessId p) const {
  for (const ProcessId to : layout.loses_messages ? all : ProcessSet()) {
    layout.link(p, to).orphaned.set(next, layout.link(p, to).in_flight.in(next));
  }
}

void Expansion::add_restarts(ProcessId p, std::uint32_t point, bool with_plans) {
  if ((!node(p).started && !crashed.contains(p)) || !allows(layout.restarts)) return;
  std::size_t plans = 0;
  if (with_plans && layout.writebacks.allows(state)) {
    const sim::CrashPlans& of_disk = cache.crash_plans(ref(p));
    if (of_disk.too_many_changes) report(kUnsyncedBound);
    if (of_disk.too_long_a_write) report(kTornBytesBound);
    plans = of_disk.plans.size();
  }
  // A process that has crashed by a step of its own loses outputs by steps of their own too.
  const bool loses_outputs =
      with_plans && layout.loses_outputs && (point != Step::kNow || !crashed.contains(p));
  const std::size_t outputs = loses_outputs ? node(p).process->outputs() : 0;
  for (std::uint32_t unshown = 0; unshown <= outputs; ++unshown) {
    for (std::uint32_t plan = 0; plan <= plans; ++plan) add_restart(p, point, unshown, plan);
  }
}

void Expansion::add_restart(ProcessId p, std::uint32_t point, std::uint32_t unshown,
                            std::uint32_t plan) {
  const auto revive = [&](Draft next, Transition) {
    layout.restarts.count(next);
    if (plan != 0) layout.writebacks.count(next);
    layout.processes[p].crashed.set(next, 0);
    lose_expired_messages(next, p);
    mark_orphans(next, p);
    for (const ProcessId from : layout.loses_messages ? all : ProcessSet()) {
      layout.link(from, p).interrupted.set(next, layout.link(from, p).in_flight.in(next));
    }
  };
  const Step restart = Step::restart(p, point);
  if (!node(p).started) return revive(add(Step::restart(p)), Transition());
  const std::size_t successors = labels_ == nullptr ? 0 : labels_->of_successors.size();
  const std::size_t throwing = labels_ == nullptr ? 0 : labels_->throwing.size();
  add_event(restart, cache.without_outputs(ref_at_time_of(restart), unshown),
            event_id(EventKind::kRestart, plan), revive);
  if (labels_ == nullptr) return;
  std::vector<Step> plans;
  if (unshown != 0) plans.push_back({Step::Kind::kUnshown, p, {}, unshown});
  if (plan != 0) {
    for (const model::Writeback part : cache.crash_plans(ref(p)).plans[plan - 1]) {
      plans.push_back({Step::Kind::kWriteback, p, {}, part.bits});
    }
  }
  for (const std::span added : {std::span(labels_->of_successors).subspan(successors),
                                std::span(labels_->throwing).subspan(throwing)}) {
    for (std::vector<Step>& steps : added) steps.insert(steps.begin(), plans.begin(), plans.end());
  }
}

// In the last successor, the process has just crashed within that step. This replaces it with the
// states after the restart, since the one in between may have more processes down than the setting
// allows.
void Expansion::restart_at_once(const Step& step, std::uint32_t point) {
  const auto last = visit_.successors.end() - static_cast<std::ptrdiff_t>(state.size());
  const State between(last, visit_.successors.end());
  visit_.successors.erase(last, visit_.successors.end());
  Labels rest;
  // A plan stands before the step. If that is a restart too, it is the one to use it.
  Expansion(space, between, visit_, labels_ == nullptr ? nullptr : &rest)
      .add_restarts(step.process, point, step.kind != Step::Kind::kRestart);
  if (labels_ == nullptr) return;
  labels_->of_successors.pop_back();
  for (const auto list : {&Labels::of_successors, &Labels::throwing}) {
    for (std::vector<Step>& steps : rest.*list) {
      steps.insert(std::ranges::find(steps, Step::Kind::kRestart, &Step::kind), step);
      (labels_->*list).push_back(std::move(steps));
    }
  }
}

void Expansion::crash(Draft next, ProcessId p) {
  layout.processes[p].crashed.set(next, 1);
  mark_orphans(next, p);
  deactivate(next, p);
}

// Stops the timers of a process that has crashed or halted. If no restart is left, the messages to
// it can never matter, and forgetting them makes more states equal.
void Expansion::deactivate(Draft next, ProcessId p) {
  if (layout.rounds.mask != 0) update_rounds(next, Step::crash(p), {}, ~0U);
  if (clocks) change_clocks(next, [&](model::Clocks& changed) { changed.stop(p); });
  if (layout.restarts.allows(next)) return;
  layout.processes[p].timers.field.set(next, 0);
  layout.processes[p].syncs.field.set(next, 0);
  for (const ProcessId from : all) {
    layout.link(from, p).in_flight.set(next, 0);
    layout.link(from, p).arrived.set(next, 0);
  }
}

void Expansion::evaluate_properties() {
  StateMonitor monitor(setting);
  for (const ProcessId p : all) monitor.set_process(p, cache.log(node(p).log), *node(p).process);
  std::vector<ProcessSet> cut_off(setting.budgets.cuts > 0 ? all.size() : 0);
  for (const ProcessId to : ProcessSet::all(cut_off.size())) {
    for (const ProcessId from : all) {
      if (layout.link(from, to).cut.in(state) != 0) cut_off[to].insert(from);
    }
  }
  const model::Clients clients = layout.clients.mask == 0 ? model::Clients() : space.clients(state);
  model::GlobalState& global_state = monitor.global_state();
  global_state.cut_off = cut_off;
  global_state.crashed = crashed;
  global_state.dormant = dormant;
  global_state.requests = layout.requests.field.in(state);
  global_state.in_flight = this;
  global_state.clients = &clients;
  if (clocks) global_state.clocks = &*clocks;
  monitor.evaluate(at_rest, visit_);
  if (!at_rest || !crashed.empty() || layout.restarts.field.in(state) != 0) return;
  for (const ProcessId p : all) visit_.outcome.push_back(node(p).log);
}

}  // namespace phi::check
