// The states of the monotonic search that wait to be expanded, shared by its threads.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <mutex>
#include <utility>
#include <vector>

#include "phi/check/monotonic/antichains.h"

namespace phi::check {

class Frontier {
 public:
  // Fewer restarts come first, and then more facts, since such a state subsumes the most.
  struct Waiting {
    Waiting(const SetState& state, Antichains::Id id)
        : rank(state.spent.restarts, -static_cast<int>(state.facts.size())), id(id) {}
    std::pair<int, int> rank;
    Antichains::Id id;
  };

  // Takes over `found`, which ends the caller's last batch, and refills `batch` with at most
  // `most`. False once nothing waits and no thread has a batch. Until then a batch may be empty.
  bool exchange(std::vector<Waiting>& found, std::vector<Antichains::Id>& batch, std::size_t most) {
    const std::scoped_lock lock(mutex_);
    for (const Waiting& entry : found) queues_[entry.rank].push_back(entry.id);
    added_ += found.size();
    finished_ += batch.size();
    found.clear();
    batch.clear();
    if (!queues_.empty()) {
      std::vector<Antichains::Id>& best = queues_.begin()->second;
      for (; batch.size() < most && !best.empty(); best.pop_back()) batch.push_back(best.back());
      if (best.empty()) queues_.erase(queues_.begin());
    }
    return waiting() > 0;
  }

  // Call these only while no thread is searching.
  std::uint64_t added() const { return added_; }
  std::uint64_t waiting() const { return added_ - finished_; }

 private:
  std::mutex mutex_;
  std::map<std::pair<int, int>, std::vector<Antichains::Id>> queues_;
  std::uint64_t added_ = 0;
  std::uint64_t finished_ = 0;
};

}  // namespace phi::check
