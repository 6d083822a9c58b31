#include "phi/check/monotonic/local_graph.h"

#include <fmt/format.h>

#include <algorithm>
#include <functional>
#include <new>
#include <stdexcept>
#include <tuple>
#include <utility>

#include "phi/base/random.h"
#include "phi/core/text.h"

namespace phi::check {
namespace {

constexpr Local kNoImage = ~Local{0};
constexpr std::size_t kSamplesOfObsolete = 100'000;
// In a larger group, there are too many choices of the processes that may restart.
constexpr std::size_t kMostToChooseAmong = 12;

bool has_budget(EventKind kind) {
  return kind == EventKind::kRequest || kind == EventKind::kCall || kind == EventKind::kSyncError;
}

// Each set of so many of the first `processes`.
std::vector<ProcessSet> sets_of_size(std::size_t size, std::size_t processes) {
  if (size == 0 || size == processes) return {ProcessSet::all(size)};
  std::vector<ProcessSet> sets = sets_of_size(size, processes - 1);
  for (const ProcessSet fewer : sets_of_size(size - 1, processes - 1))
    sets.push_back(fewer | ProcessSet{ProcessId(processes - 1)});
  return sets;
}

}  // namespace

LocalGraph::LocalGraph(const Setting& setting, const Symmetry& symmetry, ClientStates& clients,
                       MoveFinder::Options options)
    : setting_(setting),
      symmetry_(symmetry),
      clients_(clients),
      facts_(setting, symmetry),
      finder_(setting, nodes_, facts_, clients, options) {
  moves_.add({});
  const std::vector<Local> first = add_first_states(false);
  const std::size_t processes = setting.processes;
  if (!options.marks_last_lives || setting.budgets.restarts >= processes ||
      processes > kMostToChooseAmong) {
    beginnings_ = {first};
    return;
  }
  const std::vector<Local> last = add_first_states(true);
  for (const ProcessSet restarting : sets_of_size(setting.budgets.restarts, processes)) {
    std::vector<Local>& row = beginnings_.emplace_back(last);
    for (const ProcessId p : restarting) row[p] = first[p];
  }
}

std::vector<Local> LocalGraph::add_first_states(bool in_last_life) {
  std::vector<Local> row;
  for (const ProcessId p : ProcessSet::all(setting_.processes))
    row.push_back(nodes_.add_first(p, in_last_life));
  grow_tables();
  for (const ProcessId p : ProcessSet::all(setting_.processes)) {
    std::vector<Local> orbit;
    for (Permutation permutation = 0; permutation < symmetry_.size(); ++permutation)
      orbit.push_back(row[symmetry_[permutation](p)]);
    link_images(orbit);
  }
  return row;
}

void LocalGraph::grow_tables() {
  while (rows_.size() < nodes_.size()) {
    rows_.add(&empty_row_);
    if (images_.size() > kNoImage - symmetry_.size()) throw std::bad_alloc();
    for (Permutation i = 0; i < symmetry_.size(); ++i) images_.add(kNoImage);
  }
}

Obsolete LocalGraph::obsolete(Local local, Fact message) {
  const Facts::Content& content = facts_[message];
  if (!setting_.spec->obsolete || !content.value || !nodes_[local].started) return Obsolete::kNo;
  return setting_.spec->obsolete(nodes_.process(local), content.from, content.value);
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
    results.push_back(fate == Obsolete::kIgnored ? std::vector<Move>()
                                                 : finder_.moves(from, renamed));
    if (results.back().size() != results[0].size()) throw NotSymmetric();
  }

  grow_tables();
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
        return std::tie(move.restarts, move.threw, move.is_only_judged, move.facts, move.outputs,
                        move.answers);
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
                       !has_budget(kind_of(event));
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

// `orbit[t]` should be `orbit[0]` under the permutation t. The nodes themselves are not renamed,
// since a disk or wrapped code holds names in bytes. It is enough that they act alike: that is
// checked here for what the search reads off a state, and by compute() for each of its moves.
void LocalGraph::link_images(std::span<const Local> orbit) {
  const NodeTable::State& state = nodes_[orbit[0]];
  const auto parts = [&](const NodeTable::State& of) {
    return std::make_tuple(of.started, of.in_last_life,
                           setting_.spec->traits.opaque_inputs ? 0 : of.input,
                           std::cref(of.own_events));
  };
  const bool is_new = image(orbit[0], 0) == kNoImage;
  for (Permutation inner = 0; inner < symmetry_.size(); ++inner) {
    if (is_new && parts(nodes_[orbit[inner]]) != parts(state)) throw NotSymmetric();
    for (Permutation outer = 0; outer < symmetry_.size(); ++outer) {
      Local& known = images_[orbit[inner] * symmetry_.size() + outer];
      const Local wanted = orbit[symmetry_.after(outer, inner)];
      if (known == kNoImage) known = wanted;
      if (known != wanted) throw NotSymmetric();
    }
    // The rest follows from the first row.
    if (!is_new) return;
  }
}

void LocalGraph::test_obsolete() {
  base::Random random(1);
  const std::size_t sampled = setting_.spec->obsolete ? moves_.size() - 1 : 0;
  for (std::size_t i = 0; i < std::min(kSamplesOfObsolete, 50 * sampled); ++i) {
    const std::vector<Move>& some = moves_[static_cast<std::uint32_t>(1 + random.below(sampled))];
    const Local from = some[0].from;
    const Local to = some[random.below(some.size())].to;
    const NodeTable::State& state = nodes_[from];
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
          to_text(content.from), to_text(state.self), nodes_.process(from).state_text(), cause));
    };
    if (obsolete(to, message) != fate)
      refute("not one step later (" + nodes_.process(to).state_text() + ")");
    if (state.halted) continue;
    const Move move = finder_.plain_move(from, message);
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
