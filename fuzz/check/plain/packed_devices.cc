#include "phi/check/plain/packed_devices.h"

#include <algorithm>
#include <new>

#include "phi/model/simulated_disk.h"

namespace phi::check {
namespace {

using model::Clients;
using model::Clocks;
using sim::Step;

bool is_running(const Expansion& now, ProcessId p) {
  return now.active.contains(p) && now.node(p).started;
}

// Nothing has happened yet, to a process or to a clock.
bool is_at_outset(const Expansion& now) {
  return now.clocks &&
         std::ranges::all_of(now.all,
                             [&](ProcessId p) {
                               return !now.node(p).started && now.clocks->read(p) == 0 &&
                                      now.clocks->pace(p) == Clocks::Pace::kTrue;
                             }) &&
         now.clocks->time() == 0;
}

// Of the handler of a sync, which has taken one off the list.
bool asks_for_more(const NodeState& before, const NodeState& after) {
  return after.process->disk()->syncs() >= before.process->disk()->syncs() ||
         after.coin_sides > before.coin_sides;
}

}  // namespace

void add_calls(Expansion& now, ProcessId p) {
  if (!is_running(now, p) || !now.allows(now.layout.calls)) return;
  const Clients clients = now.space.clients(now.state);
  for (std::uint32_t client = 0; client < now.setting.budgets.clients; ++client) {
    for (std::uint32_t operation = 0; operation < now.setting.spec->operations.size();
         ++operation) {
      now.add_event(Step::call(p, client, operation), call_id(clients.next(client), operation),
                    [&](Draft next, Transition) {
                      now.layout.calls.count(next);
                      now.change_clients(
                          next, [&](Clients& changed) { changed.call(client, operation); });
                    });
    }
  }
}

void add_retries(Expansion& now, ProcessId p) {
  if (!is_running(now, p)) return;
  const Clients clients = now.space.clients(now.state);
  for (std::size_t i = 0; i < clients.calls().size() && now.allows(now.layout.retries); ++i) {
    const Clients::Call& call = clients.calls()[i];
    const CallId id{static_cast<int>(call.client), static_cast<int>(i + 1)};
    now.add_event(Step::retry(p, call.client, clients.newer_than(i)), call_id(id, call.operation),
                  [&](Draft next, Transition) {
                    now.layout.retries.count(next);
                    now.change_clients(next, [&](Clients& changed) { changed.retry(id); });
                  });
  }
}

void add_syncs(Expansion& now, ProcessId p) {
  if (!now.setting.spec->traits.has_disk || !now.active.contains(p)) return;
  const Counter& errors = now.layout.disk_errors;
  const Counter& syncs = now.layout.processes[p].syncs;
  for (std::uint32_t i = 0; i < now.node(p).process->disk()->syncs(); ++i) {
    now.quiet = now.at_rest = false;
    const Step step{Step::Kind::kSync, p, {}, i};
    const EventId event = event_id(EventKind::kSync, i);
    // Such syncs could follow each other for ever. Every endless run must meet a bound, or a
    // property that is judged only at rest would hold in it.
    const bool counts =
        asks_for_more(now.node(p), now.cache.representative(now.transition(step, event).to));
    if (!counts || now.allows(syncs)) {
      now.add_event(step, event, [&](Draft next, Transition) {
        if (counts) syncs.count(next);
      });
    }
    if (!now.allows(errors)) continue;
    now.add_event({Step::Kind::kSyncError, p, {}, i}, event_id(EventKind::kSyncError, i),
                  [&](Draft next, Transition) { errors.count(next); });
  }
}

void add_corruptions(Expansion& now, ProcessId p) {
  if (now.layout.corruptions.max == 0) return;
  const std::size_t bytes = now.node(p).process->disk()->stored_bytes();
  if (bytes > TransitionCache::kValues) throw std::bad_alloc();
  for (std::uint32_t i = 0; i < bytes && now.allows(now.layout.corruptions); ++i) {
    const Draft next = now.add({Step::Kind::kCorrupt, p, {}, i});
    now.layout.corruptions.count(next);
    now.layout.processes[p].node.set(
        next, now.cache.step(now.ref(p), event_id(EventKind::kCorrupt, i)).to);
  }
}

bool may_pass_until(Expansion& now, Ticks moment) {
  if (moment > now.horizon(now.active)) return false;
  if (moment > now.space.options.max_time) now.report(kTimeBound);
  return moment <= now.space.options.max_time;
}

// A longer wait is several of these. Beside the whole step, time stops at the last tick before
// something is due, and at that tick itself.
void add_waits(Expansion& now, ProcessId p) {
  if (!now.clocks || p != 0) return;
  const Ticks time = now.clocks->time();
  const Ticks room = now.horizon(now.active) - time;
  const auto add = [&](Ticks ticks) {
    if (ticks <= 0 || !may_pass_until(now, time + ticks)) return;
    now.report(kTimeStepBound);
    now.change_clocks(now.add(Step::wait(static_cast<std::uint32_t>(ticks))),
                      [&](Clocks& changed) { changed.advance_to(time + ticks); });
  };
  const Ticks step = now.space.options.time_step;
  add(std::min(step, room));
  if (room <= step) add(room - 1);
}

// Each change of pace multiplies the states. Where a clock cannot gain a whole tick in all the time
// that the search has, a fast one reads as a true one does, and a slow one is slow from the outset.
void add_drifts(Expansion& now, ProcessId p) {
  const std::uint32_t drift = now.setting.budgets.drift;
  if (!now.clocks || drift == 0) return;
  const bool is_slight = drift * now.space.options.max_time < 100;
  if (is_slight) now.report(kPaceBound);
  for (const Clocks::Pace pace : {Clocks::Pace::kTrue, Clocks::Pace::kSlow, Clocks::Pace::kFast}) {
    if (pace == now.clocks->pace(p)) continue;
    if (is_slight && (pace != Clocks::Pace::kSlow || !is_at_outset(now))) continue;
    now.change_clocks(now.add({Step::Kind::kDrift, p, {}, static_cast<std::uint32_t>(pace)}),
                      [&](Clocks& changed) { changed.set_pace(p, pace); });
  }
}

// An offset can as well come first, so it is tried only there: for one clock, by a step of time and
// by more than all the time that the search has.
void add_offsets(Expansion& now, ProcessId p) {
  if (!now.clocks || now.setting.budgets.max_offset == 0 || !is_at_outset(now)) return;
  now.report(kOffsetBound);
  const std::uint32_t most = std::min(now.setting.budgets.max_offset, kMostTicks / 2);
  for (const std::uint32_t wanted : {now.space.options.time_step, now.space.options.max_time + 1}) {
    const std::uint32_t ticks = std::min(wanted, most);
    now.change_clocks(now.add({Step::Kind::kOffset, p, {}, ticks}),
                      [&](Clocks& changed) { changed.set_ahead(p, ticks); });
  }
}

// A pause only lets time pass something that is due, so it can wait until that is less than a step
// of time away.
void add_pause(Expansion& now, ProcessId p) {
  if (!now.clocks || !(now.active - now.clocks->paused()).contains(p) ||
      now.horizon({p}) - now.clocks->time() >= now.space.options.time_step ||
      !now.allows(now.layout.pauses)) {
    return;
  }
  const Draft next = now.add({Step::Kind::kPause, p, {}, 0});
  now.layout.pauses.count(next);
  now.change_clocks(next, [&](Clocks& changed) { changed.pause(p); });
}

void add_join(Expansion& now, ProcessId p) {
  if (!now.dormant.contains(p)) return;
  const Draft next = now.add({Step::Kind::kJoin, p, {}, 0});
  now.layout.processes[p].dormant.set(next, 0);
  now.lose_expired_messages(next, p);
}

}  // namespace phi::check
