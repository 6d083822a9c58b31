#include <fmt/format.h>

#include <stdexcept>

#include "fuzz/isolate/replay.h"
#include "phi/base/words.h"
#include "tools/cli/command.h"
#include "tools/console/findings.h"
#include "tools/console/output.h"

namespace phi::cli {
namespace {

class Shrink : public Command {
 public:
  void declare(Arguments& arguments) override {
    arguments.add("FILE", file_, "A trace that violates a property", Arguments::kRequired);
    arguments.add("--property", property_, "The violation to keep (default: the first)");
    arguments.add("--out", out_, "The trace to write", Arguments::kRequired);
  }

  Status run() override {
    catch_interrupts();
    const trace::Trace trace = trace::read_trace(file_);
    const std::string property = choose_property(isolate::replay_guarded(trace));
    const auto shrunk = isolate::shrink_guarded(trace, property);
    if (!shrunk) {
      throw std::runtime_error(
          fmt::format("{}: {} did not show when the trace ran again", file_, property));
    }
    say(fmt::format("{}: {}", property, shrunk->violation.detail));
    write_trace_file(out_, shrunk->text);
    say(fmt::format("Wrote {}: {}, from {}.", out_.string(),
                    count_of(shrunk->trace.steps.size(), "step"), with_commas(trace.steps.size())));
    if (interrupted()) say("Interrupted: there may be a shorter trace.");
    if (wants_json()) {
      print_json({{"property", property},
                  {"trace", out_.string()},
                  {"steps", shrunk->trace.steps.size()},
                  {"steps_before", trace.steps.size()},
                  {"interrupted", interrupted()}});
    }
    return interrupted() ? kInconclusive : kNothingViolated;
  }

 private:
  std::string choose_property(const trace::Outcome& outcome) const {
    std::vector<std::string> violated;
    for (const sim::Violation& violation : outcome.violations)
      violated.push_back(violation.property);
    if (violated.empty()) {
      throw std::invalid_argument(file_ +
                                  ": the run violates nothing, so there is nothing to keep");
    }
    if (property_.empty()) return violated.front();
    if (outcome.find(property_) != nullptr) return property_;
    throw std::invalid_argument(fmt::format("{}: the run violates {}, but not {}", file_,
                                            base::join(violated), base::quote(property_)));
  }

  std::string file_;
  std::string property_;
  std::filesystem::path out_;
};

PHI_COMMAND(Shrink, "shrink", "Write the shortest trace that can be found with the same violation");

}  // namespace
}  // namespace phi::cli
