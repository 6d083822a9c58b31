#include "phi/model/setting.h"

#include <algorithm>
#include <array>
#include <vector>

#include "phi/base/arguments.h"
#include "phi/base/words.h"
#include "phi/model/registry.h"
#include "phi/model/spec.h"

namespace phi {

const std::string& Setting::option(std::string_view name) const {
  const auto found = options.find(name);
  if (found == options.end()) {
    throw std::out_of_range(base::concat("the protocol declares no option '", name, "'"));
  }
  return found->second;
}

int Setting::number(std::string_view name) const { return std::stoi(option(name)); }

namespace model {
namespace {

constexpr std::uint32_t kMaxBudget = 1'000'000;

// What a protocol must have for a budget to mean anything.
enum class Needs : std::uint8_t { kNothing, kClients, kDisk, kClock };

struct BudgetOption {
  std::string_view name;
  std::uint32_t Budgets::* member;
  Needs needs = Needs::kNothing;
  // Only a budget that can be unlimited has none.
  std::optional<std::uint32_t> highest = {};
  std::uint32_t lowest = 0;
};
constexpr auto kBudgetOptions = std::to_array<BudgetOption>({
    {"duplicates", &Budgets::duplicates},
    {"reorderings", &Budgets::reorderings},
    {"losses", &Budgets::losses},
    {"restarts", &Budgets::restarts},
    {"cuts", &Budgets::cuts},
    {"requests", &Budgets::requests},
    {"patience", &Budgets::patience, Needs::kNothing, kMaxBudget},
    {"spares", &Budgets::spares, Needs::kNothing, kMaxProcesses - 1},
    {"clients", &Budgets::clients, Needs::kClients, kMaxClients, 1},
    {"calls", &Budgets::calls, Needs::kClients},
    {"retries", &Budgets::retries, Needs::kClients},
    {"writebacks", &Budgets::writebacks, Needs::kDisk},
    {"disk-errors", &Budgets::disk_errors, Needs::kDisk},
    {"corruptions", &Budgets::corruptions, Needs::kDisk},
    {"drift", &Budgets::drift, Needs::kClock, 50},
    {"pauses", &Budgets::pauses, Needs::kClock},
    {"max-delay", &Budgets::max_delay, Needs::kClock},
    {"max-offset", &Budgets::max_offset, Needs::kClock},
});

constexpr const char* kFileSystemOption = "file-system";
constexpr std::array<const char*, 2> kFileSystems = {"posix", "ordered"};

std::string file_system_text(const Setting& setting) {
  return kFileSystems[static_cast<std::size_t>(setting.file_system)];
}

// Empty if the protocol has what the budget needs.
std::string_view lack(const Spec& spec, Needs needs) {
  if (needs == Needs::kClients && !spec.traits.takes_calls) return "on_call()";
  if (needs == Needs::kDisk && !spec.traits.has_disk) return "on_sync()";
  return needs == Needs::kClock && !spec.uses_clock() ? "uses_clock()" : "";
}

std::string budget_text(std::uint32_t budget) {
  return budget == kUnlimited ? "unlimited" : std::to_string(budget);
}

std::uint32_t read_budget(const BudgetOption& option, const std::string& value) {
  if (value == "unlimited" && !option.highest) return kUnlimited;
  const auto number = base::parse_number<std::uint32_t>(value);
  const std::uint32_t highest = option.highest.value_or(kMaxBudget);
  if (!number || *number < option.lowest || *number > highest) {
    throw SettingError(
        std::string(option.name),
        base::concat("option ", option.name, " is a number from ", option.lowest, " to ", highest,
                     option.highest ? "" : " or 'unlimited'", ", not ", base::quote(value)));
  }
  return *number;
}

std::string read_option(const Option& option, const std::string& value) {
  if (option.values.empty()) {
    const auto number = base::parse_number<int>(value);
    if (number && *number >= option.lowest && *number <= option.highest) {
      return std::to_string(*number);
    }
    throw SettingError(option.name,
                       base::concat("option ", option.name, " is a number from ", option.lowest,
                                    " to ", option.highest, ", not ", base::quote(value)));
  }
  if (std::ranges::find(option.values, value) != option.values.end()) return value;
  throw SettingError(option.name,
                     base::concat("option ", option.name, " is one of ", base::join(option.values),
                                  ", not ", base::quote(value)));
}

void apply_option(const std::string& name, const std::string& value, Setting& setting) {
  std::vector<std::string> known;
  for (const Option& option : setting.spec->options) {
    if (option.name == name) {
      setting.options[name] = read_option(option, value);
      return;
    }
    known.push_back(option.name);
  }
  for (const BudgetOption& budget : kBudgetOptions) {
    if (budget.name == name) {
      setting.budgets.*budget.member = read_budget(budget, value);
      return;
    }
    if (lack(*setting.spec, budget.needs).empty()) known.emplace_back(budget.name);
  }
  if (name == kFileSystemOption) {
    const Option option{name, {}, {}, {kFileSystems.begin(), kFileSystems.end()}};
    const bool is_posix = read_option(option, value) == kFileSystems[0];
    setting.file_system = is_posix ? FileSystem::kPosix : FileSystem::kOrdered;
    return;
  }
  if (setting.spec->traits.has_disk) known.emplace_back(kFileSystemOption);
  throw SettingError(name, base::concat("unknown option ", base::quote(name), ": ",
                                        setting.spec->name, " has ", base::join(known)));
}

void apply_request(const SettingRequest& request, Setting& setting) {
  setting.processes = request.processes.value_or(setting.processes);
  setting.faults = request.faults.value_or(setting.faults);
  for (const auto& [name, value] : request.options) {
    apply_option(base::lower(name), base::lower(value), setting);
  }
}

void check_processes(const Setting& setting) {
  const Spec& spec = *setting.spec;
  if (setting.processes < spec.fewest_processes || setting.processes > spec.most_processes) {
    std::string sizes = std::to_string(spec.fewest_processes);
    if (spec.most_processes > spec.fewest_processes)
      sizes += base::concat(" to ", spec.most_processes);
    throw SettingError("processes", base::concat(spec.name, " takes ", sizes, " processes, not ",
                                                 setting.processes));
  }
}

void check_spares(const Setting& setting) {
  if (setting.budgets.spares < setting.processes) return;
  throw SettingError("spares",
                     base::concat(setting.budgets.spares, " spares leave no member among the ",
                                  setting.processes, " processes"));
}

void check(const Setting& setting) {
  const Spec& spec = *setting.spec;
  if (setting.budgets.restarts > 0 && !spec.traits.restarts) {
    throw SettingError("restarts", spec.name + " has no durable() and on_restart(): no restarts");
  }
  if (setting.budgets.requests > 0 && !spec.traits.takes_requests) {
    throw SettingError("requests", spec.name + " has no on_request(): no requests");
  }
  for (const BudgetOption& option : kBudgetOptions) {
    const std::uint32_t budget = setting.budgets.*option.member;
    const std::string_view lacking = lack(spec, option.needs);
    if (budget == Budgets{}.*option.member) continue;
    if (!lacking.empty()) {
      throw SettingError(std::string(option.name),
                         base::concat(spec.name, " has no ", lacking, ": no ", option.name));
    }
    // The protocol's own defaults have not been through this yet.
    if (option.needs != Needs::kNothing) read_budget(option, budget_text(budget));
  }
  if (setting.file_system != FileSystem::kPosix && !spec.traits.has_disk) {
    throw SettingError(kFileSystemOption, spec.name + " has no on_sync(): no file-system");
  }
  if (setting.synchronous && spec.uses_clock()) {
    throw SettingError("protocol", spec.name + " uses a clock: for `synchronous`, set max_delay");
  }
  try {
    if (spec.validate) spec.validate(setting);
  } catch (const SettingError&) {
    throw;
  } catch (const std::invalid_argument& error) {
    throw SettingError("faults", error.what());
  }
  if (setting.faults > setting.processes) {
    throw SettingError("faults", base::concat(setting.faults, " faults are more than the ",
                                              setting.processes, " processes"));
  }
}

// Whatever the node has a handler or a device for can happen, unless the protocol says otherwise.
void allow_real_faults(const Spec& spec, Budgets& budgets) {
  if (spec.traits.restarts) budgets.restarts = 2;
  if (spec.traits.takes_requests) budgets.requests = 2;
  if (spec.traits.has_disk) budgets.disk_errors = 1;
  if (spec.uses_clock()) budgets.pauses = budgets.drift = 1;
}

// The setting before the request's own budgets are laid over the protocol's.
Setting with_defaults(const Spec& spec, const SettingRequest& request) {
  Setting setting;
  setting.spec = &spec;
  setting.rules = request.rules;
  setting.processes = std::clamp(setting.processes, spec.fewest_processes, spec.most_processes);
  for (const Option& option : spec.options) setting.options[option.name] = option.default_value;
  if (spec.traits.takes_calls) {
    setting.budgets.calls = 4;
    setting.budgets.retries = 1;
  }
  if (setting.rules.faults_by_default) allow_real_faults(spec, setting.budgets);
  // Before the hook, which may look at what was asked for; the caller lets the request win after.
  apply_request(request, setting);
  check_processes(setting);
  if (spec.defaults) spec.defaults(setting);
  return setting;
}

}  // namespace

Setting resolve(const Spec& spec, const SettingRequest& request) {
  if (request.faults == Setting::kMinority) throw SettingError("faults", "too many faults");
  Setting setting = with_defaults(spec, request);
  apply_request(request, setting);
  check_processes(setting);
  check_spares(setting);
  if (setting.faults == Setting::kMinority) setting.faults = (setting.members().size() - 1) / 2;
  check(setting);
  return setting;
}

Setting resolve(const SettingRequest& request) {
  return resolve(find_protocol(request.protocol), request);
}

SettingRequest to_request(const Setting& setting) {
  SettingRequest request{setting.spec->name, setting.processes, setting.faults, {}, setting.rules};
  request.options.insert(setting.options.begin(), setting.options.end());
  // Campaigns name their settings by these words, which a new bound must not change.
  for (const NodeBound& bound : setting.spec->bounds) {
    if (setting.number(bound.option) == 0) request.options.erase(bound.option);
  }
  const Setting implied = with_defaults(*setting.spec, request);
  if (setting.file_system != FileSystem::kPosix || implied.file_system != FileSystem::kPosix) {
    request.options.emplace(kFileSystemOption, file_system_text(setting));
  }
  for (const BudgetOption& option : kBudgetOptions) {
    const std::uint32_t budget = setting.budgets.*option.member;
    if (budget != Budgets{}.*option.member || budget != implied.budgets.*option.member) {
      request.options.emplace(option.name, budget_text(budget));
    }
  }
  return request;
}

std::string to_flags(const Setting& setting) {
  std::string flags = base::concat(setting.spec->name, " --processes ", setting.processes,
                                   " --faults ", setting.faults);
  for (const auto& [name, value] : to_request(setting).options) {
    flags += base::concat(" --option ", name, "=", value);
  }
  return flags;
}

void declare_setting(base::Arguments& arguments, SettingRequest& request) {
  arguments.add("--processes", request.processes, "How many processes there are");
  arguments.add("--faults", request.faults,
                "How many may be crashed at once (default: the protocol's, most often a minority)");
  arguments.add("--option", "KEY=VALUE", "An option or a budget that `list` names; may be repeated",
                base::Arguments::kOptional, true, [&](const std::string& text) {
                  const std::size_t equals = text.find('=');
                  if (equals == std::string::npos) {
                    throw std::invalid_argument("expected KEY=VALUE, not " + base::quote(text));
                  }
                  request.options[base::lower(text.substr(0, equals))] = text.substr(equals + 1);
                });
}

namespace {

SettingRequest parse_request(std::string_view flags) {
  const std::vector<std::string_view> words = base::split(flags, " \t\r\n");
  if (words.empty()) throw SettingError("protocol", "a setting starts with a protocol");
  SettingRequest request{std::string(words[0]), {}, {}, {}};
  base::FlagParser parser;
  declare_setting(parser, request);
  try {
    parser.parse(flags.substr(flags.find(words[0]) + words[0].size()));
  } catch (const std::invalid_argument& error) {
    throw SettingError("protocol", error.what());
  }
  return request;
}

}  // namespace

Setting parse_setting(std::string_view flags) { return resolve(parse_request(flags)); }

Setting resolve_for_member(const Spec& spec, ProcessId self, std::size_t processes,
                           std::string_view flags) {
  SettingRequest request = parse_request(base::concat(spec.name, " ", flags));
  if (request.processes.value_or(processes) != processes) {
    throw SettingError("processes", base::concat("the flags say ", *request.processes,
                                                 " processes, but the group has ", processes));
  }
  if (self >= processes) {
    throw SettingError("processes", base::concat("p", self + 1, " is not among ", processes));
  }
  request.processes = processes;
  return resolve(spec, request);
}

std::string label(const Setting& setting) {
  std::string text =
      base::concat(setting.spec->name, " n=", setting.processes, " f=", setting.faults);
  // Each option is named only if those before it do not imply it.
  SettingRequest named{setting.spec->name, setting.processes, setting.faults, {}, setting.rules};
  const auto name = [&](std::string_view option, const std::string& value) {
    named.options.emplace(option, value);
    text += base::concat(" ", option, "=", value);
  };
  Setting implied = with_defaults(*setting.spec, named);
  for (const Option& option : setting.spec->options) {
    if (implied.option(option.name) == setting.option(option.name)) continue;
    name(option.name, setting.option(option.name));
    implied = with_defaults(*setting.spec, named);
  }
  for (const BudgetOption& option : kBudgetOptions) {
    const std::uint32_t budget = setting.budgets.*option.member;
    if (budget != implied.budgets.*option.member) name(option.name, budget_text(budget));
  }
  if (setting.file_system != implied.file_system) {
    name(kFileSystemOption, file_system_text(setting));
  }
  return text;
}

}  // namespace model
}  // namespace phi
