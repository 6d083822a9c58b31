#include "phi/history/search.h"

#include <algorithm>
#include <bit>
#include <functional>
#include <map>
#include <tuple>
#include <utility>

#include "phi/base/random.h"

namespace phi::history {
namespace {

constexpr std::uint64_t kFirstTurnStepsPerCall = 16;
constexpr std::uint64_t kTurnToTurn = 8;

bool has(const std::uint64_t* bits, std::uint32_t slot) {
  return (bits[slot / 64] >> slot % 64 & 1) != 0;
}

void set(std::uint64_t* bits, std::uint32_t slot) {
  bits[slot / 64] |= std::uint64_t{1} << slot % 64;
}

void clear(std::uint64_t* bits, std::uint32_t slot) {
  bits[slot / 64] &= ~(std::uint64_t{1} << slot % 64);
}

bool is_subset(const std::uint64_t* part, const std::uint64_t* whole, std::size_t words) {
  for (std::size_t word = 0; word < words; ++word) {
    if ((part[word] & ~whole[word]) != 0) return false;
  }
  return true;
}

}  // namespace

Search::Search(AnyHistory& history, std::span<const std::size_t> calls, Budget& budget)
    : history_(history), calls_(calls), budget_(budget), states_(history, calls), by_hash_(0) {
  entries_.reserve(calls.size());
  returns_.reserve(calls.size());
  for (std::uint32_t call = 0; call < calls.size(); ++call) {
    entries_.push_back({.interval = history.interval(calls[call])});
    if (entries_.back().interval.replied) returns_.push_back({.call = call});
  }
  std::ranges::sort(returns_, {}, [&](const Return& it) {
    return std::pair(entries_[it.call].interval.returned, it.call);
  });
  assign_slots();
  find_twins();
  configurations_.reserve(3 * calls.size());
  bits_.reserve(6 * calls.size());
  stack_.reserve(3 * calls.size());
}

void Search::assign_slots() {
  std::vector<std::uint32_t> free;
  std::uint32_t slots = 0;
  std::uint32_t begun = 0;
  for (std::uint32_t rank = 0; rank < returns_.size(); ++rank) {
    CallFacts& returning = entries_[returns_[rank].call];
    while (begun < entries_.size() &&
           entries_[begun].interval.called <= returning.interval.returned) {
      if (free.empty()) free.push_back(slots++);
      entries_[begun++].slot = free.back();
      free.pop_back();
    }
    returns_[rank].calls_begun = begun;
    returning.rank = rank;
    free.push_back(returning.slot);
  }
  words_ = slots / 64 + 1;
  running_.assign(slots, kNone);
  if (returns_.empty()) return;
  for (std::uint32_t call = 0; call < returns_[0].calls_begun; ++call) {
    running_[entries_[call].slot] = call;
  }
  // The place after the last return, at which no more calls begin.
  returns_.push_back({.call = kNone, .calls_begun = begun});
}

void Search::find_twins() {
  std::map<std::string, std::uint32_t> last;
  for (std::uint32_t call = 0; call < entries_.size(); ++call) {
    if (entries_[call].interval.replied) continue;
    const auto entry = last.try_emplace(history_.operation_bytes(calls_[call]), kNone).first;
    entries_[call].twin = std::exchange(entry->second, call);
    has_unknowns_ = true;
  }
}

void Search::seek(std::uint32_t rank) {
  for (; cursor_ < rank; ++cursor_) {
    const Return& passed = returns_[cursor_];
    running_[entries_[passed.call].slot] = kNone;
    for (auto call = passed.calls_begun; call < returns_[cursor_ + 1].calls_begun; ++call) {
      running_[entries_[call].slot] = call;
    }
  }
  for (; cursor_ > rank; --cursor_) {
    const Return& undone = returns_[cursor_ - 1];
    for (auto call = undone.calls_begun; call < returns_[cursor_].calls_begun; ++call) {
      running_[entries_[call].slot] = kNone;
    }
    running_[entries_[undone.call].slot] = undone.call;
  }
}

Search::Goal Search::whole_history() const {
  Goal goal;
  goal.demands.reserve(entries_.size());
  for (const CallFacts& entry : entries_) {
    goal.demands.push_back(entry.interval.replied ? Demand::kRecordedReply : Demand::kNothing);
    if (entry.interval.replied) ++goal.returns;
  }
  return goal;
}

Search::Outcome Search::run(const Goal& goal, std::uint64_t max_steps) {
  goal_ = &goal;
  const std::uint64_t start = budget_.steps();
  const auto left = [&] { return max_steps - std::min(max_steps, budget_.steps() - start); };
  bool try_looser = has_unknowns_;
  for (std::uint64_t turn = kFirstTurnStepsPerCall * entries_.size();; turn *= kTurnToTurn) {
    const Outcome exact = attempt(kOnce, try_looser ? std::min(turn, left()) : left());
    if (exact.verdict != Verdict::kUnknown || !try_looser || budget_.used_up()) return exact;
    const Outcome looser = attempt(kAnyNumberOfTimes, std::min(turn, left()));
    if (looser.verdict == Verdict::kNotLinearizable) return looser;
    if (exact.limit == Limit::kMemory || left() == 0) return exact;
    try_looser = looser.limit == Limit::kSteps;
  }
}

Search::Outcome Search::attempt(Unknowns unknowns, std::uint64_t max_steps) {
  const Goal& goal = *goal_;
  unknowns_ = unknowns;
  first_step_ = budget_.steps();
  max_steps_ = max_steps;
  configurations_.assign(1, {});
  bits_.assign(2 * words_, 0);
  by_hash_ = NumberMap(2 * std::size_t{goal.returns});
  stack_.clear();
  if (goal.returns > 0) begin_calls(0, 0, returns_[0].calls_begun);
  keep_if_new();

  std::uint32_t furthest = 0;
  while (!stack_.empty()) {
    const std::uint32_t id = stack_.back();
    Configuration& at = configurations_[id];
    if (at.rank == goal.returns) return {.verdict = Verdict::kLinearizable};
    furthest = std::max(furthest, at.rank);
    const std::uint32_t returning = returns_[at.rank].call;
    const std::uint32_t slot = entries_[returning].slot;
    if (at.dominated) {
      stack_.pop_back();
    } else if (!std::exchange(at.tried_first_move, true)) {
      // The plainest move is mostly right, so the others are not even made until it has failed.
      seek(at.rank);
      has(owed(id), slot) ? take(id, returning) : pass_return(id);
    } else {
      stack_.pop_back();
      // If the returning call is spent, whatever could take effect now still can after the return.
      if (!has(spent(id), slot)) take_others(id);
    }
    // This comes before the stack is found empty, since a limit cuts `take_others` short.
    if (const Limit limit = passed_limit(); limit != Limit::kNone) return {.limit = limit};
  }
  return {.verdict = Verdict::kNotLinearizable, .stuck_at = returns_[furthest].call};
}

Limit Search::passed_limit() {
  if (budget_.steps() - first_step_ > max_steps_) return Limit::kSteps;
  // Configurations and states are numbered in 31 bits.
  if (std::max(configurations_.size(), states_.size()) >= kNone / 4) return Limit::kMemory;
  const std::size_t bytes = states_.bytes() + configurations_.size() * sizeof(Configuration) +
                            bits_.size() * sizeof(std::uint64_t) + by_hash_.bytes();
  // While a table grows, it is there twice.
  return budget_.passed(2 * bytes);
}

std::uint32_t Search::add_child(std::uint32_t parent) {
  const auto id = static_cast<std::uint32_t>(configurations_.size());
  const Configuration& from = configurations_[parent];
  configurations_.push_back({.rank = from.rank, .state = from.state, .parent = parent});
  for (std::size_t word = 0; word < 2 * words_; ++word) bits_.push_back(owed(parent)[word]);
  return id;
}

std::uint32_t Search::state_after(std::uint32_t state, std::uint32_t call) {
  budget_.step();
  const States::Transition transition = states_.apply(state, call);
  const Demand demand = goal_->demands[call];
  if (demand == Demand::kRecordedReply && !transition.gives_recorded_reply) return kNone;
  if (demand == Demand::kOtherReply) {
    const std::string reply = history_.reply_text(states_.encoding(state), calls_[call]);
    if (std::ranges::count(goal_->excluded_replies, reply) > 0) return kNone;
  }
  return transition.next;
}

void Search::begin_calls(std::uint32_t id, std::uint32_t first, std::uint32_t end) {
  const std::uint32_t state = configurations_[id].state;
  for (std::uint32_t call = first; call < end; ++call) {
    if (goal_->demands[call] != Demand::kNothing && state_after(state, call) != state) {
      set(owed(id), entries_[call].slot);
    }
  }
}

void Search::pass_return(std::uint32_t from) {
  budget_.step();
  const std::uint32_t id = add_child(from);
  const std::uint32_t rank = configurations_[id].rank++;
  clear(spent(id), entries_[returns_[rank].call].slot);
  begin_calls(id, returns_[rank].calls_begun, returns_[rank + 1].calls_begun);
  keep_if_new();
}

void Search::take(std::uint32_t from, std::uint32_t call) {
  const std::uint32_t state = state_after(configurations_[from].state, call);
  if (state == kNone || state == configurations_[from].state) return;
  const std::uint32_t id = add_child(from);
  configurations_[id].state = state;
  configurations_[id].taken = call;
  clear(owed(id), entries_[call].slot);
  if (unknowns_ == kOnce || entries_[call].interval.replied) set(spent(id), entries_[call].slot);
  for (std::size_t word = 0; word < words_; ++word) {
    for (std::uint64_t left = owed(id)[word]; left != 0; left &= left - 1) {
      const auto slot = static_cast<std::uint32_t>(64 * word) +
                        static_cast<std::uint32_t>(std::countr_zero(left));
      if (state_after(state, running_[slot]) == state) clear(owed(id), slot);
    }
  }
  keep_if_new();
}

// All these moves are made before any is followed. Each is then in the table in time to dominate
// the longer ways to its state, such as a write of unknown outcome that another overwrites.
void Search::take_others(std::uint32_t from) {
  seek(configurations_[from].rank);
  const std::uint32_t returning = returns_[cursor_].call;
  const std::uint32_t returning_slot = entries_[returning].slot;
  const auto first = static_cast<std::ptrdiff_t>(stack_.size());
  for (std::uint32_t slot = 0; slot < running_.size(); ++slot) {
    const std::uint32_t call = running_[slot];
    if (call == kNone || has(spent(from), slot)) continue;
    if (call == returning && has(owed(from), slot)) continue;
    const std::uint32_t twin = entries_[call].twin;
    if (twin != kNone && !has(spent(from), entries_[twin].slot)) continue;
    take(from, call);
    if (passed_limit() != Limit::kNone) return;
  }
  // On top goes a move that lets the return pass, and then the call that has least time left.
  std::ranges::sort(stack_.begin() + first, stack_.end(), std::greater(), [&](std::uint32_t id) {
    const std::uint32_t taken = configurations_[id].taken;
    return std::tuple(has(owed(id), returning_slot), entries_[taken].rank, taken);
  });
}

void Search::keep_if_new() {
  const auto id = static_cast<std::uint32_t>(configurations_.size() - 1);
  Configuration& added = configurations_[id];
  std::uint64_t hash = std::uint64_t{added.rank} << 32 | added.state;
  for (std::size_t word = 0; word < words_; ++word) hash = base::mix(hash, owed(id)[word]);
  std::uint32_t& head = by_hash_[hash];
  for (std::uint32_t* link = &head; *link != kNone;) {
    budget_.step();
    const std::uint32_t other_id = *link;
    Configuration& other = configurations_[other_id];
    const bool comparable = other.rank == added.rank && other.state == added.state &&
                            std::equal(owed(id), owed(id) + words_, owed(other_id));
    if (comparable && is_subset(spent(other_id), spent(id), words_)) {
      configurations_.pop_back();
      bits_.resize(bits_.size() - 2 * words_);
      return;
    }
    if (comparable && is_subset(spent(id), spent(other_id), words_)) {
      other.dominated = true;
      *link = other.next_with_hash;
    } else {
      link = &other.next_with_hash;
    }
  }
  added.next_with_hash = std::exchange(head, id);
  stack_.push_back(id);
}

// Walks from the last configuration to the first. A call goes where it was taken, or else where it
// stopped being owed.
std::vector<Search::Placed> Search::order() {
  std::vector<Placed> order;
  std::vector<bool> placed(entries_.size());
  for (std::uint32_t id = stack_.back(); id != kNone; id = configurations_[id].parent) {
    const Configuration& at = configurations_[id];
    seek(at.rank);
    for (std::uint32_t slot = 0; slot < running_.size(); ++slot) {
      const std::uint32_t call = running_[slot];
      if (call == kNone || placed[call] || goal_->demands[call] == Demand::kNothing) continue;
      if (has(owed(id), slot) || has(spent(id), slot)) continue;
      const bool just_begun =
          at.parent == kNone || call >= returns_[configurations_[at.parent].rank].calls_begun;
      if (just_begun || has(owed(at.parent), slot)) order.push_back({call, at.state});
    }
    if (at.taken != kNone) {
      order.push_back({at.taken, configurations_[at.parent].state});
      placed[at.taken] = true;
    }
  }
  std::ranges::reverse(order);
  return order;
}

}  // namespace phi::history
