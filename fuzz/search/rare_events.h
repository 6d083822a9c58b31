#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "fuzz/search/path.h"
#include "fuzz/search/tournament.h"
#include "fuzz/search/transitions.h"
#include "phi/base/random.h"

namespace phi::fuzz {

// How often each of some hundreds of transitions has happened, and a few recent paths to each. A
// transition is often harmless on the first path to it, so unlike in an Archive, paths are replaced
// as new ones come. It holds about 10 MB at most.
template <class Step>
class RareEvents {
 public:
  using Id = std::uint32_t;

  struct Bias {
    // A pick is the rarest of so many transitions.
    int rivals = kUsualRivals;
    // One in so many paths may replace a shorter one.
    unsigned growth = 4;
  };
  explicit RareEvents(Bias bias = {}) : bias_(bias) {}

  bool empty() const { return with_paths_.empty(); }

  struct Visit {
    Id id;
    // The length of the run after it.
    std::size_t steps;
  };
  // Counts one aspect of those that come after the first `known` steps, and returns the rarest.
  std::optional<Visit> visit(std::span<const Transition> all, std::size_t known,
                             std::size_t aspect) {
    std::optional<Visit> rarest;
    for (auto at = std::ranges::upper_bound(all, known, {}, &Transition::steps); at != all.end();
         ++at) {
      if (at->hashes[aspect] == 0) continue;
      const Id id = at->hashes[aspect] % kCells;
      ++counts_[id];
      if (!rarest || counts_[id] < counts_[rarest->id]) rarest = {id, at->steps};
    }
    return rarest;
  }

  // True if it is the first path there.
  bool keep(Id id, std::span<const Step> steps, std::uint64_t config, base::Random& random) {
    while (steps_kept_ > kMaxStepsKept) forget(by_count(Winner::kHighest, random));
    std::vector<Path<Step>>& paths = paths_[id];
    if (paths.empty()) with_paths_.push_back(id);
    const bool is_full = paths.size() == kPathsToAnEvent;
    Path<Step>& path = is_full ? paths[random.below(paths.size())] : paths.emplace_back();
    // Most new paths go on from old ones, so without this they would only grow.
    if (is_full && steps.size() > path.steps.size() && !random.one_in(bias_.growth)) return false;
    steps_kept_ -= path.steps.capacity();
    path.steps.assign(steps.begin(), steps.end());
    steps_kept_ += path.steps.capacity();
    path.config = config;
    return paths.size() == 1;
  }

  // A path to an event, the rarer the likelier. That counts as a visit.
  const Path<Step>& pick(base::Random& random) {
    const Id id = by_count(Winner::kLowest, random);
    ++counts_[id];
    return paths_[id][random.below(paths_[id].size())];
  }

 private:
  static constexpr std::size_t kCells = std::size_t{1} << 14;
  static constexpr std::size_t kPathsToAnEvent = 8;
  static constexpr std::size_t kMaxStepsKept = std::size_t{1} << 20;

  Id& by_count(Winner wanted, base::Random& random) {
    return tournament(
        with_paths_, wanted, random, [&](Id id) { return counts_[id]; }, bias_.rivals);
  }

  void forget(Id& entry) {
    for (const Path<Step>& path : std::exchange(paths_[entry], {}))
      steps_kept_ -= path.steps.capacity();
    entry = with_paths_.back();
    with_paths_.pop_back();
  }

  Bias bias_;
  std::vector<std::uint64_t> counts_ = std::vector<std::uint64_t>(kCells);
  std::vector<std::vector<Path<Step>>> paths_{kCells};
  std::vector<Id> with_paths_;
  std::size_t steps_kept_ = 0;
};

}  // namespace phi::fuzz
