#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <span>

#include "phi/check/plain/plain_space.h"
#include "phi/sim/step.h"

namespace phi::check {

// A successor that is being written. It is valid until the next one is added.
using Draft = std::span<std::uint32_t>;

// One packed state while its successors are collected. The packed forms of steps read the state
// through this, and add to it.
class Expansion final : private model::InFlight {
 public:
  Expansion(PlainSpace& space, Words state, Visit& visit, Labels* labels);

  Ref ref(ProcessId p) const { return layout.processes[p].node.in(state); }
  const NodeState& node(ProcessId p) const { return cache.representative(ref(p)); }
  Transition transition(const sim::Step& step, EventId event) const {
    return cache.step(ref_at_time_of(step), event);
  }
  // Whether that transition leaves the process as it is, and sets no timers but `own_timer`. With a
  // clock none does, since the same step may do something later.
  bool is_idle(Transition transition, ProcessId p, std::uint32_t own_timer = 0) const {
    return !transition.threw && transition.to == ref(p) && transition.carried == 0 && !clocks &&
           (cache.timers_touched(transition) & ~own_timer) == 0;
  }
  // Those that have a link to p.
  ProcessSet senders(ProcessId p) const { return layout.loops ? all : all.without(p); }
  // The latest moment to which time can pass, as far as it is up to those processes.
  Ticks horizon(ProcessSet processes) const;
  void report(BoundBit bound) { visit_.bounds_hit |= bound; }
  bool may_crash(ProcessId p) const {
    return crashed.without(p).size() < std::min(setting.faults, space.options.max_crashes) &&
           (setting.crashable - dormant).contains(p);
  }
  // Whether the counter allows one more. If a bound of the search forbids it, that is reported.
  bool allows(const Counter& counter) {
    if (!counter.allows(state)) visit_.bounds_hit |= counter.bound;
    return counter.allows(state);
  }

  // Adds a copy of the state as the successor by `step`, for the caller to change.
  Draft add(const sim::Step& step) {
    if (labels_ != nullptr) labels_->of_successors.push_back({step});
    visit_.successors.insert(visit_.successors.end(), state.begin(), state.end());
    return std::span(visit_.successors).last(state.size());
  }

  template <class Change>
  void change_clients(Draft next, Change change) {
    model::Clients changed = space.clients(next);
    change(changed);
    layout.clients.set(next, space.lists.intern(changed.pack()));
  }
  template <class Change>
  void change_clocks(Draft next, Change change) {
    model::Clocks changed = space.clocks(next);
    change(changed);
    layout.clocks.set(next, space.lists.intern(changed.pack()));
  }
  // Call this when p comes up.
  void lose_expired_messages(Draft next, ProcessId p) const;

  // Adds the successor by a step that runs a handler, and one for each crash within that step.
  // `prepare(draft, transition)` makes the changes that are not effects of the handler.
  template <class Prepare>
  void add_event(const sim::Step& step, EventId event, Prepare prepare) {
    add_event(step, ref_at_time_of(step), event, prepare);
  }
  template <class Prepare>
  void add_event(const sim::Step& step, Ref from, EventId event, Prepare prepare) {
    const ProcessId p = step.process;
    const Transition whole = cache.step(from, event);
    if (whole.threw) {
      visit_.found |= model::property_bit(model::kExceptionIndex);
      if (labels_ != nullptr) labels_->throwing.push_back({step});
      return;
    }
    const auto add_successor = [&](Ref to) {
      const Draft next = add(step);
      prepare(next, whole);
      carry_out_effects(next, step, to, whole);
      return next;
    };
    whole.exceeds_bound ? report(kWritesBound) : void(add_successor(whole.to));
    if (!whole.visible || (!may_crash(p) && setting.budgets.restarts == 0)) return;
    cache.for_each_crash(from, event, whole, false, [&](Ref to, std::uint32_t point) {
      if (may_crash(p)) {
        crash(add_successor(to), p);
        if (labels_ != nullptr) labels_->of_successors.back().push_back(sim::Step::crash(p, point));
      }
      if (setting.budgets.restarts == 0) return;
      crash(add_successor(to), p);
      restart_at_once(step, point);
    });
  }

  // `point` is kNow, or that of the crash which this restart directly follows.
  void add_restarts(ProcessId p, std::uint32_t point, bool with_plans = true);
  void crash(Draft next, ProcessId p);
  // Call this last, since it needs `at_rest`.
  void evaluate_properties();

  PlainSpace& space;
  const Setting& setting;
  const Layout& layout;
  TransitionCache& cache;
  const Words state;
  const ProcessSet all;
  ProcessSet crashed;
  ProcessSet dormant;
  // Only if the protocol uses a clock.
  std::optional<model::Clocks> clocks;
  // Neither crashed, halted nor dormant.
  ProcessSet active;
  // The packed forms clear these two. No start, coin, sync or first delivery is enabled:
  bool quiet = true;
  // No step of the fair suffix changes anything:
  bool at_rest = true;

 private:
  Ref ref_at_time_of(const sim::Step& step) const {
    return clocks ? tick(step) : ref(step.process);
  }
  Ref tick(const sim::Step& step) const;
  ProcessSet awaiting(ProcessId from, std::uint32_t number) const override;
  void carry_out_effects(Draft next, const sim::Step& step, Ref to, Transition whole);
  void update_rounds(Draft next, const sim::Step& step, const EffectList& effects,
                     std::uint32_t touched);
  void add_restart(ProcessId p, std::uint32_t point, std::uint32_t unshown, std::uint32_t plan);
  void mark_orphans(Draft next, ProcessId p) const;
  void restart_at_once(const sim::Step& step, std::uint32_t point);
  void deactivate(Draft next, ProcessId p);

  Visit& visit_;
  Labels* labels_;
};

}  // namespace phi::check
