#pragma once

#include <cstdint>
#include <vector>

namespace phi::fuzz {

// The beginning of a run, as steps of the simulator or as choices of a schedule.
template <class Step>
struct Path {
  std::vector<Step> steps;
  // The seed of the SwarmConfig that led there, or of the schedule.
  std::uint64_t config = 0;
};

}  // namespace phi::fuzz
