#include "phi/check/reduced/closures.h"

#include <absl/container/flat_hash_set.h>

#include <algorithm>
#include <utility>

namespace phi::check {
namespace {

// The closure of a node that counts duplicates is infinite. Past this size the search gives up.
constexpr std::size_t kMaxMembers = 1 << 16;

// A stored list of moves is these words, then Moves::alive, crashed_in_step and awaited.
enum MovesHeader : std::uint8_t {
  kRests,
  kThrows,
  kExceedsBound,
  kAliveCount,
  kCrashedCount,
  kMovesHeaderWords
};

}  // namespace

Closures::Closures(TransitionCache& cache, LocalStates& local_states, Symmetry& symmetry,
                   bool loses_messages, const StopToken& stop)
    : cache_(cache),
      local_states_(local_states),
      symmetry_(symmetry),
      loses_messages_(loses_messages),
      stop_(stop) {}

Ref Closures::initial(ProcessId p) {
  const Ref node = cache_.initial(symmetry_.trivial() ? p : ProcessId(0));
  const Ref closure = intern({cache_.log_of(node), kAlive, {}, {{node, 0}}});
  return symmetry_.trivial() ? closure : renamed(closure, symmetry_.first_to(p));
}

Ref Closures::post(Ref closure, std::uint32_t message) {
  if (words(closure)[kLife] != kAlive) return closure;
  const Permutation permutation = symmetry_.permutation(closure);
  message = cache_.renamed_message(message, symmetry_.inverse(permutation));
  const std::uint64_t key = std::uint64_t{symmetry_.representative(closure)} << 32 | message;
  if (const auto known = posts_.find(key)) return renamed(static_cast<Ref>(*known), permutation);
  thread_local Draft draft;
  load(closure, draft);
  local_states_.post(message, draft.inbox, draft.local_states);
  close(draft, message);
  const Ref result = intern(draft);
  posts_.insert(key, result);
  return renamed(result, permutation);
}

void Closures::load(Ref closure, Draft& draft) const {
  const Words stored = words(closure);
  const Words inbox = stored.subspan(kHeaderWords, stored[kInboxSize]);
  draft.log = stored[kLog];
  draft.life = stored[kLife];
  draft.inbox.assign(inbox.begin(), inbox.end());
  draft.local_states.clear();
  for (std::size_t at = kHeaderWords + inbox.size(); at < stored.size(); at += 2) {
    draft.local_states.push_back({stored[at], stored[at + 1]});
  }
}

// Adds what silent steps lead to, and drops the messages that no member needs any more.
void Closures::close(Draft& draft, std::optional<std::uint32_t> new_message) {
  thread_local absl::flat_hash_set<std::uint64_t> seen;
  thread_local std::vector<LocalState> waiting;
  thread_local std::vector<LocalStates::Step> steps;
  thread_local std::vector<std::uint8_t> needed;
  seen.clear();
  waiting.clear();
  needed.assign(draft.inbox.size(), 0);
  const auto reach = [&](LocalState local_state) {
    if (local_state.in_flight != 0 && cache_.representative(local_state.node).halted)
      local_state.in_flight = 0;
    if (seen.insert(local_state.key()).second) waiting.push_back(local_state);
  };
  const auto reach_silently = [&] {
    for (const LocalStates::Step& step : steps) {
      if (!step.transition.visible && !step.transition.threw) reach(step.to());
    }
  };
  for (const LocalState local_state : draft.local_states) reach(local_state);
  // A shortcut: if the set was closed before one new message, and no member discards that, then the
  // only new steps of the old members are its deliveries.
  std::size_t closed = 0;
  if (new_message && local_states_.deliver_to_all(*new_message, draft.local_states, steps)) {
    closed = draft.local_states.size();
    std::ranges::fill(needed, 1);
    reach_silently();
  }
  draft.local_states.resize(closed);
  bool all_halted = closed == 0;
  for (std::size_t i = closed; i < waiting.size(); ++i) {
    stop_.poll();
    if (i > kMaxMembers) throw Irreducible();
    const LocalState local_state = waiting[i];
    if (local_states_.steps(local_state, draft.inbox, steps, needed.data()) !=
        LocalStates::Status::kDiscarding) {
      draft.local_states.push_back(local_state);
      all_halted = all_halted && cache_.representative(local_state.node).halted;
    }
    reach_silently();
  }
  std::size_t kept = 0;
  for (std::size_t i = 0; i < needed.size(); ++i) {
    if (needed[i] != 0) draft.inbox[kept++] = draft.inbox[i];
  }
  draft.inbox.resize(kept);
  if (all_halted) draft = {draft.log, kHalted, {}, {}};
}

void Closures::write(const Draft& draft, Permutation permutation, bool with_members,
                     std::vector<std::uint32_t>& out) {
  out.assign({0, cache_.renamed_log(draft.log, permutation), draft.life,
              static_cast<std::uint32_t>(draft.inbox.size())});
  for (const std::uint32_t message : draft.inbox) {
    out.push_back(cache_.renamed_message(message, permutation));
  }
  std::sort(out.begin() + kHeaderWords, out.end());
  if (!with_members) return;
  thread_local std::vector<LocalState> local_states;
  local_states.clear();
  for (const LocalState local_state : draft.local_states)
    local_states.push_back(local_states_.renamed(local_state, permutation));
  std::sort(local_states.begin(), local_states.end());
  for (const LocalState local_state : local_states) {
    out.push_back(local_state.node);
    out.push_back(local_state.in_flight);
  }
}

// The representative is the lowest permutation of the draft. The log and the inbox are compared
// first, since they rule most permutations out cheaply.
Ref Closures::intern(const Draft& draft) {
  thread_local std::vector<Permutation> permutations;
  thread_local std::vector<std::uint32_t> lowest;
  thread_local std::vector<std::uint32_t> other;
  permutations.clear();
  std::uint32_t lowest_log = ~0U;
  for (Permutation permutation = 0; permutation < symmetry_.fixing_first(); ++permutation) {
    const std::uint32_t log = cache_.renamed_log(draft.log, permutation);
    if (log < lowest_log) permutations.clear();
    lowest_log = std::min(lowest_log, log);
    if (log == lowest_log) permutations.push_back(permutation);
  }
  for (const bool with_members : {false, true}) {
    if (!with_members && permutations.size() == 1) continue;
    std::size_t kept = 0;
    for (const Permutation permutation : permutations) {
      write(draft, permutation, with_members, other);
      if (kept == 0 || other < lowest) {
        kept = 0;
        lowest.swap(other);
      } else if (other != lowest) {
        continue;
      }
      permutations[kept++] = permutation;
    }
    permutations.resize(kept);
  }
  const Permutation back = symmetry_.inverse(permutations[0]);
  for (Permutation& permutation : permutations) permutation = symmetry_.after(permutation, back);
  std::ranges::sort(permutations);
  lowest[kStabiliser] = symmetry_.stabiliser(permutations);
  return symmetry_.ref(symmetry_.checked(pool_.intern(lowest)), lowest[kStabiliser], back);
}

Closures::Moves Closures::moves(Ref closure) {
  if (words(closure)[kLife] != kAlive) return {true, false, false, {}, {}, {}};
  auto id = moves_.find(symmetry_.representative(closure));
  if (!id) {
    id = compute_moves(closure);
    moves_.insert(symmetry_.representative(closure), *id);
  }
  const Words list = move_lists_[static_cast<std::uint32_t>(*id)];
  return {list[kRests] != 0,
          list[kThrows] != 0,
          list[kExceedsBound] != 0,
          list.subspan(kMovesHeaderWords, list[kAliveCount]),
          list.subspan(kMovesHeaderWords + list[kAliveCount], list[kCrashedCount]),
          list.subspan(kMovesHeaderWords + list[kAliveCount] + list[kCrashedCount])};
}

std::uint32_t Closures::compute_moves(Ref closure) {
  thread_local Draft from;
  thread_local Draft to;
  thread_local std::vector<LocalStates::Step> steps;
  load(closure, from);
  std::vector<std::uint32_t> list(kMovesHeaderWords);
  std::vector<std::pair<std::uint32_t, LocalState>> exits;
  std::vector<std::uint32_t> cut_short;
  std::vector<std::uint32_t> awaited;
  for (const LocalState local_state : from.local_states) {
    if (const auto writers = loses_messages_ ? local_states_.awaited(local_state) : std::nullopt)
      awaited.push_back(static_cast<std::uint32_t>(writers->bits()));
    if (local_states_.steps(local_state, from.inbox, steps) == LocalStates::Status::kAtRest)
      list[kRests] = 1;
    for (const LocalStates::Step& step : steps) {
      const Transition& transition = step.transition;
      if (transition.threw) list[kThrows] = 1;
      if (!transition.visible) continue;
      if (transition.exceeds_bound) {
        list[kExceedsBound] = 1;
      } else {
        exits.emplace_back(cache_.log_of(transition.to), step.to());
      }
      local_states_.for_each_visible_crash(local_state, step, [&](Ref to, LocalStates::Crash) {
        cut_short.push_back(cache_.log_of(to));
      });
    }
  }
  sort_as_set(exits);
  sort_as_set(cut_short);
  for (std::size_t i = 0; i < exits.size(); ++list[kAliveCount]) {
    to.log = exits[i].first;
    to.life = kAlive;
    to.inbox = from.inbox;
    to.local_states.clear();
    for (; i < exits.size() && exits[i].first == to.log; ++i)
      to.local_states.push_back(exits[i].second);
    // A crash needs no move of its own where a whole step gives the same log.
    std::erase(cut_short, to.log);
    close(to);
    list.push_back(intern(to));
  }
  for (const std::uint32_t log : cut_short) list.push_back(intern({log, kCrashed, {}, {}}));
  list[kCrashedCount] = static_cast<std::uint32_t>(cut_short.size());
  sort_as_set(awaited);
  list.insert(list.end(), awaited.begin(), awaited.end());
  return move_lists_.intern(list);
}

}  // namespace phi::check
