// A subcommand of `phi`. Each is one file that registers itself; only main.cc includes CLI11, which
// is slow to compile.
#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "phi/base/arguments.h"
#include "phi/model/setting.h"

#define PHI_COMMAND(Type, name, summary)                 \
  [[maybe_unused]] static const bool kRegistered##Type = \
      ::phi::cli::register_command({name, summary, [] { return std::make_unique<Type>(); }})

namespace phi::cli {

enum Status : std::uint8_t {
  kNothingViolated = 0,
  kViolated = 1,
  kBadInput = 2,
  kInconclusive = 3,
};

using base::Arguments;

// PROTOCOL [--processes N] [--faults F] [--option KEY=VALUE]...
void add_setting(Arguments& arguments, model::SettingRequest& request,
                 const std::string& name = "PROTOCOL", Arguments::Need need = Arguments::kRequired);
// --jobs N, where "all" and 0 mean every core.
void add_jobs(Arguments& arguments, std::uint64_t& jobs);

class Command {
 public:
  virtual ~Command() = default;
  // Every command has --json besides: see output.h.
  virtual void declare(Arguments& arguments) = 0;
  // Any exception is printed as an error, with status 2.
  virtual Status run() = 0;
};

struct CommandEntry {
  std::string name;
  std::string summary;
  std::function<std::unique_ptr<Command>()> make;
};

// For an optional setting: nothing if no protocol was named. Throws std::invalid_argument.
std::optional<Setting> resolve_if_named(const model::SettingRequest& request);

bool register_command(CommandEntry entry);
// In order of name.
const std::vector<CommandEntry>& registered_commands();

// The cores that this process may use.
std::uint64_t all_cores();

}  // namespace phi::cli
