// The packed form of each module in fuzz/sim/steps: a function that adds the successors by the
// steps of that kind at one process. A new kind needs such a function and a row in kPackedForms
// below, and fields in layout.h if it has state or a budget of its own. Those of clients, disks and
// clocks are in packed_devices.cc.
#include "phi/check/plain/packed_steps.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bit>
#include <optional>
#include <stdexcept>
#include <vector>

#include "phi/check/coverage.h"
#include "phi/check/plain/packed_devices.h"

namespace phi::check {
namespace {

using sim::Step;

std::uint32_t lowest_bit(std::uint32_t bits) {
  return static_cast<std::uint32_t>(std::countr_zero(bits));
}

// A bit for each message that `writer` has sent to p.
std::uint32_t sent_to(const NodeState& writer, ProcessId p) {
  const std::vector<ProcessSet>& recipients = writer.process->effects().recipients;
  std::uint32_t bits = 0;
  for (std::size_t i = 0; i < recipients.size(); ++i) {
    if (recipients[i].contains(p)) bits |= 1U << i;
  }
  return bits;
}

void add_starts(Expansion& now, ProcessId p) {
  if (!now.active.contains(p) || now.node(p).started) return;
  now.quiet = now.at_rest = false;
  for (std::uint32_t i = 0; i < input_count(now.cache.spec()); ++i) {
    now.add_event(Step::start(p, input_of(now.cache.spec(), p, i)), event_id(EventKind::kStart, i),
                  [](Draft, Transition) {});
  }
}

void add_coins(Expansion& now, ProcessId p) {
  if (!now.active.contains(p)) return;
  const Counter& timers = now.layout.processes[p].timers;
  for (std::uint32_t side = 0; side < now.node(p).coin_sides; ++side) {
    now.quiet = false;
    const EventId event = event_id(EventKind::kCoin, side);
    const Transition flip = now.transition(Step::coin(p, side), event);
    if (now.is_idle(flip, p)) continue;
    now.at_rest = false;
    // Coins that write nothing could follow each other for ever, so they count as timers.
    const bool counts =
        !flip.threw && !flip.visible && now.cache.representative(flip.to).coin_sides != 0;
    if (counts && !now.allows(timers)) continue;
    now.add_event(Step::coin(p, side), event, [&](Draft next, Transition) {
      if (counts) timers.count(next);
    });
  }
}

void add_deliveries_and_duplicates(Expansion& now, ProcessId p) {
  if (!now.active.contains(p)) return;
  if (!now.node(p).started && !now.setting.spec->traits.orders_its_messages) return;
  for (const ProcessId from : now.senders(p)) {
    const Layout::Link& link = now.layout.link(from, p);
    const std::uint32_t in_flight = link.in_flight.in(now.state);
    const std::uint32_t arrived = link.arrived.in(now.state);
    if (in_flight != 0) now.quiet = now.at_rest = false;
    const std::uint32_t repeatable = link.cut.in(now.state) == 0 ? arrived : 0;
    for (std::uint32_t rest = in_flight | repeatable; rest != 0; rest &= rest - 1) {
      const std::uint32_t index = lowest_bit(rest);
      const bool fresh = (in_flight >> index & 1) != 0;
      const Counter* counter = fresh ? &now.layout.reorderings : &now.layout.duplicates;
      if (fresh && index == lowest_bit(in_flight)) counter = nullptr;
      if (counter != nullptr && !now.allows(*counter)) continue;
      const NodeState& writer = now.node(from);
      const EventId event = now.cache.log(writer.log).messages[index];
      const Step step = Step::deliver(from, index + 1, p);
      if (!fresh && now.clocks && now.clocks->has_expired(from, step.number)) continue;
      if (!fresh && now.is_idle(now.transition(step, event), p)) continue;
      now.add_event(step, event, [&](Draft next, Transition delivery) {
        const std::uint32_t first = index - std::min<std::uint32_t>(index, delivery.carried);
        const std::uint32_t arriving = (2U << index) - (1U << first);
        link.in_flight.set(next, in_flight & ~arriving);
        link.arrived.set(next, arrived | (arriving & sent_to(writer, p)));
        if (counter != nullptr) counter->count(next);
      });
    }
  }
}

void add_timers(Expansion& now, ProcessId p) {
  if (!now.active.contains(p)) return;
  const Counter& timers = now.layout.processes[p].timers;
  const bool timed = now.layout.rounds.mask != 0;
  for (std::uint32_t rest = now.node(p).timers; rest != 0; rest &= rest - 1) {
    const std::uint32_t timer = lowest_bit(rest);
    if (now.clocks) now.at_rest = false;
    if (now.clocks && !may_pass_until(now, now.clocks->due(p, timer))) continue;
    const EventId event = event_id(EventKind::kTimer, timer);
    const bool idle = now.is_idle(now.transition(Step::timer(p, timer), event), p, 1U << timer);
    // Beside a coin that is flipped for ever, the timer fires in the end, but no step here says so.
    if (timed && !idle && !now.quiet && now.at_rest) now.report(kTimersBound);
    if (!idle) now.at_rest = false;
    if (timed &&
        (!now.quiet || now.space.rounds_left(now.state, p, timer) !=
                           std::ranges::min(now.space.lists[now.layout.rounds.in(now.state)]))) {
      continue;
    }
    // An idle timer matters only where it moves the clock on.
    if (idle ? !timed : !now.allows(timers)) continue;
    now.add_event(Step::timer(p, timer), event, [&](Draft next, Transition) {
      if (!idle) timers.count(next);
    });
  }
}

void add_crash(Expansion& now, ProcessId p) {
  if (!now.crashed.contains(p) && now.may_crash(p)) now.crash(now.add(Step::crash(p)), p);
}

void add_request(Expansion& now, ProcessId p) {
  const Counter& requests = now.layout.requests;
  if (!now.active.contains(p) || !now.node(p).started || !now.allows(requests)) return;
  now.add_event(Step::request(p), event_id(EventKind::kRequest, requests.field.in(now.state) + 1),
                [&](Draft next, Transition) { requests.count(next); });
}

void add_restart(Expansion& now, ProcessId p) { now.add_restarts(p, Step::kNow); }

void add_drops(Expansion& now, ProcessId p) {
  if (!now.allows(now.layout.losses)) return;
  for (const ProcessId from : now.senders(p)) {
    const Field& in_flight = now.layout.link(from, p).in_flight;
    for (std::uint32_t rest = in_flight.in(now.state); rest != 0; rest &= rest - 1) {
      const Draft next = now.add(Step::drop(from, lowest_bit(rest) + 1, p));
      in_flight.set(next, in_flight.in(now.state) & ~(1U << lowest_bit(rest)));
      now.layout.losses.count(next);
    }
  }
}

// A bit for each message on the link that a crash may lose next.
std::uint32_t losable(const Expansion& now, ProcessId from, ProcessId to) {
  const Layout::Link& link = now.layout.link(from, to);
  const std::uint32_t in_flight = link.in_flight.in(now.state);
  const std::uint32_t orphaned =
      now.crashed.contains(from) ? in_flight : link.orphaned.in(now.state);
  const std::uint32_t interrupted = link.interrupted.in(now.state);
  if (now.setting.budgets.reorderings > 0) return orphaned | interrupted;
  return std::bit_floor(orphaned) | (interrupted & in_flight & -in_flight);
}

void add_crash_losses(Expansion& now, ProcessId p) {
  if (!now.layout.loses_messages) return;
  for (const ProcessId from : now.senders(p)) {
    const Field& in_flight = now.layout.link(from, p).in_flight;
    for (std::uint32_t rest = losable(now, from, p); rest != 0; rest &= rest - 1) {
      in_flight.set(now.add({Step::Kind::kLose, p, from, lowest_bit(rest) + 1}),
                    in_flight.in(now.state) & ~(rest & -rest));
    }
  }
}

// Those of a process that restarts at once are part of its restart.
void add_unshown(Expansion& now, ProcessId p) {
  if (!now.layout.loses_outputs || !now.crashed.contains(p)) return;
  if (now.node(p).process->outputs() == 0) return;
  now.layout.processes[p].node.set(now.add({Step::Kind::kUnshown, p, {}, 1}),
                                   now.cache.without_outputs(now.ref(p), 1));
}

void add_cuts_and_heals(Expansion& now, ProcessId from) {
  if (now.setting.budgets.cuts == 0) return;
  std::uint32_t cuts = 0;
  for (const Layout::Link& link : now.layout.links) cuts += link.cut.in(now.state);
  for (const ProcessId to : now.all.without(from)) {
    const Layout::Link& link = now.layout.link(from, to);
    if (link.cut.in(now.state) != 0) {
      link.cut.set(now.add(Step::heal(from, to)), 0);
    } else if (cuts < now.setting.budgets.cuts) {
      const Draft next = now.add(Step::cut(from, to));
      link.cut.set(next, 1);
      link.in_flight.set(next, 0);
    }
  }
}

// Each pass goes through all processes before the next begins. Timers need that, since they depend
// on whether any process can make progress.
enum class Pass : std::uint8_t { kProgress, kTimers, kFaults, kLinks, kDevices };

struct PackedForm {
  Pass pass;
  void (*add)(Expansion&, ProcessId);
  Step::Kind kind;
  std::optional<Step::Kind> second_kind = {};
};

constexpr auto kPackedForms = std::to_array<PackedForm>({
    {Pass::kProgress, add_starts, Step::Kind::kStart},
    {Pass::kProgress, add_coins, Step::Kind::kCoin},
    {Pass::kProgress, add_deliveries_and_duplicates, Step::Kind::kDeliver, Step::Kind::kDuplicate},
    {Pass::kProgress, add_syncs, Step::Kind::kSync, Step::Kind::kSyncError},
    {Pass::kTimers, add_timers, Step::Kind::kTimer},
    {Pass::kFaults, add_crash, Step::Kind::kCrash},
    {Pass::kFaults, add_request, Step::Kind::kRequest},
    {Pass::kFaults, add_restart, Step::Kind::kRestart, Step::Kind::kWriteback},
    {Pass::kFaults, add_drops, Step::Kind::kDrop},
    {Pass::kFaults, add_crash_losses, Step::Kind::kLose},
    {Pass::kFaults, add_unshown, Step::Kind::kUnshown},
    {Pass::kLinks, add_cuts_and_heals, Step::Kind::kCut, Step::Kind::kHeal},
    {Pass::kDevices, add_calls, Step::Kind::kCall},
    {Pass::kDevices, add_retries, Step::Kind::kRetry},
    {Pass::kDevices, add_corruptions, Step::Kind::kCorrupt},
    {Pass::kDevices, add_waits, Step::Kind::kWait},
    {Pass::kDevices, add_drifts, Step::Kind::kDrift},
    {Pass::kDevices, add_offsets, Step::Kind::kOffset},
    {Pass::kDevices, add_pause, Step::Kind::kPause},
    {Pass::kDevices, add_join, Step::Kind::kJoin},
});

}  // namespace

void add_all_steps(Expansion& expansion) {
  // Unrolled, the table turns into direct calls.
#pragma GCC unroll 32
  for (const Pass pass :
       {Pass::kProgress, Pass::kTimers, Pass::kFaults, Pass::kLinks, Pass::kDevices}) {
    if (pass == Pass::kDevices && !has_devices(expansion)) break;
    for (const ProcessId p : expansion.all) {
#pragma GCC unroll 32
      for (const PackedForm& form : kPackedForms) {
        if (form.pass == pass) form.add(expansion, p);
      }
    }
  }
}

void require_packed_forms(const Setting& setting) {
  std::vector<Step::Kind> packed;
  for (const PackedForm& form : kPackedForms) {
    packed.push_back(form.kind);
    if (form.second_kind) packed.push_back(*form.second_kind);
  }
  if (const sim::StepKind* kind = uncovered_kind(setting, packed)) {
    const sim::StepKind::Facts& facts = kind->facts;
    throw std::invalid_argument(fmt::format(
        "{} allows `{}` steps, which the checker cannot take: turn them off, or fuzz this setting",
        model::label(setting), facts.word.empty() ? facts.singular : facts.word));
  }
}

}  // namespace phi::check
