#include "tools/cli/command.h"

#include <sched.h>

#include <algorithm>
#include <stdexcept>
#include <utility>

namespace phi::cli {
namespace {

std::vector<CommandEntry>& commands() {
  static std::vector<CommandEntry> all;
  return all;
}

}  // namespace

void add_setting(Arguments& arguments, model::SettingRequest& request, const std::string& name,
                 Arguments::Need need) {
  const std::string or_trace = name.ends_with("|FILE") ? ", or a trace" : "";
  arguments.add(name, request.protocol, "A protocol that `list` names" + or_trace, need);
  model::declare_setting(arguments, request);
}

void add_jobs(Arguments& arguments, std::uint64_t& jobs) {
  const std::string preset = jobs == 0 ? "all" : std::to_string(jobs);
  arguments.add("--jobs", "N", "How many cores to use, or `all` (default: " + preset + ")",
                Arguments::kOptional, false, [&](const std::string& text) {
                  jobs = text == "all" ? 0 : Arguments::whole_number(text);
                  if (jobs == 0) jobs = all_cores();
                  if (jobs > 1024) throw std::invalid_argument("the limit is 1024 jobs");
                });
}

std::optional<Setting> resolve_if_named(const model::SettingRequest& request) {
  if (!request.protocol.empty()) return model::resolve(request);
  if (request.processes || request.faults || !request.options.empty()) {
    throw std::invalid_argument("--processes, --faults and --option need a protocol");
  }
  return std::nullopt;
}

bool register_command(CommandEntry entry) {
  commands().push_back(std::move(entry));
  std::ranges::sort(commands(), {}, &CommandEntry::name);
  return true;
}

const std::vector<CommandEntry>& registered_commands() { return commands(); }

std::uint64_t all_cores() {
  cpu_set_t cores;
  if (sched_getaffinity(0, sizeof cores, &cores) != 0) return 1;
  return static_cast<std::uint64_t>(CPU_COUNT(&cores));
}

}  // namespace phi::cli
