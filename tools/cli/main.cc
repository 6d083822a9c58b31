#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <csignal>
#include <cstdlib>
#include <exception>
#include <filesystem>
#include <map>
#include <memory>
#include <string_view>

#include "fuzz/isolate/stop.h"
#include "fuzz/isolate/trouble.h"
#include "tools/cli/command.h"
#include "tools/console/output.h"

namespace phi::cli {
namespace {

// The package takes its version from here too.
constexpr std::string_view kVersion = "0.1.0";

class Cli11Arguments : public Arguments {
 public:
  explicit Cli11Arguments(CLI::App& app) : app_(app) {}

  void flag(const std::string& name, bool& value, const std::string& help) override {
    app_.add_flag(name, value, help);
  }

  void add(const std::string& name, const std::string& type, const std::string& help, Need need,
           bool repeats, std::function<void(const std::string&)> take) override {
    const auto take_all = [name, take = std::move(take)](const CLI::results_t& values) {
      try {
        for (const std::string& value : values) take(value);
      } catch (const std::invalid_argument& error) {
        throw CLI::ValidationError(name, error.what());
      }
      return true;
    };
    const bool positional = name[0] != '-';
    CLI::Option* option = app_.add_option(name, take_all, help);
    option->type_name(positional ? "" : type)->required(need == kRequired);
    if (repeats) option->multi_option_policy(CLI::MultiOptionPolicy::TakeAll);
    if (repeats && positional) option->expected(1, -1)->allow_extra_args();
  }

 private:
  CLI::App& app_;
};

int run(int argc, char** argv) {
  CLI::App app(
      "Finds out whether a consensus protocol is right, and shows the shortest run when it is not.",
      std::filesystem::path(argv[0]).filename());
  app.footer(
      "Exit status: 0 nothing violated, 1 a property is violated, 2 bad input or usage, 3 "
      "inconclusive.");
  app.require_subcommand(0, 1);
  app.set_version_flag("--version", fmt::format("phi {}", kVersion), "Print the version of phi");
  bool json = false;
  const std::string json_help = "Print JSON alone on standard output";
  app.add_flag("--json", json, json_help);
  std::map<const CLI::App*, std::unique_ptr<Command>> commands;
  for (const CommandEntry& entry : registered_commands()) {
    CLI::App* subcommand = app.add_subcommand(entry.name, entry.summary);
    Cli11Arguments arguments(*subcommand);
    (commands[subcommand] = entry.make())->declare(arguments);
    subcommand->add_flag("--json", json, json_help);
  }
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? kNothingViolated : kBadInput;
  }
  if (app.get_subcommands().empty()) {
    fmt::print(stderr, "{}", app.help());
    return kBadInput;
  }
  if (json) use_json();
  // A limit on the size of files is a full disk like any other.
  std::signal(SIGXFSZ, SIG_IGN);
  const isolate::StopWhen stop(interrupted);
  try {
    // `bazel run` starts a program in its runfiles, not where the user stands.
    if (const char* folder = std::getenv("BUILD_WORKING_DIRECTORY")) {
      std::filesystem::current_path(folder);
      unsetenv("BUILD_WORKING_DIRECTORY");
    }
    const Status status = commands.at(app.get_subcommands().front())->run();
    finish_output();
    return status;
  } catch (const std::exception&) {
    const std::string error = isolate::current_error_text();
    print_error(error);
    if (json) print_json({{"error", error}});
    return kBadInput;
  }
}

}  // namespace
}  // namespace phi::cli

int main(int argc, char** argv) {
  try {
    return phi::cli::run(argc, argv);
  } catch (...) {
    return phi::cli::kBadInput;
  }
}
