// A second order for the monotonic search. Its frontier takes the states that subsume the most,
// which makes a proof short, but can stay in one corner of a large search for hours. So a few
// states are expanded out of turn: those with something that no earlier state had, oldest first.
// This is the width-based search of Lipovetzky and Geffner (2012). It changes no verdict.
#pragma once

#include <algorithm>
#include <array>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <mutex>
#include <optional>
#include <vector>

#include "phi/base/random.h"
#include "phi/check/monotonic/antichains.h"

namespace phi::check {

// Any thread may call any function.
class Novelties {
 public:
  void note(const SetState& state, Antichains::Id id) {
    std::uint64_t shown = state.clients;
    for (auto at = std::ranges::lower_bound(state.facts, first_at(kOutputs));
         at != state.facts.end(); ++at)
      shown = base::mix(shown, *at);
    bool has_new_local = false;
    bool has_new_pair = false;
    for (std::size_t p = 0; p < state.locals.size(); ++p) {
      has_new_local |= is_new(base::mix(shown, state.locals[p]));
      for (std::size_t q = 0; q < p; ++q)
        has_new_pair |= is_new(base::mix(state.locals[p], ~std::uint64_t{state.locals[q]}));
    }
    if (!has_new_local && !has_new_pair) return;
    const std::scoped_lock lock(mutex_);
    queues_[has_new_local ? 0 : 1].push_back(id);
  }

  std::optional<Antichains::Id> take() {
    const std::scoped_lock lock(mutex_);
    for (std::deque<Antichains::Id>& queue : queues_) {
      if (queue.empty()) continue;
      const Antichains::Id id = queue.front();
      queue.pop_front();
      return id;
    }
    return std::nullopt;
  }

 private:
  static constexpr std::size_t kWords = std::size_t{1} << 19;

  // Once the table is full, nothing is.
  bool is_new(std::uint64_t hash) {
    std::atomic<std::uint64_t>& word = seen_[hash / 64 % kWords];
    const std::uint64_t bit = std::uint64_t{1} << hash % 64;
    if ((word.load(std::memory_order_relaxed) & bit) != 0) return false;
    word.fetch_or(bit, std::memory_order_relaxed);
    return true;
  }

  std::vector<std::atomic<std::uint64_t>> seen_ = std::vector<std::atomic<std::uint64_t>>(kWords);
  std::mutex mutex_;
  // First those with a local state that is new, given the history and the outputs. Then those with
  // a new pair of local states.
  std::array<std::deque<Antichains::Id>, 2> queues_;
};

}  // namespace phi::check
