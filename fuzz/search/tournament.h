#pragma once

#include <cstdint>
#include <vector>

#include "phi/base/random.h"

namespace phi::fuzz {

inline constexpr int kUsualRivals = 4;

enum class Winner : std::uint8_t { kLowest, kHighest };

// Of `rivals` entries drawn at random, the one with the lowest or the highest `score(entry)`. There
// must be an entry.
template <class Entry, class Score>
Entry& tournament(std::vector<Entry>& entries, Winner wanted, base::Random& random, Score score,
                  int rivals = kUsualRivals) {
  Entry* winner = &entries[random.below(entries.size())];
  for (int rival = 1; rival < rivals; ++rival) {
    Entry& entry = entries[random.below(entries.size())];
    if ((score(entry) < score(*winner)) == (wanted == Winner::kLowest)) winner = &entry;
  }
  return *winner;
}

}  // namespace phi::fuzz
