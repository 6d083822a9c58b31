#include "phi/check/monotonic/output_judge.h"

#include <algorithm>
#include <utility>

namespace phi::check {

OutputJudge::OutputJudge(const Setting& setting, const LocalGraph& graph, const Symmetry& symmetry,
                         Histories& histories, model::PropertyMask properties)
    : graph_(graph),
      symmetry_(symmetry),
      histories_(histories),
      properties_(properties),
      world_(std::make_unique<OutputWorld>(setting, graph.facts())) {}

model::PropertyMask OutputJudge::violated_at_first(std::span<const Local> locals) {
  const model::PropertyMask found = evaluate(locals, {});
  add_history(locals, {{}, found});
  return found;
}

model::PropertyMask OutputJudge::violated(std::span<const Local> locals,
                                          std::span<const Fact> earlier, const Move& move,
                                          bool reports) {
  const NodeTable::State& mover = graph_[move.from];
  key_.assign(earlier.begin(), earlier.end());
  // No output has so low a number, so this also marks where the earlier ones end.
  key_.push_back(mover.started ? 0 : 1 + static_cast<std::uint32_t>(mover.self));
  key_.insert(key_.end(), move.outputs.begin(), move.outputs.end());
  for (const Local local : locals) {
    key_.push_back(graph_[local].started ? 1 : 0);
    key_.push_back(static_cast<std::uint32_t>(graph_[local].input));
  }
  if (const auto known = known_.find(key_); known != known_.end()) return known->second;

  JudgedMove judged{{locals.begin(), locals.end()}, {earlier.begin(), earlier.end()}, move.outputs};
  Inputs inputs_before = inputs_of(graph_, locals, 0);
  if (!mover.started) inputs_before[mover.self].reset();
  Histories::History history = histories_.of(inputs_before, judged.earlier);
  history.outputs.insert(history.outputs.end(), move.outputs.begin(), move.outputs.end());
  // What that history had broken was reported with it, and this state may not have come by it.
  const model::PropertyMask found = evaluate(locals, history.outputs) & ~history.broken;
  if (!reports) return found;
  history.broken |= found;
  add_history(locals, history);
  histories_.note(std::move(judged));
  return known_[key_] = found;
}

model::PropertyMask OutputJudge::evaluate(std::span<const Local> locals,
                                          std::span<const Fact> outputs) {
  model::PropertyMask found = 0;
  for (Permutation permutation = 0; permutation < symmetry_.size(); ++permutation) {
    world_->reset(inputs_of(graph_, locals, permutation));
    for (const Fact output : outputs) world_->push(graph_.facts().image(output, permutation));
    const Visit visit = world_->evaluate(properties_);
    threw_ |= visit.threw;
    if (permutation != 0 && visit.found != found) throw NotSymmetric();
    found = visit.found;
  }
  return found;
}

// Under each naming, since the state that it is for may be stored under any.
void OutputJudge::add_history(std::span<const Local> locals, const Histories::History& history) {
  const Facts& facts = graph_.facts();
  for (Permutation permutation = 0; permutation < symmetry_.size(); ++permutation) {
    Histories::History renamed = history;
    for (Fact& output : renamed.outputs) output = facts.image(output, permutation);
    std::vector<Fact> set = renamed.outputs;
    std::erase_if(set, [&](Fact output) { return facts[output].fleeting; });
    sort_as_set(set);
    histories_.add(inputs_of(graph_, locals, permutation), std::move(set), std::move(renamed));
  }
}

}  // namespace phi::check
