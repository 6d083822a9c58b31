#pragma once

#include <cstddef>
#include <filesystem>
#include <functional>
#include <memory>
#include <span>
#include <string>

#include "fuzz/search/schedule.h"
#include "phi/sim/simulator.h"

namespace phi::fuzz {

// A larger file is no schedule.
inline constexpr std::size_t kMaxScheduleBytes = std::size_t{1} << 20;

// A folder with one schedule a file, as libFuzzer keeps it. With an empty path there is none.
class CorpusFolder {
 public:
  CorpusFolder(std::filesystem::path folder, const Setting& setting);

  // In order of name, until `visit` returns false. Passes over what cannot be read, since another
  // program may be pruning the folder, and over names that begin with a dot.
  void for_each(const std::function<bool(const Schedule&)>& visit) const;

  // Adds the schedule that stands for these steps, under the hash of its bytes.
  void save(std::span<const sim::Step> steps);
  void save(const Schedule& schedule) const;

 private:
  std::filesystem::path folder_;
  std::string setting_;
  std::unique_ptr<sim::Simulator> simulator_;
};

}  // namespace phi::fuzz
