#include "phi/check/plain/plain_space.h"

#include <algorithm>

#include "phi/check/plain/expansion.h"
#include "phi/check/plain/packed_steps.h"

namespace phi::check {

State PlainSpace::initial() {
  State state(layout.width);
  for (const ProcessId p : ProcessSet::all(setting.processes)) {
    layout.processes[p].node.set(state, cache.initial(p));
    layout.processes[p].dormant.set(state, 1);
  }
  layout.clocks.set(state, lists.intern(model::Clocks(setting, setting.processes).pack()));
  return state;
}

// The list goes timer by timer, and ends with the last that is set.
std::uint32_t PlainSpace::rounds_left(Words state, ProcessId p, std::size_t timer) const {
  const Words rounds = lists[layout.rounds.in(state)];
  const std::size_t at = timer * setting.processes + p;
  return at < rounds.size() ? rounds[at] : kUnlimited;
}

model::Clients PlainSpace::clients(Words state) const {
  model::Clients unpacked;
  unpacked.unpack(lists[layout.clients.in(state)]);
  return unpacked;
}

model::Clocks PlainSpace::clocks(Words state) const {
  model::Clocks unpacked(setting, setting.processes);
  unpacked.unpack(lists[layout.clocks.in(state)]);
  return unpacked;
}

void PlainSpace::expand(Words state, Visit& visit, Labels* labels) {
  Expansion expansion(*this, state, visit, labels);
  const std::size_t first = visit.successors.size();
  add_all_steps(expansion);
  expansion.evaluate_properties();
  if (!layout.loses_messages || setting.budgets.restarts == 0) return;
  // Only a message in flight can be lost, and forgetting the other marks makes more states equal.
  for (std::size_t at = first; at < visit.successors.size(); at += layout.width) {
    const Draft next = std::span(visit.successors).subspan(at, layout.width);
    for (const Layout::Link& link : layout.links) {
      for (const Field& marks : {link.orphaned, link.interrupted}) {
        marks.set(next, marks.in(next)&link.in_flight.in(next));
      }
    }
  }
}

std::vector<sim::Step> PlainSpace::run_along(std::span<const State> path,
                                             std::optional<std::size_t> property) {
  std::vector<sim::Step> steps;
  for (std::size_t at = 0; at < path.size(); ++at) {
    Visit visit;
    Labels labels;
    expand(path[at], visit, &labels);
    if (at + 1 == path.size()) {
      if (property == model::kExceptionIndex && !labels.throwing.empty()) {
        steps.insert(steps.end(), labels.throwing.back().begin(), labels.throwing.back().end());
      }
      break;
    }
    for (std::size_t i = 0; i < labels.of_successors.size(); ++i) {
      const Words next = Words(visit.successors).subspan(i * layout.width, layout.width);
      if (!std::ranges::equal(next, path[at + 1])) continue;
      steps.insert(steps.end(), labels.of_successors[i].begin(), labels.of_successors[i].end());
      break;
    }
  }
  return steps;
}

}  // namespace phi::check
