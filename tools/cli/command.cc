#include "tools/cli/command.h"

#include <fmt/format.h>
#include <sched.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>

#include "phi/base/words.h"

namespace phi::cli {
namespace {

std::vector<CommandEntry>& commands() {
  static std::vector<CommandEntry> all;
  return all;
}

std::uint64_t whole_number(const std::string& text) {
  const auto number = base::parse_number<std::uint64_t>(text);
  if (!number) throw std::invalid_argument("expected a whole number, not " + base::quote(text));
  return *number;
}

std::string with_default(const std::string& help, const std::string& value) {
  return value.empty() ? help : fmt::format("{} (default: {})", help, value);
}

}  // namespace

void Arguments::add(const std::string& name, std::string& value, const std::string& help,
                    Need need) {
  add(name, "TEXT", with_default(help, value), need, false,
      [&](const std::string& text) { value = text; });
}

void Arguments::add(const std::string& name, std::filesystem::path& value, const std::string& help,
                    Need need) {
  add(name, "PATH", with_default(help, value), need, false, [&](const std::string& text) {
    if (text.empty()) throw std::invalid_argument("expected a path, not nothing");
    value = text;
  });
}

void Arguments::add(const std::string& name, std::vector<std::string>& values,
                    const std::string& help, Need need) {
  add(name, "TEXT", help, need, true, [&](const std::string& text) { values.push_back(text); });
}

void Arguments::add(const std::string& name, std::uint64_t& value, const std::string& help) {
  add(name, "N", with_default(help, std::to_string(value)), kOptional, false,
      [&](const std::string& text) { value = whole_number(text); });
}

void Arguments::add(const std::string& name, std::optional<std::uint64_t>& value,
                    const std::string& help) {
  add(name, "N", with_default(help, value ? std::to_string(*value) : ""), kOptional, false,
      [&](const std::string& text) { value = whole_number(text); });
}

void Arguments::add(const std::string& name, std::optional<double>& value,
                    const std::string& help) {
  add(name, "X", with_default(help, value ? fmt::format("{}", *value) : ""), kOptional, false,
      [&](const std::string& text) {
        value = base::parse_number<double>(text);
        if (!value || !std::isfinite(*value) || *value < 0) {
          throw std::invalid_argument("expected a number of 0 or more, not " + base::quote(text));
        }
      });
}

void Arguments::setting(sim::SettingRequest& request, const std::string& name, Need need) {
  const std::string or_trace = name.ends_with("|FILE") ? ", or a trace" : "";
  add(name, request.protocol, "A protocol that `list` names" + or_trace, need);
  add("--processes", request.processes, "How many processes there are");
  add("--faults", request.faults,
      "How many may be crashed at once (default: the protocol's, most often a minority)");
  add("--option", "KEY=VALUE", "An option or a budget that `list` names; may be repeated",
      kOptional, true, [&](const std::string& text) {
        const std::size_t equals = text.find('=');
        if (equals == std::string::npos) {
          throw std::invalid_argument("expected KEY=VALUE, not " + base::quote(text));
        }
        request.options[base::lower(text.substr(0, equals))] = text.substr(equals + 1);
      });
}

void Arguments::jobs(std::uint64_t& jobs) {
  add("--jobs", "N",
      with_default("How many cores to use, or `all`", jobs == 0 ? "all" : std::to_string(jobs)),
      kOptional, false, [&](const std::string& text) {
        jobs = text == "all" ? 0 : whole_number(text);
        if (jobs == 0) jobs = all_cores();
        if (jobs > 1024) throw std::invalid_argument("the limit is 1024 jobs");
      });
}

std::optional<Setting> resolve_if_named(const sim::SettingRequest& request) {
  if (!request.protocol.empty()) return sim::resolve(request);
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
