#include "phi/check/storage/symmetry.h"

#include <algorithm>
#include <bit>

namespace phi::check {
namespace {

// The position of `outer` after `inner` among the permutations of n, in lexicographic order.
Permutation rank(const model::Renaming& outer, const model::Renaming& inner, std::size_t n) {
  std::size_t position = 0;
  ProcessSet unused = ProcessSet::all(n);
  for (const ProcessId p : ProcessSet::all(n)) {
    const ProcessId image = outer(inner(p));
    position = position * (n - p) + (unused & ProcessSet::all(image)).size();
    unused.erase(image);
  }
  return static_cast<Permutation>(position);
}

}  // namespace

Symmetry::Symmetry(std::size_t processes, bool symmetric, bool distinct_inputs) {
  model::Renaming renaming{.distinct_inputs = distinct_inputs};
  for (const ProcessId p : ProcessSet::all(kMaxProcesses)) renaming.to[p] = p;
  do {
    renamings_.push_back(renaming);
  } while (symmetric &&
           std::next_permutation(renaming.to.begin(), renaming.to.begin() + processes));
  size_ = static_cast<Permutation>(renamings_.size());
  if (symmetric) fixing_first_ = static_cast<Permutation>(size_ / processes);
  permutation_bits_ = static_cast<int>(std::bit_width(size_ - 1U));
  inverses_.resize(size_);
  for (Permutation inner = 0; inner < size_; ++inner) {
    for (Permutation outer = 0; outer < size_; ++outer) {
      products_.push_back(rank(renamings_[outer], renamings_[inner], processes));
      if (products_.back() == 0) inverses_[inner] = outer;
    }
  }
  lowest_.add({});
}

std::uint32_t Symmetry::stabiliser(std::span<const Permutation> permutations) {
  if (permutations.size() == 1) return 0;
  const std::scoped_lock lock(mutex_);
  const auto [entry, is_new] = stabilisers_.try_emplace({permutations.begin(), permutations.end()});
  if (!is_new) return entry->second;
  std::vector<Permutation> lowest(size_, size_);
  for (Permutation permutation = 0; permutation < size_; ++permutation) {
    for (const Permutation fixing : permutations)
      lowest[permutation] = std::min(lowest[permutation], after(permutation, fixing));
  }
  return entry->second = lowest_.add(std::move(lowest));
}

}  // namespace phi::check
