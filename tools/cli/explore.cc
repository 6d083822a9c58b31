#include <fmt/format.h>
#include <unistd.h>

#include <cstdio>
#include <iostream>
#include <stdexcept>

#include "fuzz/isolate/trouble.h"
#include "fuzz/util/plain_text.h"
#include "phi/base/words.h"
#include "phi/model/registry.h"
#include "tools/cli/command.h"
#include "tools/console/output.h"
#include "tools/explore/explorer.h"

namespace phi::cli {
namespace {

class Explore : public Command {
 public:
  void declare(Arguments& arguments) override {
    add_setting(arguments, request_, "PROTOCOL|FILE");
    arguments.add("--at", at_, "Begin after this step of the trace (default: its last)");
    arguments.add("--seed", seed_, "Of the first `fuzz`; each further one takes the next");
  }

  Status run() override {
    const trace::Trace trace = beginning();
    if (at_ > trace.steps.size()) {
      throw std::invalid_argument(
          fmt::format("--at {}: the run has {}", *at_, count_of(trace.steps.size(), "step")));
    }
    explore::Explorer explorer(trace, at_.value_or(trace.steps.size()), seed_);
    const bool all_taken = isatty(STDIN_FILENO) != 0 ? converse(explorer) : read_pipe(explorer);
    if (!all_taken) return kBadInput;
    return explorer.violates() ? kViolated : kNothingViolated;
  }

 private:
  trace::Trace beginning() const {
    const std::string& name = request_.protocol;
    bool is_file = name.find_first_of("./") != std::string::npos || std::filesystem::exists(name);
    for (const model::Spec* spec : model::registered_protocols()) {
      if (spec->name == base::lower(name)) is_file = false;
    }
    if (!is_file) return {model::resolve(request_), {}};
    if (request_.processes || request_.faults || !request_.options.empty()) {
      throw std::invalid_argument(
          "a trace has its own setting, so it takes no --processes, --faults or --option");
    }
    return trace::read_trace(name);
  }

  static void refuse(const std::string& place) {
    const std::string error = place + isolate::current_error_text();
    print_error(error);
    if (wants_json()) print_json({{"error", error}});
  }

  // A slip at the prompt is no reason for a bad exit status.
  static bool converse(explore::Explorer& explorer) {
    for (std::string line;;) {
      fmt::print("{} ", paint(Color::kBold, fmt::format("{}>", explorer.at())));
      std::fflush(stdout);
      if (!std::getline(std::cin, line)) break;
      try {
        if (!explorer.execute(util::to_plain_text(line))) return true;
      } catch (const std::exception&) {
        refuse("");
      }
    }
    say();
    return true;
  }

  // False if a line was refused.
  static bool read_pipe(explore::Explorer& explorer) {
    bool all_taken = true;
    std::size_t number = 1;
    // Whoever writes the next line may be waiting for the answer to the last.
    for (std::string line; std::fflush(stdout), std::getline(std::cin, line); ++number) {
      line = util::to_plain_text(line);
      if (line.ends_with('\n')) line.pop_back();
      if (!line.empty()) say(paint(Color::kBold, fmt::format("{}> {}", explorer.at(), line)));
      try {
        if (!explorer.execute(line)) break;
      } catch (const std::exception&) {
        refuse(fmt::format("<stdin>:{}: ", number));
        all_taken = false;
      }
    }
    return all_taken;
  }

  model::SettingRequest request_;
  std::optional<std::uint64_t> at_;
  std::uint64_t seed_ = 1;
};

PHI_COMMAND(Explore, "explore", "Step through a run by hand, from a setting or from a trace");

}  // namespace
}  // namespace phi::cli
