#include "phi/check/monotonic/local_graph.h"

#include <fmt/format.h>

#include <algorithm>
#include <new>
#include <stdexcept>
#include <tuple>
#include <utility>

#include "phi/base/random.h"
#include "phi/core/codec.h"
#include "phi/core/text.h"

namespace phi::check {
namespace {

constexpr Local kNoImage = ~Local{0};
constexpr std::size_t kSamplesOfObsolete = 100'000;

bool is_subsequence(std::span<const Fact> part, std::span<const Fact> whole) {
  for (const Fact fact : whole) {
    if (!part.empty() && part.front() == fact) part = part.subspan(1);
  }
  return part.empty();
}

// Whatever can follow `lesser` can follow `greater`, if that spends no more restarts.
bool covers(const Move& greater, const Move& lesser) {
  return !greater.threw && !lesser.threw && greater.to == lesser.to &&
         greater.answers == lesser.answers && greater.restarts <= lesser.restarts &&
         std::ranges::includes(greater.facts, lesser.facts);
}

// The one, and then the other.
Move joined(Move first, const Move& second) {
  const auto append = [](auto& to, const auto& more) {
    to.insert(to.end(), more.begin(), more.end());
  };
  first.restarts += second.restarts;
  append(first.crashes, second.crashes);
  if (second.threw) {
    return {.from = first.from,
            .to = first.from,
            .restarts = first.restarts,
            .threw = true,
            .crashes = first.crashes};
  }
  first.to = second.to;
  append(first.facts, second.facts);
  sort_as_set(first.facts);
  append(first.outputs, second.outputs);
  append(first.answers, second.answers);
  return first;
}

}  // namespace

LocalGraph::LocalGraph(const Setting& setting, const Symmetry& symmetry, ClientStates& clients)
    : setting_(setting), symmetry_(symmetry), clients_(clients), facts_(setting, symmetry) {
  moves_.add({});
  for (const ProcessId p : ProcessSet::all(setting.processes)) {
    intern({std::make_unique<model::Process>(setting, p), p});
  }
  std::vector<Local> orbit(symmetry.size());
  for (Permutation permutation = 0; permutation < symmetry.size(); ++permutation) {
    orbit[permutation] = initial(symmetry[permutation](ProcessId(0)));
  }
  link_images(orbit);
  // Without symmetry, each is an orbit of its own.
  for (Local local = 1; local < size() && symmetry.trivial(); ++local) link_images({&local, 1});
}

Obsolete LocalGraph::obsolete(Local local, Fact message) const {
  const Facts::Content& content = facts_[message];
  const State& state = states_[local];
  if (!setting_.spec->obsolete || !content.value || !state.started) return Obsolete::kNo;
  return setting_.spec->obsolete(*state.process, content.from, content.value);
}

Reaction LocalGraph::compute(Local local, EventId event) {
  if (const Reaction reaction = known(local, event); reaction.known) return reaction;
  const bool delivers = kind_of(event) == EventKind::kDeliver;
  if (delivers && !facts_[event].value) {
    const Reaction reaction = of_class(local, event);
    if (reaction.known) remember(local, event, reaction);
    return reaction;
  }

  std::vector<std::pair<Local, EventId>> keys;
  std::vector<std::vector<Move>> results;
  const Obsolete fate = delivers ? obsolete(local, event) : Obsolete::kNo;
  for (Permutation permutation = 0; permutation < symmetry_.size(); ++permutation) {
    const Local from = image(local, permutation);
    const EventId renamed = delivers ? facts_.image(event, permutation) : event;
    if (delivers && obsolete(from, renamed) != fate) throw NotSymmetric();
    keys.emplace_back(from, renamed);
    results.push_back(fate == Obsolete::kIgnored ? std::vector<Move>() : moves(from, renamed));
    if (results.back().size() != results[0].size()) throw NotSymmetric();
  }

  for (std::size_t i = 0; i < results[0].size(); ++i) {
    std::vector<Local> orbit;
    for (Permutation permutation = 0; permutation < symmetry_.size(); ++permutation) {
      Move wanted = results[0][i];
      for (auto* list : {&wanted.facts, &wanted.outputs}) {
        for (Fact& fact : *list) fact = facts_.image(fact, permutation);
      }
      sort_as_set(wanted.facts);
      const Move& found = results[permutation][i];
      const auto parts = [](const Move& move) {
        return std::tie(move.restarts, move.threw, move.facts, move.outputs, move.answers);
      };
      if (parts(found) != parts(wanted)) throw NotSymmetric();
      orbit.push_back(found.to);
    }
    link_images(orbit);
  }

  for (std::size_t i = 0; i < keys.size(); ++i) {
    if (known(keys[i].first, keys[i].second).known) continue;
    Reaction reaction{.obsolete = fate, .known = true};
    if (!results[i].empty()) {
      reaction.moves = moves_.add(std::move(results[i]));
      const Move& first = moves_[reaction.moves].front();
      reaction.eager = first.to == first.from && first.restarts == 0 && !first.threw &&
                       first.outputs.empty() && first.answers.empty() &&
                       kind_of(event) != EventKind::kRequest && kind_of(event) != EventKind::kCall;
      reaction.speaks = reaction.eager && !first.facts.empty();
    }
    remember(keys[i].first, keys[i].second, reaction);
  }
  return known(local, event);
}

void LocalGraph::remember(Local local, EventId event, Reaction reaction) {
  if (place_of(event) >= kOutputs) {
    return own_reactions_.insert(std::uint64_t{local} << 32 | event,
                                 std::bit_cast<std::uint64_t>(reaction));
  }
  const std::uint32_t size = rows_[local][0].load().moves;
  if (value_of(event) >= size) {
    const auto wanted =
        std::max(2 * size, static_cast<std::uint32_t>(facts_.count_at(place_of(event))));
    Row row = row_storage_.emplace_back(1 + wanted).data();
    row[0] = {.moves = wanted};
    for (std::uint32_t i = 1; i <= size; ++i)
      row[i].store(rows_[local][i].load(), std::memory_order_relaxed);
    std::atomic_ref(rows_[local]).store(row, std::memory_order_release);
  }
  rows_[local][1 + value_of(event)].store(reaction, std::memory_order_release);
}

// All obsolete messages of a class get the same answer, so any of them will do.
Reaction LocalGraph::of_class(Local local, Fact message_class) {
  for (std::size_t i = 0; i < facts_[message_class].members.size(); ++i) {
    const Fact member = facts_[message_class].members[i];
    if (obsolete(local, member) != Obsolete::kAnswered) continue;
    Reaction reaction = compute(local, member);
    reaction.obsolete = Obsolete::kNo;
    return reaction;
  }
  return {};
}

std::vector<Move> LocalGraph::moves(Local local, EventId event) {
  const State& state = states_[local];
  const EventKind kind = kind_of(event);
  const bool listens = state.started && !state.process->effects().halted;
  if (!listens && kind != EventKind::kStart && kind != EventKind::kRestart) return {};
  handlers_called_ |= sim::handler_bit(step_kind_of(event));

  const Attempt before{{state.process->clone(), state.self, state.started, state.input},
                       {local, local}};
  const Attempt whole = run(before, event, nullptr);
  std::vector<Move> found = {finish(whole)};
  if (!whole.move.threw && whole.move.restarts < setting_.budgets.restarts &&
      whole.state.process->effects().end().total() > 0) {
    std::vector<Move> crashes;
    add_crashes(before, event, whole, crashes);
    // Most crashes within a step lead where a restart after it does, having sent less.
    const Move later = joined(found[0], recoveries(whole.state).front());
    const bool whole_is_allowed = within_bounds(states_[found[0].to]);
    for (std::size_t i = 0; i < crashes.size(); ++i) {
      Move& crash = crashes[i];
      // Outputs are judged with their order and their repeats.
      const auto is_better = [&](const Move& other) {
        if (!covers(other, crash)) return false;
        crash.is_only_judged = true;
        return is_subsequence(crash.outputs, other.outputs);
      };
      if (whole_is_allowed && is_better(later)) continue;
      if (std::ranges::none_of(std::span(crashes).subspan(i + 1), is_better))
        found.push_back(crash);
    }
  }
  std::erase_if(found, [&](const Move& move) { return !within_bounds(states_[move.to]); });
  return found;
}

// Adds each crash within the handler that leads from `before` to `whole`, with each recovery.
void LocalGraph::add_crashes(const Attempt& before, EventId event, const Attempt& whole,
                             std::vector<Move>& found) {
  for (std::uint32_t i = 0; i < 2 * whole.state.process->effects().end().total(); ++i) {
    const model::CrashPoint point = model::CrashPoint::nth(i);
    const Attempt crashed = run(before, event, &point);
    // A restart may forget what is bounded, though the messages that carry it have left.
    if (!within_bounds(crashed.state)) continue;
    const Move first = effects_of(crashed);
    for (const Move& recovery : recoveries(crashed.state)) {
      if (first.restarts + recovery.restarts <= setting_.budgets.restarts)
        found.push_back(joined(first, recovery));
    }
  }
}

// Many events crash in one state, and what follows depends on that state alone.
const std::vector<Move>& LocalGraph::recoveries(const State& crashed) {
  std::string key = bytes_of(crashed);
  if (const auto known = recoveries_.find(key); known != recoveries_.end()) return known->second;
  const Attempt before{{crashed.process->clone(), crashed.self, true, crashed.input}, {}};
  before.state.process->truncate({});
  const Attempt whole = run(before, event_id(EventKind::kRestart), nullptr);
  std::vector<Move> found = {finish(whole)};
  std::vector<std::string> seen;
  add_crashes_of_recovery(before, whole, seen, found);
  // One that adds nothing to another costs a move in each reaction that leads here.
  for (std::size_t i = found.size(); i-- > 1;) {
    const auto is_better = [&](const Move& other) {
      return &other != &found[i] && covers(other, found[i]) && other.outputs == found[i].outputs;
    };
    if (std::ranges::any_of(found, is_better))
      found.erase(found.begin() + static_cast<std::ptrdiff_t>(i));
  }
  return recoveries_[std::move(key)] = std::move(found);
}

void LocalGraph::add_crashes_of_recovery(const Attempt& before, const Attempt& whole,
                                         std::vector<std::string>& seen, std::vector<Move>& found) {
  const EventId restart = event_id(EventKind::kRestart);
  if (whole.move.threw || whole.move.restarts >= setting_.budgets.restarts) return;
  const std::uint32_t effects =
      whole.state.process->effects().end().total() - before.state.process->effects().end().total();
  for (std::uint32_t i = 0; i < 2 * effects; ++i) {
    const model::CrashPoint point = model::CrashPoint::nth(i);
    const Attempt crashed = run(before, restart, &point);
    if (!within_bounds(crashed.state)) continue;
    const Attempt restarted = run(crashed, restart, nullptr);
    found.push_back(finish(restarted));
    // Recovery can crash again and again. With a limit on restarts that ends by itself.
    if (setting_.budgets.restarts == kUnlimited) {
      const std::string mark = bytes_of(crashed.state) + to_bytes(found.back().facts);
      if (std::ranges::count(seen, mark) > 0) continue;
      seen.push_back(mark);
    }
    add_crashes_of_recovery(crashed, restarted, seen, found);
  }
}

LocalGraph::Attempt LocalGraph::copy_of(const Attempt& attempt) {
  const State& state = attempt.state;
  return {{state.process->clone(), state.self, true, state.input}, attempt.move};
}

void LocalGraph::apply(Attempt& attempt, EventId id, const model::CrashPoint* crash) const {
  const core::Event event = kind_of(id) == EventKind::kDeliver
                                ? core::Event::deliver(facts_[id].from, facts_[id].value.get())
                                : event_of(*setting_.spec, attempt.state.self, id);
  if (event.kind == EventKind::kStart) attempt.state.input = static_cast<int>(event.number);
  if (event.kind == EventKind::kRestart) ++attempt.move.restarts;
  try {
    if (crash == nullptr) return attempt.state.process->take(event);
    attempt.move.crashes.push_back(*crash);
    attempt.state.process->take_and_crash(event, *crash);
  } catch (const std::bad_alloc&) {
    throw;
  } catch (...) {
    attempt.move.threw = true;
  }
}

LocalGraph::Attempt LocalGraph::run(const Attempt& before, EventId event,
                                    const model::CrashPoint* crash) {
  Attempt after = copy_of(before);
  field_watch_.before(*after.state.process);
  apply(after, event, crash);
  if (after.move.threw) return after;
  field_watch_.after(*after.state.process, after.state.self,
                     crash == nullptr && kind_of(event) != EventKind::kRestart);
  return after;
}

Move LocalGraph::finish(const Attempt& attempt) {
  if (attempt.move.threw) return attempt.move;
  Move move = effects_of(attempt);
  move.to = intern(attempt.state);
  return move;
}

Move LocalGraph::effects_of(const Attempt& attempt) {
  Move move = attempt.move;
  for (const Fact fact : facts_.made_by(attempt.state.self, *attempt.state.process)) {
    if (place_of(fact) == kOutputs) move.outputs.push_back(fact);
    if (!facts_[fact].fleeting) move.facts.push_back(fact);
  }
  sort_as_set(move.facts);
  move.answers = clients_.answers_of(*attempt.state.process);
  return move;
}

bool LocalGraph::within_bounds(const State& state) {
  const std::uint32_t exceeded = model::bounds_exceeded(setting_, *state.process);
  bounds_hit_ |= exceeded;
  return exceeded == 0;
}

// When a timer is due does not matter here: any that is set may fire.
std::string LocalGraph::bytes_of(const State& state) const {
  const EffectList& effects = state.process->effects();
  const std::uint32_t timers = effects.timers_set();
  // An opaque input follows from the name of its process.
  const int own_input = setting_.spec->traits.opaque_inputs ? 0 : state.input;
  std::string bytes = to_bytes(
      std::tuple(state.self, state.started, own_input, timers, effects.coin_sides, effects.halted));
  state.process->encode_state(bytes);
  return bytes;
}

Local LocalGraph::intern(const State& state) {
  const auto [entry, is_new] = ids_.try_emplace(bytes_of(state), static_cast<Local>(size()));
  if (!is_new) return entry->second;
  State& kept =
      states_[states_.add({state.process->clone(), state.self, state.started, state.input})];
  kept.process->truncate({});
  rows_.add(&empty_row_);
  if (images_.size() > kNoImage - symmetry_.size()) throw std::bad_alloc();
  for (Permutation i = 0; i < symmetry_.size(); ++i) images_.add(kNoImage);
  const auto add = [&](EventKind kind, std::uint32_t value) {
    kept.own_events.push_back(event_id(kind, value));
  };
  const EffectList& effects = kept.process->effects();
  for (std::uint32_t i = 0; !kept.started && i < input_count(*setting_.spec); ++i) {
    add(EventKind::kStart, i);
  }
  for (std::uint32_t timer = 0; timer < kMaxTimers; ++timer) {
    if (effects.timers[timer] != 0) add(EventKind::kTimer, timer);
  }
  for (std::uint32_t side = 0; side < effects.coin_sides; ++side) add(EventKind::kCoin, side);
  if (kept.started && setting_.budgets.restarts > 0) add(EventKind::kRestart, 0);
  return entry->second;
}

// `orbit[t]` should be `orbit[0]` under the permutation t.
void LocalGraph::link_images(std::span<const Local> orbit) {
  const bool is_new = image(orbit[0], 0) == kNoImage;
  for (Permutation inner = 1; inner < symmetry_.size(); ++inner) {
    if (!is_new && image(orbit[0], inner) != orbit[inner]) throw NotSymmetric();
    if (!is_new) continue;
    const State& state = states_[orbit[0]];
    const State renamed{state.process->clone(), symmetry_[inner](state.self), state.started,
                        state.input};
    renamed.process->rename(symmetry_[inner]);
    if (bytes_of(renamed) != bytes_of(states_[orbit[inner]])) throw NotSymmetric();
  }
  for (Permutation inner = 0; is_new && inner < symmetry_.size(); ++inner) {
    for (Permutation outer = 0; outer < symmetry_.size(); ++outer) {
      images_[orbit[inner] * symmetry_.size() + outer] = orbit[symmetry_.after(outer, inner)];
    }
  }
}

void LocalGraph::test_obsolete() {
  base::Random random(1);
  const std::size_t sampled = setting_.spec->obsolete ? moves_.size() - 1 : 0;
  for (std::size_t i = 0; i < std::min(kSamplesOfObsolete, 50 * sampled); ++i) {
    const std::vector<Move>& some = moves_[static_cast<std::uint32_t>(1 + random.below(sampled))];
    const Local from = some[0].from;
    const Local to = some[random.below(some.size())].to;
    const State& state = states_[from];
    if (facts_.count_at(state.self) == 0) continue;
    const Fact message =
        first_at(state.self) + static_cast<Fact>(random.below(facts_.count_at(state.self)));
    const Obsolete fate = obsolete(from, message);
    if (fate == Obsolete::kNo) continue;
    const auto refute = [&](const std::string& cause) {
      const Facts::Content& content = facts_[message];
      throw std::invalid_argument(fmt::format(
          "{}: obsolete() is false: it answers {} for {} from {} at {} ({}), but {}",
          setting_.spec->name, to_text(fate), content.value.text(setting_.processes),
          to_text(content.from), to_text(state.self), state.process->state_text(), cause));
    };
    if (obsolete(to, message) != fate)
      refute("not one step later (" + states_[to].process->state_text() + ")");
    if (state.process->effects().halted) continue;
    Attempt attempt{{state.process->clone(), state.self, true, state.input}, {from, from}};
    apply(attempt, message, nullptr);
    const Move move = finish(attempt);
    if (move.threw || move.to != from || !move.outputs.empty() || !move.answers.empty())
      refute("the node acts on it");
    if (fate == Obsolete::kIgnored && !move.facts.empty()) refute("the node answers it");
    if (fate == Obsolete::kIgnored) continue;
    const std::span<const Move> of_its_class = moves_of(react(from, facts_[message].message_class));
    if (of_its_class.empty() || of_its_class[0].facts != move.facts)
      refute("another of that kind gets a different answer");
  }
}

}  // namespace phi::check
