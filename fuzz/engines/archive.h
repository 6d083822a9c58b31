#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <span>
#include <utility>
#include <vector>

#include "fuzz/search/path.h"
#include "fuzz/search/tournament.h"
#include "phi/base/random.h"
#include "phi/sim/step.h"

namespace phi::fuzz {

// The abstract states that a search has seen, and the paths to some of them. It holds about 50 MB
// at most.
class Archive {
 public:
  Archive() : visits_(kCells) {}

  bool empty() const { return paths_.empty(); }
  std::size_t states() const { return states_; }

  // True the first time.
  bool visit(std::uint64_t state) {
    std::uint16_t& visits = visits_[state % kCells];
    if (visits < std::numeric_limits<std::uint16_t>::max()) ++visits;
    states_ += visits == 1 ? 1U : 0U;
    return visits == 1;
  }

  void keep(std::uint64_t state, std::span<const sim::Step> steps, std::uint64_t config,
            base::Random& random) {
    steps_kept_ += steps.size();
    while (!empty() && (paths_.size() >= kMaxPaths || steps_kept_ > kMaxStepsKept)) {
      ArchivedPath& stale = by_staleness(Winner::kHighest, random);
      steps_kept_ -= stale.steps.size();
      std::swap(stale, paths_.back());
      paths_.pop_back();
    }
    paths_.push_back({{{steps.begin(), steps.end()}, config}, state % kCells, 0});
  }

  // The path to a state, the rarer the likelier.
  const Path<sim::Step>& pick(base::Random& random) {
    ArchivedPath& path = by_staleness(Winner::kLowest, random);
    ++path.uses;
    return path;
  }

 private:
  struct ArchivedPath : Path<sim::Step> {
    std::size_t cell = 0;
    std::uint64_t uses = 0;
  };

  static constexpr std::size_t kCells = std::size_t{1} << 20;
  static constexpr std::size_t kMaxPaths = 1 << 15;
  static constexpr std::size_t kMaxStepsKept = std::size_t{5} << 20;

  ArchivedPath& by_staleness(Winner wanted, base::Random& random) {
    return tournament(paths_, wanted, random,
                      [&](const ArchivedPath& path) { return visits_[path.cell] + path.uses; });
  }

  // How often runs have come to each state, by its hash.
  std::vector<std::uint16_t> visits_;
  std::size_t states_ = 0;
  std::vector<ArchivedPath> paths_;
  std::size_t steps_kept_ = 0;
};

}  // namespace phi::fuzz
