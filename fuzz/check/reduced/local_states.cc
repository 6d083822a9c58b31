#include "phi/check/reduced/local_states.h"

#include <algorithm>

#include "phi/model/spec.h"

namespace phi::check {

LocalStates::LocalStates(const Setting& setting, TransitionCache& cache)
    : cache_(cache),
      ordered_(setting.spec->traits.orders_its_messages),
      duplicates_(setting.budgets.duplicates > 0),
      loses_outputs_(model::crash_loses_outputs(setting)) {}

LocalStates::Status LocalStates::steps(LocalState local_state, Words inbox,
                                       std::vector<Step>& steps, std::uint8_t* needed) {
  steps.clear();
  const NodeState& node = cache_.representative(local_state.node);
  if (node.halted) return Status::kAtRest;
  const auto add = [&](EventId event) {
    steps.push_back({event, cache_.step(local_state.node, event), local_state.in_flight});
    return steps.back().transition;
  };
  for (std::size_t i = 0; ordered_ && i < inbox.size(); ++i) {
    const EventId event = inbox[i];
    const Transition transition = cache_.step(local_state.node, event);
    if (transition.handling == Handling::kDuplicate) continue;
    if (transition.handling == Handling::kDiscards) {
      if (transition.visible) throw Irreducible();
      steps.assign(1, {event, transition});
      return Status::kDiscarding;
    }
    if (needed != nullptr) needed[i] = 1;
    if (transition.handling == Handling::kActs) steps.push_back({event, transition});
  }
  for (std::uint32_t i = 0; !node.started && i < input_count(cache_.spec()); ++i) {
    add(event_id(EventKind::kStart, i));
  }
  for (std::uint32_t side = 0; side < node.coin_sides; ++side) {
    const Transition flip = add(event_id(EventKind::kCoin, side));
    // Silent coins could follow each other for ever, and only the plain search bounds them.
    if (!flip.threw && !flip.visible && cache_.representative(flip.to).coin_sides != 0)
      throw Irreducible();
  }
  const Status status = steps.empty() ? Status::kAtRest : Status::kBusy;
  if (ordered_) return status;
  if (needed != nullptr) std::fill_n(needed, inbox.size(), 1);
  if (node.started) add_deliveries(local_state, inbox, steps);
  return local_state.in_flight == 0 ? status : Status::kBusy;
}

std::optional<ProcessSet> LocalStates::awaited(LocalState local_state) const {
  const NodeState& node = cache_.representative(local_state.node);
  if (node.halted) return ProcessSet();
  if (!node.started || node.coin_sides != 0) return std::nullopt;
  ProcessSet writers;
  for (const std::uint32_t message : in_flight_lists_[local_state.in_flight]) {
    writers.insert(cache_.writer(message));
  }
  return writers;
}

bool LocalStates::deliver_to_all(std::uint32_t message, std::span<const LocalState> local_states,
                                 std::vector<Step>& steps) {
  if (!ordered_) return false;
  steps.clear();
  const EventId event = message;
  for (const LocalState local_state : local_states) {
    if (cache_.representative(local_state.node).halted) return false;
    const Transition transition = cache_.step(local_state.node, event);
    if (transition.handling == Handling::kWaits) continue;
    if (transition.handling != Handling::kActs) return false;
    steps.push_back({event, transition});
  }
  return true;
}

void LocalStates::add_deliveries(LocalState local_state, Words inbox, std::vector<Step>& steps) {
  const auto add = [&](std::uint32_t message, std::uint32_t in_flight) {
    const EventId event = message;
    steps.push_back({event, cache_.step(local_state.node, event), in_flight});
    // Messages are identified by content here, so the ones that it carries cannot be found.
    if (steps.back().transition.carried != 0) throw Irreducible();
  };
  const Words in_flight = in_flight_lists_[local_state.in_flight];
  for (const std::uint32_t message : in_flight)
    add(message, changed(local_state.in_flight, message, false));
  for (const std::uint32_t message : inbox) {
    if (!std::ranges::binary_search(in_flight, message)) add(message, local_state.in_flight);
  }
}

std::uint32_t LocalStates::changed(std::uint32_t in_flight, std::uint32_t message, bool add) {
  const std::uint64_t key = std::uint64_t{in_flight} << 32 | message << 1 | (add ? 1U : 0U);
  if (const auto known = changes_.find(key)) return static_cast<std::uint32_t>(*known);
  std::vector<std::uint32_t> list(in_flight_lists_[in_flight].begin(),
                                  in_flight_lists_[in_flight].end());
  const auto place = std::ranges::lower_bound(list, message);
  add ? list.insert(place, message) : list.erase(place);
  const std::uint32_t id = in_flight_lists_.intern(list);
  changes_.insert(key, id);
  return id;
}

void LocalStates::post(std::uint32_t message, std::vector<std::uint32_t>& inbox,
                       std::span<LocalState> local_states) {
  const auto place = std::ranges::lower_bound(inbox, message);
  if ((ordered_ || duplicates_) && (place == inbox.end() || *place != message)) {
    inbox.insert(place, message);
  }
  if (ordered_) return;
  for (LocalState& local_state : local_states) {
    if (!cache_.representative(local_state.node).halted)
      local_state.in_flight = changed(local_state.in_flight, message, true);
  }
}

LocalState LocalStates::renamed(LocalState local_state, Permutation permutation) {
  local_state.node = cache_.renamed(local_state.node, permutation);
  if (local_state.in_flight == 0 || permutation == 0) return local_state;
  std::uint32_t in_flight = 0;
  for (const std::uint32_t message : in_flight_lists_[local_state.in_flight]) {
    in_flight = changed(in_flight, cache_.renamed_message(message, permutation), true);
  }
  return {local_state.node, in_flight};
}

}  // namespace phi::check
