#include <fmt/format.h>

#include "fuzz/isolate/process.h"
#include "tools/cli/command.h"
#include "tools/console/findings.h"
#include "tools/console/output.h"
#include "tools/suite/present.h"
#include "tools/suite/survey.h"

namespace phi::cli {
namespace {

class Suite : public Command {
 public:
  void declare(Arguments& arguments) override {
    arguments.add("--out", out_, "The folder for the traces of violations");
    arguments.add("--seed", options_.seed, "The engines' seed");
    arguments.add("--verdicts", verdicts_, "A file of verdicts to use, not the built-in one");
    add_jobs(arguments, options_.jobs);
  }

  Status run() override {
    catch_interrupts();
    const double began = isolate::now();
    const std::vector<props::Record> records =
        verdicts_.empty() ? props::recorded_verdicts() : props::read_verdicts(verdicts_);
    // So that a folder that cannot be made is refused before the search.
    std::filesystem::create_directories(out_);
    say(fmt::format("Searching {}, each from an empty corpus.",
                    count_of(records.size(), "setting")));
    std::vector<suite::Result> results = suite::survey(records, options_);
    for (suite::Result& result : results) save_traces(result);

    const double seconds = isolate::now() - began;
    if (wants_json()) {
      suite::print_results_json(results, options_.seed, seconds);
    } else {
      suite::say_results(results, out_, seconds);
    }
    if (!suite::is_complete(results)) return kInconclusive;
    return suite::is_as_recorded(results) ? kNothingViolated : kViolated;
  }

 private:
  void save_traces(suite::Result& result) const {
    for (suite::PropertySummary& verdict : result.verdicts) {
      if (verdict.kind != suite::PropertySummary::Kind::kViolated) continue;
      verdict.file =
          save_trace(out_, result.record.setting, verdict.property, verdict.counterexample.text);
    }
  }

  std::filesystem::path out_ = "out/suite";
  std::filesystem::path verdicts_;
  suite::SurveyOptions options_{.jobs = all_cores(), .progress = show_progress};
};

PHI_COMMAND(Suite, "suite",
            "Give each claim of the paper its verdict; exit 0 if all are the recorded ones");

}  // namespace
}  // namespace phi::cli
