#include "fuzz/campaign/targets.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <stdexcept>
#include <utility>

#include "fuzz/campaign/state.h"
#include "fuzz/triage/known.h"
#include "fuzz/util/files.h"
#include "fuzz/util/plain_text.h"
#include "phi/base/words.h"
#include "phi/model/registry.h"
#include "phi/trace/reason.h"

namespace phi::campaign {
namespace {

constexpr std::size_t kMaxTargetsBytes = std::size_t{1} << 20;

std::function<std::vector<Target>()>& recorded_targets() {
  static std::function<std::vector<Target>()> make = [] { return std::vector<Target>(); };
  return make;
}

std::vector<Target> default_targets(std::vector<Target> targets) {
  for (const model::Spec* spec : model::registered_protocols()) {
    const auto is_its = [&](const Target& target) { return target.setting.spec == spec; };
    if (std::ranges::none_of(targets, is_its))
      targets.push_back({model::parse_setting(spec->name)});
  }
  for (Target& target : targets) target.named = false;
  return targets;
}

std::vector<Target> resumed_targets(const std::vector<TargetState>& stored,
                                    const std::vector<Target>& recorded,
                                    const std::function<void(const std::string&)>& warn) {
  std::vector<Target> targets;
  if (stored.empty() || !std::ranges::all_of(stored, &TargetState::named)) {
    targets = default_targets(recorded);
  }
  for (const TargetState& state : stored) {
    try {
      if (state.named) targets.push_back({model::parse_setting(state.setting), state.known});
    } catch (const std::invalid_argument& error) {
      warn(fmt::format("leaving out {}: {}", state.label, error.what()));
    }
  }
  return targets;
}

void add_known(Target& target, std::vector<std::string> more) {
  more.insert(more.end(), target.known.begin(), target.known.end());
  std::ranges::sort(more);
  more.erase(std::unique(more.begin(), more.end()), more.end());
  target.known = std::move(more);
}

}  // namespace

Target parse_target(std::string_view line) {
  const std::size_t colon = std::min(line.find(':'), line.size());
  const auto words = base::split(line.substr(0, colon), " \t");
  Target target{model::parse_setting(base::join({words.begin(), words.end()}, " "))};
  std::vector<std::string> properties;
  for (const std::string_view name : base::split(line.substr(colon), ": \t,")) {
    if (trace::fingerprint_version(name) != 0 || name.ends_with(".trace")) {
      declare_known({&target, 1}, std::string(name));
    } else if (name != "none") {
      properties.emplace_back(name);
    }
  }
  target.setting.spec->mask(properties);
  target.known.insert(target.known.end(), properties.begin(), properties.end());
  return target;
}

void declare_known(std::span<Target> targets, const std::string& name) {
  std::vector<const model::Spec*> protocols;
  for (const Target& target : targets) protocols.push_back(target.setting.spec);
  const auto lists = triage::resolve_known(name, protocols);
  for (std::size_t i = 0; i < targets.size(); ++i) add_known(targets[i], lists[i]);
}

std::vector<Target> read_targets(const std::filesystem::path& file) {
  const std::string text = util::to_plain_text(util::read_file(file, kMaxTargetsBytes));
  std::vector<Target> targets;
  std::size_t number = 0;
  for (std::size_t at = 0; at < text.size(); at = std::min(text.find('\n', at), text.size()) + 1) {
    ++number;
    const std::string line = text.substr(at, text.find_first_of("#\r\n", at) - at);
    try {
      if (!base::split(line, " \t").empty()) targets.push_back(parse_target(line));
    } catch (const std::invalid_argument& error) {
      throw std::invalid_argument(fmt::format("{}:{}: {}", file.string(), number, error.what()));
    }
  }
  if (targets.empty()) throw std::invalid_argument(file.string() + ": it names no setting");
  return targets;
}

bool register_recorded_targets(std::function<std::vector<Target>()> make) {
  recorded_targets() = std::move(make);
  return true;
}

std::vector<Target> choose_targets(const std::filesystem::path& folder, std::vector<Target> named,
                                   const std::function<void(const std::string&)>& warn) {
  const std::vector<Target> recorded = recorded_targets()();
  const auto stored = is_campaign(folder) ? read_state(folder).targets : std::vector<TargetState>();
  if (named.empty()) named = resumed_targets(stored, recorded, warn);
  std::map<std::string, Target> by_flags;
  for (const Target& target : named) {
    add_known(by_flags.try_emplace(model::to_flags(target.setting), target).first->second,
              target.known);
  }
  for (const Target& record : recorded) {
    const auto found = by_flags.find(model::to_flags(record.setting));
    if (found != by_flags.end()) add_known(found->second, record.known);
  }
  for (const TargetState& state : stored) {
    try {
      const auto found = by_flags.find(model::to_flags(model::parse_setting(state.setting)));
      if (found == by_flags.end() || found->second.stored_flags == found->first) continue;
      found->second.stored_flags = state.setting;
    } catch (const std::invalid_argument&) {
      continue;
    }
  }
  std::vector<Target> targets;
  for (auto& [flags, target] : by_flags) targets.push_back(std::move(target));
  if (targets.empty()) throw std::invalid_argument("there is no setting to fuzz");
  return targets;
}

std::vector<Target> shard(const std::vector<Target>& targets, std::size_t index,
                          std::size_t count) {
  std::vector<Target> part;
  for (std::size_t i = index % targets.size(); i < targets.size(); i += count) {
    part.push_back(targets[i]);
    if (count >= targets.size()) break;
  }
  return part;
}

}  // namespace phi::campaign
