// Telling a new finding from a known one, and keeping it.
#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "fuzz/campaign/state.h"
#include "fuzz/campaign/targets.h"
#include "fuzz/triage/cause.h"

namespace phi::campaign {

// The limit for one property in one target. More would be noise, and would fill the disk.
inline constexpr std::size_t kMaxFindingsAProperty = 32;

// A sentence for each property of a target that has reached that limit in a campaign's folder.
std::vector<std::string> limits_reached(const std::filesystem::path& folder);

// Causes are kept apart by target: what is known at three processes may be news at four.
class FindingKeeper {
 public:
  FindingKeeper(std::filesystem::path folder, std::filesystem::path outbox, Target target);

  // Nothing if the folder holds that cause already, in a trace that still shows it. Of
  // several campaigns that find the same at once, only one gets a result.
  std::optional<SavedFinding> keep(const trace::Trace& trace, const sim::Violation& violation);

 private:
  // What the folder has on a cause.
  struct Lookup {
    bool held = false;
    // Otherwise: the file to write, and whether there is room for it.
    std::filesystem::path file = {};
    bool fits = false;
  };

  std::vector<std::filesystem::path> files_of_property(const triage::Cause& cause) const;
  Lookup look_up(const triage::Cause& cause);
  std::filesystem::path file_for(const triage::Cause& cause, std::size_t number) const;

  std::filesystem::path folder_;
  std::filesystem::path outbox_;
  Target target_;
  std::string flags_;
  // The causes that need no second look.
  std::vector<triage::Cause> settled_;
};

}  // namespace phi::campaign
