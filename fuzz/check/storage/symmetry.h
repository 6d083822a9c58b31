// Symmetry reduction. If a protocol treats all processes alike, then permuting their names maps
// runs to runs, and the search needs only one of the states that differ by a permutation.
//
// The states of one process that are permutations of each other form an orbit. One of them is
// stored: the representative, in which the process is p1. Any other is a Ref, which holds the
// number of the representative and the permutation that produces it. To permute a Ref is to look up
// a product of two permutations, and needs none of the protocol's code. Some permutations leave a
// representative unchanged: they are its stabiliser. Then several permutations produce the same
// state, and a Ref holds the lowest, so that equal states have equal Refs. The closures of the
// reduced search are stored in the same way.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <mutex>
#include <new>
#include <span>
#include <vector>

#include "phi/check/storage/tables.h"
#include "phi/model/rename.h"

namespace phi::check {

// A permutation of the processes, by its place in lexicographic order. 0 is the identity.
using Permutation = std::uint16_t;

// The number of a representative in the high bits, and a permutation of it in the low bits.
using Ref = std::uint32_t;

// The permutations under which a protocol is symmetric: all of them, or only the identity.
class Symmetry {
 public:
  // Its tables grow with the square of n!.
  static constexpr std::size_t kMaxProcesses = 6;

  Symmetry(std::size_t processes, bool symmetric, bool distinct_inputs);

  Permutation size() const { return size_; }
  bool trivial() const { return size_ == 1; }
  // The permutations below this number are those that leave p1 in its place.
  Permutation fixing_first() const { return fixing_first_; }
  const model::Renaming& operator[](Permutation permutation) const {
    return renamings_[permutation];
  }
  // `inner`, and then `outer`.
  Permutation after(Permutation outer, Permutation inner) const {
    return products_[std::size_t{inner} * size_ + outer];
  }
  Permutation inverse(Permutation permutation) const { return inverses_[permutation]; }
  // A permutation that maps p1 to p. The symmetry must not be trivial.
  Permutation first_to(ProcessId p) const { return static_cast<Permutation>(p * fixing_first_); }

  // Gives a number to a stabiliser, which must be sorted. That of the identity alone is 0.
  std::uint32_t stabiliser(std::span<const Permutation> permutations);

  std::uint32_t representative(Ref ref) const { return ref >> permutation_bits_; }
  Permutation permutation(Ref ref) const {
    return static_cast<Permutation>(ref & ((1U << permutation_bits_) - 1));
  }
  // Uses the lowest permutation that has the same effect on the representative.
  Ref ref(std::uint32_t representative, std::uint32_t stabiliser, Permutation permutation) const {
    return representative << permutation_bits_ |
           (stabiliser == 0 ? permutation : lowest_[stabiliser][permutation]);
  }
  // Throws std::bad_alloc if the number does not fit in a Ref.
  std::uint32_t checked(std::uint32_t representative) const {
    if (representative >= ~0U >> permutation_bits_) throw std::bad_alloc();
    return representative;
  }

 private:
  std::vector<model::Renaming> renamings_;
  std::vector<Permutation> products_;
  std::vector<Permutation> inverses_;
  Permutation size_ = 1;
  Permutation fixing_first_ = 1;
  int permutation_bits_ = 0;
  // For each stabiliser and permutation, the lowest permutation with the same effect.
  StableVector<std::vector<Permutation>> lowest_;
  std::mutex mutex_;
  std::map<std::vector<Permutation>, std::uint32_t> stabilisers_;
};

}  // namespace phi::check
