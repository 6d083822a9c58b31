#include "phi/check/monotonic/set_space.h"

#include <algorithm>
#include <limits>
#include <new>

namespace phi::check {

namespace {

// Silent moves may have no end, and limits are looked at only between stored states. So past this
// many their states are stored too. A witness cannot tell which those were, and tries them all.
constexpr std::size_t kMaxStops = 256;
constexpr std::size_t kMaxStopsOfWitness = 64 * kMaxStops;

template <class Count>
void add_to(Count& count, std::uint32_t more) {
  if (more > static_cast<std::uint32_t>(std::numeric_limits<Count>::max() - count))
    throw std::bad_alloc();
  count = static_cast<Count>(count + more);
}

}  // namespace

void SetSpace::for_each_successor(const SetState& state, Visitor& visitor,
                                  std::vector<Taken>* taken) {
  taken_ = taken;
  stops_[0].state = state;
  settled_.fill(~Fact{0});
  for (const Fact fact : state.facts) settled(fact) = fact;
  for (const ProcessId p : ProcessSet::all(state.locals.size())) {
    stop_count_ = 1;
    for (std::size_t i = 0; i < stop_count_; ++i) {
      if (!stops_[i].is_covered && !try_events(stops_[i], p, visitor)) return;
    }
  }
}

bool SetSpace::try_events(Stop& stop, ProcessId p, Visitor& visitor) {
  const SetState& state = stop.state;
  stop.loud.clear();
  for (const EventId event : graph_[state.locals[p]].own_events) {
    if (!try_event(stop, p, event, visitor)) return false;
  }
  if (state.spent.requests < setting_.budgets.requests &&
      !try_event(stop, p, event_id(EventKind::kRequest, state.spent.requests + 1U), visitor)) {
    return false;
  }
  for (const EventId call : graph_.clients()[state.clients].calls) {
    if (!try_event(stop, p, call, visitor)) return false;
  }
  for (auto at = std::ranges::lower_bound(state.facts, first_at(p));
       at != state.facts.end() && place_of(*at) == p; ++at) {
    if (!try_event(stop, p, *at, visitor)) return false;
  }
  return true;
}

bool SetSpace::try_event(Stop& stop, ProcessId p, EventId event, Visitor& visitor) {
  const Reaction reaction = graph_.react(stop.state.locals[p], event);
  for (const Move& move : graph_.moves_of(reaction).subspan(reaction.eager ? 1 : 0)) {
    const Taken step{event, &move};
    if (taken_ != nullptr) {
      *taken_ = stop.taken;
    } else if (can_come_sooner(stop, step)) {
      stop.loud.push_back(step);
      continue;
    }
    if (!take(stop.state, event, move)) continue;
    if (!silent_ && !move.threw) stop.loud.push_back(step);
    const bool waits = silent_ && violated_ == 0;
    if (waits && stop_count_ < (taken_ == nullptr ? kMaxStops : kMaxStopsOfWitness)) {
      add_stop(stop, step, visitor);
      if (taken_ == nullptr) continue;
    }
    if (!visitor.visit(next_, violated_)) return false;
  }
  return true;
}

// Whether the event makes the same facts one stop earlier, and the silent move that led here then
// brings the process to the same state at no greater cost. The search gets there that way.
bool SetSpace::can_come_sooner(const Stop& stop, Taken step) {
  if (stop.previous == nullptr || step.move->threw) return false;
  const Move& late = *step.move;
  const auto costs_no_more = [&](std::uint32_t restarts) {
    return setting_.budgets.restarts == kUnlimited ||
           restarts <= stop.last.move->restarts + late.restarts;
  };
  for (const auto& [event, early] : stop.previous->loud) {
    if (event != step.event || early->outputs != late.outputs || early->answers != late.answers ||
        !std::ranges::includes(early->facts, late.facts) || !costs_no_more(early->restarts)) {
      continue;
    }
    if (early->to == late.to) return true;
    const EventKind kind = kind_of(stop.last.event);
    const bool is_enabled = kind == EventKind::kDeliver || kind == EventKind::kRequest ||
                            std::ranges::count(graph_[early->to].own_events, stop.last.event) > 0;
    if (!is_enabled) continue;
    for (const Move& after : graph_.moves_of(graph_.react(early->to, stop.last.event))) {
      if (after.to == late.to && !after.threw && after.answers.empty() && !after.is_only_judged &&
          costs_no_more(early->restarts + after.restarts))
        return true;
    }
  }
  return false;
}

// Silent moves leave the facts as they are, but for what the process now takes as obsolete. So its
// local state and the budgets tell a stop.
void SetSpace::add_stop(const Stop& previous, Taken last, Visitor& visitor) {
  const ProcessId p = graph_[last.move->from].self;
  for (std::size_t i = 0; i < stop_count_; ++i) {
    const SetState& other = stops_[i].state;
    if (other.locals[p] != next_.locals[p]) continue;
    if (other.spent == next_.spent) return;
    // A witness has to come by the very states that were stored, in whatever order it meets them.
    if (taken_ == nullptr && other.spent.is_at_most(next_.spent)) return;
  }
  if (stop_count_ == stops_.size()) stops_.emplace_back();
  Stop& stop = stops_[stop_count_++];
  stop.state = next_;
  stop.previous = &previous;
  stop.last = last;
  if (taken_ != nullptr) stop.taken = *taken_;
  stop.is_covered = visitor.is_covered(next_);
}

// Nothing, if a budget does not allow the move.
std::optional<Spent> SetSpace::spend(Spent spent, EventId event, const Move& move) const {
  const Budgets& budgets = setting_.budgets;
  if (move.restarts > 0 && budgets.restarts != kUnlimited) {
    if (move.restarts > budgets.restarts - spent.restarts) return std::nullopt;
    add_to(spent.restarts, move.restarts);
  }
  if (kind_of(event) == EventKind::kSyncError && budgets.disk_errors != kUnlimited) {
    if (spent.disk_errors == budgets.disk_errors) return std::nullopt;
    add_to(spent.disk_errors, 1);
  }
  if (kind_of(event) == EventKind::kRequest) add_to(spent.requests, 1);
  return spent;
}

// Leaves the successor in next_. False if the move is not allowed, or is of no use.
bool SetSpace::take(const SetState& state, EventId event, const Move& move) {
  const bool is_request = kind_of(event) == EventKind::kRequest;
  const bool concerns_clients = kind_of(event) == EventKind::kCall || !move.answers.empty();
  const bool is_idle = move.to == move.from && move.facts.empty() && move.outputs.empty() &&
                       !move.threw && !concerns_clients;
  if (is_idle && (!is_request || setting_.spec->traits.opaque_requests)) return false;
  const std::optional<Spent> spent = spend(state.spent, event, move);
  if (!spent) return false;

  next_ = state;
  next_.spent = *spent;
  // Properties see inputs, and the next request sees how many came before it.
  silent_ =
      kind_of(event) != EventKind::kStart && (!is_request || setting_.spec->traits.opaque_requests);
  violated_ = move.threw ? model::property_bit(model::kExceptionIndex) : 0;
  const ProcessId p = graph_[move.from].self;
  next_.locals[p] = move.to;
  replacing_.clear();
  if (concerns_clients) tell_clients(event, move);
  make(event, move);
  if (move.is_only_judged && violated_ == 0) {
    pending_.clear();
    return false;
  }
  if (move.to != move.from) revisit(p);
  add_pending();
  return true;
}

void SetSpace::tell_clients(EventId event, const Move& move) {
  ClientStates& clients = graph_.clients();
  if (kind_of(event) == EventKind::kCall) next_.clients = clients.after(next_.clients, event);
  for (const ClientStates::Answer answer : move.answers)
    next_.clients = clients.after(next_.clients, answer);
  violated_ |= clients[next_.clients].violated;
  silent_ = false;
}

void SetSpace::make(EventId event, const Move& move) {
  if (taken_ != nullptr) taken_->push_back({event, &move});
  if (!move.outputs.empty() || kind_of(event) == EventKind::kStart) {
    const auto outputs = std::ranges::lower_bound(next_.facts, first_at(kOutputs));
    violated_ |=
        judge_.violated(next_.locals, {outputs, next_.facts.end()}, move, taken_ == nullptr);
  }
  for (const Fact fact : move.facts) {
    if (settled(fact) == fact) continue;
    const auto at = std::ranges::lower_bound(next_.facts, fact);
    if (at != next_.facts.end() && *at == fact) continue;
    if (place_of(fact) == kOutputs) {
      next_.facts.insert(at, fact);
      silent_ = false;
    } else {
      pending_.push_back(fact);
    }
  }
}

// The process has a new state, in which its messages and timers may do something else.
void SetSpace::revisit(ProcessId p) {
  const Local local = next_.locals[p];
  auto at = static_cast<std::size_t>(std::ranges::lower_bound(next_.facts, first_at(p)) -
                                     next_.facts.begin());
  while (at < next_.facts.size() && place_of(next_.facts[at]) == p) {
    const Fact message = next_.facts[at];
    const Reaction reaction = graph_.react(local, message);
    if (reaction.obsolete == Obsolete::kNo) {
      if (reaction.speaks) make(message, graph_.moves_of(reaction)[0]);
      ++at;
      continue;
    }
    if (reaction.obsolete == Obsolete::kAnswered) {
      pending_.push_back(graph_.facts()[message].message_class);
      replacing_.push_back(pending_.back());
    }
    next_.facts.erase(next_.facts.begin() + static_cast<std::ptrdiff_t>(at));
  }
  for (const EventId event : graph_[local].own_events) {
    const Reaction reaction = graph_.react(local, event);
    if (reaction.speaks) make(event, graph_.moves_of(reaction)[0]);
  }
}

void SetSpace::add_pending() {
  while (!pending_.empty()) {
    const Fact message = pending_.back();
    pending_.pop_back();
    const auto at = std::ranges::lower_bound(next_.facts, message);
    if (at != next_.facts.end() && *at == message) continue;
    const Local recipient = next_.locals[place_of(message)];
    const Reaction reaction = graph_.react(recipient, message);
    if (reaction.obsolete != Obsolete::kNo) {
      const Fact message_class = graph_.facts()[message].message_class;
      if (reaction.obsolete == Obsolete::kAnswered && settled(message_class) != message_class) {
        pending_.push_back(message_class);
      } else if (recipient == stops_[0].state.locals[place_of(message)]) {
        settled(message) = message;
      }
      continue;
    }
    next_.facts.insert(at, message);
    silent_ &= std::ranges::count(replacing_, message) > 0;
    if (reaction.speaks) make(message, graph_.moves_of(reaction)[0]);
  }
}

void SetSpace::make_canonical(SetState& state) {
  if (symmetry_.trivial()) return;
  auto least = state.locals;
  auto locals = state.locals;
  lowest_ = {0};
  for (Permutation permutation = 1; permutation < symmetry_.size(); ++permutation) {
    for (const ProcessId p : ProcessSet::all(locals.size())) {
      locals[symmetry_[permutation](p)] = graph_.image(state.locals[p], permutation);
    }
    if (locals > least) continue;
    if (locals < least) lowest_.clear();
    least = locals;
    lowest_.push_back(permutation);
  }
  if (lowest_.back() == 0) return;
  for (const Permutation permutation : lowest_) {
    renamed_ = state.facts;
    for (Fact& fact : renamed_) fact = graph_.facts().image(fact, permutation);
    std::ranges::sort(renamed_);
    if (permutation == lowest_.front() || renamed_ < best_) best_.swap(renamed_);
  }
  state.locals = least;
  state.facts.swap(best_);
}

}  // namespace phi::check
