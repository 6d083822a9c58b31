// Which settings a campaign fuzzes.
#pragma once

#include <cstddef>
#include <filesystem>
#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "phi/model/setting.h"

namespace phi::campaign {

struct Target {
  Setting setting;
  // The properties and causes that are known, as in fuzz/triage/known.h. A finding of one is kept,
  // but is not new.
  std::vector<std::string> known = {};
  // A user named it; it is not one of the defaults.
  bool named = true;
  // The flags under which the folder has it already, if it does. An earlier release may have
  // written fewer of them, since it had other defaults.
  std::string stored_flags = {};

  std::string flags() const {
    return stored_flags.empty() ? model::to_flags(setting) : stored_flags;
  }
};

// "FLAGS", or "FLAGS : KNOWN..." with what is known. Throws std::invalid_argument.
Target parse_target(std::string_view line);
// One such line each, with blank lines and # comments. Throws with "file:line: cause".
std::vector<Target> read_targets(const std::filesystem::path& file);

// Adds a property, a fingerprint or a trace's causes to what is known of the targets that it
// concerns. Throws if it concerns none.
void declare_known(std::span<Target> targets, const std::string& name);

// Supplies the recorded settings. Call it to initialise a constant, in a library with `alwayslink`.
bool register_recorded_targets(std::function<std::vector<Target>()> make);

// The targets of a campaign in `folder`, each once and in order of flags: the `named`, if any.
// Otherwise those that were named there before; and, if that folder is new or has had the defaults,
// the recorded settings and the default of each protocol that has none. Each knows what the records
// know. `warn` is told of a setting in the folder that no longer exists.
std::vector<Target> choose_targets(const std::filesystem::path& folder, std::vector<Target> named,
                                   const std::function<void(const std::string&)>& warn);

// Part `index` of `count`, from 0. With more parts than targets, several parts share a target.
std::vector<Target> shard(const std::vector<Target>& targets, std::size_t index, std::size_t count);

}  // namespace phi::campaign
