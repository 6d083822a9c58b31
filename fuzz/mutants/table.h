// The mutants of mutants.txt.
#pragma once

#include <cstdint>
#include <string_view>

namespace phi::mutants {

// Hard is what uniform random search needs hundreds of thousands of runs for, or more.
enum class Level : std::uint8_t { kEasy, kHard };

struct Mutant {
  std::string_view name;
  Level level;
  // For model::parse_setting or the command line, with the option that switches the mutant on.
  std::string_view setting;
  // A property that it violates in that setting.
  std::string_view property;
};

inline constexpr Mutant kMutants[] = {
#include "fuzz/mutants/rows.inc"
};

}  // namespace phi::mutants
