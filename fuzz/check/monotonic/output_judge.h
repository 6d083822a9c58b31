// Judges the outputs of a move. Properties are shown a history of the set of earlier outputs, and
// after that those of the move.
#pragma once

#include <absl/container/flat_hash_map.h>

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "phi/check/monotonic/histories.h"
#include "phi/check/monotonic/local_graph.h"
#include "phi/check/monotonic/output_world.h"
#include "phi/model/spec.h"

namespace phi::check {

class OutputJudge {
 public:
  OutputJudge(const Setting& setting, const LocalGraph& graph, const Symmetry& symmetry,
              Histories& histories, model::PropertyMask properties);

  // These give the properties that are violated, with the bit of kExceptionIndex if one throws.
  // They throw NotSymmetric if renaming the processes changes that. Call this one first.
  model::PropertyMask violated_at_first(std::span<const Local> locals);
  // Only those that the move itself breaks. `locals` are those after it. A caller that `reports`
  // what is returned lets others build on the new history.
  model::PropertyMask violated(std::span<const Local> locals, std::span<const Fact> earlier,
                               const Move& move, bool reports);
  // The properties that have thrown.
  model::PropertyMask threw() const { return threw_; }

 private:
  model::PropertyMask evaluate(std::span<const Local> locals, std::span<const Fact> outputs);
  void add_history(std::span<const Local> locals, const Histories::History& history);

  const LocalGraph& graph_;
  const Symmetry& symmetry_;
  Histories& histories_;
  model::PropertyMask properties_;
  model::PropertyMask threw_ = 0;
  std::unique_ptr<OutputWorld> world_;
  absl::flat_hash_map<std::vector<std::uint32_t>, model::PropertyMask> known_;
  std::vector<std::uint32_t> key_;
};

}  // namespace phi::check
