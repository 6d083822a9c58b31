// Measuring the raw inputs of one setting, and choosing few that cover what all of them cover.
// Coverage is that of fuzz/search/feedback.h: the abstract states that the runs go through.
#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <limits>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "fuzz/isolate/child.h"
#include "phi/model/setting.h"

namespace phi::campaign {

struct CorpusInput {
  std::filesystem::path file;
  // With a first line that names the setting, whether or not the file has one.
  std::string bytes;
  // Sorted.
  std::vector<std::uint64_t> states;
  // Its run kills the protocol. Then it has no states.
  std::optional<isolate::Death> death;
  // It is in the corpus already, not only offered to it.
  bool held = false;

  // The hash of its bytes, under which a corpus keeps it.
  std::string name() const;
};

// Runs each file in one of `jobs` child processes. Leaves out those that cannot be read: another
// program may be pruning their folder.
std::vector<CorpusInput> measure(const Setting& setting,
                                 const std::vector<std::filesystem::path>& files,
                                 std::size_t jobs = 1);

std::size_t count_states(std::span<const CorpusInput> entries);

// For each entry, whether to keep it. Those kept cover all that the entries cover, and none of them
// is superfluous. If that takes more than `limit`, they still cover all that the held ones cover,
// and the best of the others fill what room is left.
std::vector<bool> choose(std::span<const CorpusInput> entries,
                         std::size_t limit = std::numeric_limits<std::size_t>::max());

// Writes the chosen entries that are not held into `folder`, and only then removes the files of the
// held ones that were not chosen, so that an interruption loses no coverage. Returns the chosen.
std::vector<CorpusInput> prune_into(const std::filesystem::path& folder,
                                    std::vector<CorpusInput> entries,
                                    std::size_t limit = std::numeric_limits<std::size_t>::max());

// Writes into `folder` few entries that add all that the held ones lack, and removes nothing.
// Returns those that it wrote, each with only the states that the held ones lack.
std::vector<CorpusInput> merge_into(const std::filesystem::path& folder,
                                    std::vector<CorpusInput> entries);

}  // namespace phi::campaign
