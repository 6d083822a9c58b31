#include "phi/check/plain/symmetric_space.h"

#include <absl/container/inlined_vector.h>

#include <algorithm>

namespace phi::check {

bool SymmetricSpace::suits(const Setting& setting) {
  const model::Traits& traits = setting.spec->traits;
  return traits.state_has_fields && !traits.takes_calls && !traits.has_disk &&
         !setting.spec->uses_clock() && !setting.synchronous &&
         setting.members() == ProcessSet::all(setting.processes);
}

void SymmetricSpace::expand(Words state, Visit& visit) {
  const std::size_t first = visit.successors.size();
  plain_.expand(state, visit);
  for (std::size_t at = first; at < visit.successors.size(); at += state.size()) {
    make_canonical(std::span(visit.successors).subspan(at, state.size()));
  }
}

// The path is walked again with fixed names.
std::vector<sim::Step> SymmetricSpace::run_along(std::span<const State> path,
                                                 std::optional<std::size_t> property) {
  std::vector<State> named = {path.front()};
  for (const State& wanted : path.subspan(1)) {
    Visit visit;
    plain_.expand(named.back(), visit);
    for (std::size_t at = 0; at < visit.successors.size(); at += wanted.size()) {
      const Words next = Words(visit.successors).subspan(at, wanted.size());
      State lowest(next.begin(), next.end());
      make_canonical(lowest);
      if (lowest != wanted) continue;
      named.emplace_back(next.begin(), next.end());
      break;
    }
  }
  return plain_.run_along(named, property);
}

Ref SymmetricSpace::image(Ref node, Permutation permutation) {
  const std::uint64_t key = std::uint64_t{node} << 16 | permutation;
  if (const auto known = images_.find(key)) return static_cast<Ref>(*known);
  const Ref renamed = plain_.cache.renamed_copy(node, symmetry_[permutation]);
  images_.insert(key, renamed);
  return renamed;
}

void SymmetricSpace::make_canonical(std::span<std::uint32_t> state) {
  using Buffer = absl::InlinedVector<std::uint32_t, 32>;
  const Layout& layout = plain_.layout;
  const ProcessSet all = ProcessSet::all(layout.processes.size());
  const Buffer given(state.begin(), state.end());
  Buffer other = given;
  for (Permutation permutation = 1; permutation < symmetry_.size(); ++permutation) {
    const model::Renaming& renaming = symmetry_[permutation];
    // The first word is the node of p1, and it rules most permutations out.
    const ProcessId first = symmetry_[symmetry_.inverse(permutation)](ProcessId(0));
    if (image(layout.processes[first].node.in(given), permutation) > state[0]) continue;
    const auto move = [&](const Field& from, const Field& to) { to.set(other, from.in(given)); };
    for (const ProcessId p : all) {
      const Layout::Process& from = layout.processes[p];
      const Layout::Process& to = layout.processes[renaming(p)];
      to.node.set(other, image(from.node.in(given), permutation));
      move(from.crashed, to.crashed);
      move(from.timers.field, to.timers.field);
      for (const ProcessId q : all) {
        const Layout::Link& link = layout.link(p, q);
        const Layout::Link& renamed = layout.link(renaming(p), renaming(q));
        move(link.in_flight, renamed.in_flight);
        move(link.arrived, renamed.arrived);
        move(link.cut, renamed.cut);
        move(link.orphaned, renamed.orphaned);
        move(link.interrupted, renamed.interrupted);
      }
    }
    if (std::ranges::lexicographical_compare(other, state)) std::ranges::copy(other, state.begin());
  }
}

}  // namespace phi::check
