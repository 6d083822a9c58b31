#pragma once

#include <cstddef>

#include "phi/base/random.h"

namespace phi::swarm {

// A probability in 256ths: 0 is never, and 256 always.
using Chance = unsigned;

inline bool happens(Chance chance, base::Random& random) {
  return chance != 0 && (random.next() & 255) < chance;
}

template <std::size_t N>
unsigned one_of(base::Random& random, const unsigned (&values)[N]) {
  return values[random.below(N)];
}

}  // namespace phi::swarm
