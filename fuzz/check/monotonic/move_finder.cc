#include "phi/check/monotonic/move_finder.h"

#include <algorithm>
#include <new>
#include <span>
#include <utility>

#include "phi/check/space.h"
#include "phi/core/codec.h"
#include "phi/model/simulated_disk.h"
#include "phi/sim/crash_plans.h"

namespace phi::check {
namespace {

constexpr EventId kRestartEvent = event_id(EventKind::kRestart);

bool is_subsequence(std::span<const Fact> part, std::span<const Fact> whole) {
  for (const Fact fact : whole) {
    if (!part.empty() && part.front() == fact) part = part.subspan(1);
  }
  return part.empty();
}

// Whatever can follow `lesser` can follow `greater`, if that spends no more restarts.
bool covers(const Move& greater, const Move& lesser) {
  return !greater.threw && !lesser.threw && !greater.is_only_judged && greater.to == lesser.to &&
         greater.answers == lesser.answers && greater.restarts <= lesser.restarts &&
         std::ranges::includes(greater.facts, lesser.facts);
}

// Removes the first `given` moves, which the search makes in some other way, and each further one
// that adds nothing to the rest.
void drop_covered(std::vector<Move>& moves, std::size_t given = 0) {
  absl::flat_hash_map<Local, std::vector<std::size_t>> by_end;
  for (std::size_t i = 0; i < moves.size(); ++i) by_end[moves[i].to].push_back(i);
  std::vector<Move> kept;
  for (std::size_t i = moves.size(); i-- > given;) {
    Move& move = moves[i];
    std::vector<std::size_t>& rivals = by_end[move.to];
    const auto is_better = [&](std::size_t other) {
      if (other == i) return false;
      if (move.threw) return moves[other].threw && moves[other].restarts <= move.restarts;
      if (!covers(moves[other], move)) return false;
      // Outputs are judged with their order and their repeats.
      move.is_only_judged = true;
      return is_subsequence(move.outputs, moves[other].outputs);
    };
    if (std::ranges::any_of(rivals, is_better)) {
      rivals.erase(std::ranges::lower_bound(rivals, i));
    } else {
      kept.push_back(move);
    }
  }
  moves.assign(std::make_move_iterator(kept.rbegin()), std::make_move_iterator(kept.rend()));
}

// The one, and then the other.
Move joined(Move first, const Move& second) {
  const auto append = [](auto& to, const auto& more) {
    to.insert(to.end(), more.begin(), more.end());
  };
  first.restarts += second.restarts;
  append(first.acts, second.acts);
  if (second.threw) {
    return {.from = first.from,
            .to = first.from,
            .restarts = first.restarts,
            .threw = true,
            .acts = first.acts};
  }
  first.to = second.to;
  first.is_only_judged = second.is_only_judged;
  append(first.facts, second.facts);
  sort_as_set(first.facts);
  append(first.outputs, second.outputs);
  append(first.answers, second.answers);
  return first;
}

std::uint32_t effect_count(const Walk& walk) { return walk.process->effects().end().total(); }

}  // namespace

std::vector<Move> MoveFinder::moves(Local local, EventId event) {
  const NodeTable::State& state = nodes_[local];
  const bool listens = state.started && !state.halted;
  if (!listens && kind_of(event) != EventKind::kStart && event != kRestartEvent) return {};
  handlers_called_ |= sim::handler_bit(step_kind_of(event));

  std::vector<Move> found;
  if (event == kRestartEvent) {
    for (const Move& recovery : recoveries(nodes_.walk_from(local)))
      found.push_back(joined({local, local}, recovery));
  } else {
    Attempt whole = run({nodes_.walk_from(local)}, {event});
    found.push_back(finish(whole));
    if (!whole.threw && setting_.budgets.restarts > 0 && !state.in_last_life &&
        effect_count(whole.walk) > 0) {
      for (Move& crash : crashes(local, event, whole, found[0])) found.push_back(std::move(crash));
    }
    if (!whole.threw) nodes_.recycle(std::move(whole.walk), found[0].to);
  }
  std::erase_if(found,
                [&](const Move& move) { return !is_within_bounds(nodes_[move.to].exceeded); });
  return found;
}

Move MoveFinder::plain_move(Local local, EventId event) {
  Attempt attempt = run({nodes_.walk_from(local)}, {event});
  return finish(attempt);
}

// Each crash within the handler that has made `move`, with each recovery.
std::vector<Move> MoveFinder::crashes(Local local, EventId event, const Attempt& whole,
                                      const Move& move) {
  std::vector<Move> found;
  const auto add = [&](const Move& first, const Walk& crashed) {
    for (const Move& recovery : recoveries(crashed)) found.push_back(joined(first, recovery));
  };
  // Most crashes within a step lead where a restart after it does, having sent less.
  if (is_within_bounds(nodes_[move.to].exceeded)) add(move, whole.walk);
  const std::size_t given = found.size();
  for (std::uint32_t i = 0; i < 2 * effect_count(whole.walk); ++i) {
    const Attempt crashed = run({nodes_.walk_from(local)}, {event, {}, model::CrashPoint::nth(i)});
    // A restart may forget what is bounded, though the messages that carry it have left.
    if (is_within_bounds(model::bounds_exceeded(setting_, *crashed.walk.process)))
      add(effects_of(crashed), crashed.walk);
  }
  drop_covered(found, given);
  return found;
}

// Many events crash in one state, and what follows depends on that state alone. The result is valid
// until the next call.
const std::vector<Move>& MoveFinder::recoveries(const Walk& crashed) {
  const model::Process& process = *crashed.process;
  // A node that cannot be copied has run on past its crash, so its fields are no key.
  std::string key;
  if (process.node().type().durable == nullptr) {
    key = to_bytes(std::pair(crashed.self, crashed.input)) + to_bytes(*process.disk());
  } else if (setting_.spec->traits.copyable) {
    key = nodes_.bytes_of(crashed);
  }
  if (const auto known = recoveries_.find(key); known != recoveries_.end() && !key.empty())
    return known->second;
  const Attempt before{crashed.copy(), crashed.acts.size()};
  before.walk.process->forget_effects();
  std::vector<Move> found;
  std::vector<std::string> seen;
  add_recoveries(before, seen, found);
  drop_covered(found);
  return recoveries_[std::move(key)] = std::move(found);
}

void MoveFinder::add_recoveries(const Attempt& crashed, std::vector<std::string>& seen,
                                std::vector<Move>& found) {
  const std::vector<model::CrashPlan> plans = plans_for(crashed);
  for (std::size_t plan = 0; plan < plans.size(); ++plan) {
    Attempt whole = run(crashed.copy(), {kRestartEvent, plans[plan]});
    found.push_back(finish(whole));
    const std::uint32_t effects = effect_count(whole.walk) - effect_count(crashed.walk);
    if (whole.threw || whole.restarts == setting_.budgets.restarts || effects == 0) continue;
    // Recovery can crash again and again. With a limit on restarts that ends by itself.
    if (setting_.budgets.restarts == kUnlimited) {
      std::string mark =
          to_bytes(std::tuple(nodes_.bytes_of(crashed.walk), plan, found.back().facts));
      if (std::ranges::count(seen, mark) > 0) continue;
      seen.push_back(std::move(mark));
    }
    for (std::uint32_t i = 0; i < 2 * effects; ++i) {
      const Attempt again =
          run(crashed.copy(), {kRestartEvent, plans[plan], model::CrashPoint::nth(i)});
      if (is_within_bounds(model::bounds_exceeded(setting_, *again.walk.process)))
        add_recoveries(again, seen, found);
    }
  }
}

// The first is to lose all that is not synced.
std::vector<model::CrashPlan> MoveFinder::plans_for(const Attempt& crashed) {
  const model::SimulatedDisk* disk = crashed.walk.process->disk();
  // Within a recovery, a run has room for a plan only if the process can stay down for a step.
  const bool has_room = crashed.restarts == 0 ||
                        (setting_.faults > 0 && setting_.crashable.contains(crashed.walk.self));
  if (disk == nullptr || setting_.budgets.writebacks == 0 || !has_room) return {{}};
  sim::CrashPlans listed = sim::list_crash_plans(*disk);
  if (listed.too_many_changes) disk_bounds_hit_ |= kUnsyncedBound;
  if (listed.too_long_a_write) disk_bounds_hit_ |= kTornBytesBound;
  listed.plans.insert(listed.plans.begin(), model::CrashPlan());
  return std::move(listed.plans);
}

MoveFinder::Attempt MoveFinder::run(Attempt attempt, Act act) {
  Walk& walk = attempt.walk;
  model::Process& process = *walk.process;
  // A start finds the disk empty, whatever has been left out of the state.
  const bool must_not_read = walk.in_last_life && walk.started;
  const std::size_t reads = must_not_read ? process.disk()->reads() : 0;
  if (act.event == kRestartEvent) ++attempt.restarts;
  field_watch_.before(process);
  try {
    nodes_.take(walk, act);
  } catch (const std::bad_alloc&) {
    throw;
  } catch (...) {
    attempt.threw = true;
  }
  if (process.effects().clock_was_read) throw NeedsClock();
  if (must_not_read && process.disk()->reads() != reads) throw ReadsDisk();
  if (!attempt.threw)
    field_watch_.after(process, walk.self, !act.crash && act.event != kRestartEvent);
  walk.acts.push_back(std::move(act));
  return attempt;
}

Move MoveFinder::finish(Attempt& attempt) {
  Move move = effects_of(attempt);
  if (attempt.threw) return move;
  attempt.walk.in_last_life |=
      options_.marks_last_lives && attempt.restarts == setting_.budgets.restarts;
  move.to = nodes_.intern(attempt.walk);
  return move;
}

// All but where it leads.
Move MoveFinder::effects_of(const Attempt& attempt) {
  const Walk& walk = attempt.walk;
  Move move{walk.from, walk.from, attempt.restarts, attempt.threw};
  if (attempt.restarts > 0 || walk.acts.back().crash) {
    move.acts.assign(walk.acts.begin() + static_cast<std::ptrdiff_t>(attempt.first_act),
                     walk.acts.end());
  }
  if (attempt.threw) return move;
  for (const Fact fact : facts_.made_by(walk.self, *walk.process)) {
    if (place_of(fact) == kOutputs && !options_.keeps_outputs) continue;
    if (place_of(fact) == kOutputs) move.outputs.push_back(fact);
    if (!facts_[fact].fleeting) move.facts.push_back(fact);
  }
  sort_as_set(move.facts);
  move.answers = clients_.answers_of(*walk.process);
  return move;
}

bool MoveFinder::is_within_bounds(std::uint32_t exceeded) {
  node_bounds_hit_ |= exceeded;
  return exceeded == 0;
}

}  // namespace phi::check
