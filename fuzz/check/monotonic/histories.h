// A state of the monotonic search has a set of outputs, but a property reads a row of them. This
// keeps one such row, a history, for each set: the first by which the search came to it.
#pragma once

#include <absl/container/flat_hash_map.h>

#include <mutex>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "phi/check/monotonic/local_graph.h"
#include "phi/model/spec.h"

namespace phi::check {

// For each process its input, once it has started.
using Inputs = std::vector<std::optional<int>>;

inline Inputs inputs_of(const LocalGraph& graph, std::span<const Local> locals,
                        Permutation permutation) {
  Inputs inputs(locals.size());
  for (const Local local : locals) {
    const NodeTable::State& state = graph[graph.image(local, permutation)];
    if (state.started) inputs[state.self] = state.input;
  }
  return inputs;
}

// A move with outputs, or a start, as it was judged.
struct JudgedMove {
  // After it.
  std::vector<Local> locals;
  // The set before it.
  std::vector<Fact> earlier;
  std::vector<Fact> outputs;
};

// Any thread may call it.
class Histories {
 public:
  struct History {
    std::vector<Fact> outputs;
    // The properties that it has broken on its way.
    model::PropertyMask broken = 0;
  };

  // Of a set that has been added.
  History of(const Inputs& inputs, const std::vector<Fact>& set) {
    const std::scoped_lock lock(mutex_);
    return histories_.at(Key(inputs, set));
  }
  void add(Inputs inputs, std::vector<Fact> set, History history) {
    const std::scoped_lock lock(mutex_);
    histories_.try_emplace(Key(std::move(inputs), std::move(set)), std::move(history));
  }
  void note(JudgedMove move) {
    const std::scoped_lock lock(mutex_);
    moves_.push_back(std::move(move));
  }
  // Only while no thread is searching.
  std::span<const JudgedMove> moves() const { return moves_; }

 private:
  using Key = std::pair<Inputs, std::vector<Fact>>;

  std::mutex mutex_;
  absl::flat_hash_map<Key, History> histories_;
  std::vector<JudgedMove> moves_;
};

}  // namespace phi::check
