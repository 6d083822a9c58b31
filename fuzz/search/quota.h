// How many findings of one property a search takes.
#pragma once

#include <algorithm>
#include <cstdint>
#include <utility>
#include <vector>

#include "phi/core/fields.h"

namespace phi::fuzz {

struct QuotaLimits {
  // A property is watched until it has failed for this many reasons: see fuzz/trace/reason.h.
  std::uint32_t reasons = 1;
  std::uint32_t findings_per_reason = 1;

  PHI_FIELDS(reasons, findings_per_reason)
};

class Quota {
 public:
  // Counts a finding with that reason, unless there is no room for it.
  bool take(std::uint64_t reason, const QuotaLimits& limits) {
    auto entry = std::ranges::find(counts_, reason, &Count::first);
    if (entry == counts_.end()) {
      if (is_spent(limits)) return false;
      entry = counts_.emplace(counts_.end(), reason, 0);
    }
    if (entry->second >= limits.findings_per_reason) return false;
    ++entry->second;
    return true;
  }

  bool is_spent(const QuotaLimits& limits) const { return counts_.size() >= limits.reasons; }

 private:
  using Count = std::pair<std::uint64_t, std::uint32_t>;

  std::vector<Count> counts_;
};

}  // namespace phi::fuzz
