#include <fmt/format.h>

#include <algorithm>
#include <exception>

#include "fuzz/search/engine.h"
#include "fuzz/search/search.h"
#include "phi/base/words.h"
#include "tools/cli/command.h"
#include "tools/console/findings.h"
#include "tools/console/output.h"

namespace phi::cli {
namespace {

constexpr double kDefaultSeconds = 10;
constexpr double kDefaultSecondsToFirst = 60;
// On a protocol the size of Raft, `guided` would write thousands of files a second for hours.
constexpr std::uint64_t kMaxSavedAJob = 10'000;

std::uint64_t runs_a_second(const fuzz::SearchResult& result) {
  return static_cast<std::uint64_t>(static_cast<double>(result.runs) /
                                    std::max(result.seconds, 1e-6));
}

class Fuzz : public Command {
 public:
  void declare(Arguments& arguments) override {
    add_setting(arguments, request_);
    arguments.add("--engine", options_.engine,
                  "guided, libfuzzer, libfuzzer-fast, rapidcheck, random, pct or swarm");
    arguments.add("--seconds", options_.seconds,
                  "Stop after this long (without --runs: 10, or 60 with --first)");
    arguments.add("--runs", options_.runs, "Stop after this many runs");
    arguments.add("--seed", seed_, "The same seed and --runs give the same result (default: 1)");
    arguments.add("--property", options_.properties,
                  "Judge only this, and stop once it is violated; may be repeated");
    arguments.flag("--first", options_.first, "Stop at the first finding");
    arguments.add("--corpus", options_.corpus, "A folder of schedules to start from and add to");
    arguments.add("--out", out_, "The folder for the traces of findings");
    add_jobs(arguments, options_.jobs);
  }

  Status run() override {
    const Setting setting = model::resolve(request_);
    const fuzz::Engine::Defaults defaults = fuzz::find_engine(options_.engine).defaults();
    options_.seed = seed_.value_or(defaults.seed.value_or(1));
    if (!options_.runs) options_.runs = defaults.runs;
    if (!options_.seconds && !options_.runs) {
      options_.seconds = options_.first ? kDefaultSecondsToFirst : kDefaultSeconds;
    }
    // With --property, the search is to end once that is violated.
    if (!options_.first && options_.properties.empty()) {
      options_.reasons_per_property = fuzz::kManyReasons;
    }
    const std::string title = fmt::format("{}, engine {}", model::label(setting), options_.engine);
    options_.watch = [&](const fuzz::SearchResult& so_far) {
      keep_new_findings(setting, so_far);
      show_progress(fmt::format("{}: {}, {} a second, {}", title, count_of(so_far.runs, "run"),
                                with_commas(runs_a_second(so_far)),
                                count_of(so_far.findings.size(), "finding")));
      return !interrupted() && !unsaved_;
    };
    catch_interrupts();
    const fuzz::SearchResult result = fuzz::search(setting, options_);
    keep_new_findings(setting, result);
    if (unsaved_) std::rethrow_exception(unsaved_);
    summarize(title, setting, result);
    if (!result.findings.empty()) return kViolated;
    return interrupted() ? kInconclusive : kNothingViolated;
  }

 private:
  // Findings are saved at once, so that nothing is lost if the command is killed.
  void keep_new_findings(const Setting& setting, const fuzz::SearchResult& result) {
    while (kept_ < result.findings.size()) {
      const trace::Counterexample& finding = result.findings[kept_++];
      const sim::Violation& violation = finding.violation;
      say(fmt::format("{}: {}", paint(Color::kRed, "VIOLATED " + violation.property),
                      violation.detail));
      if (result.find(violation.property) != &finding && !violation.site.empty()) {
        say("  for another reason, given at " + violation.site);
      }
      try {
        keep(setting, finding);
      } catch (const std::exception&) {
        // The error waits until the other findings have been printed too.
        unsaved_ = std::current_exception();
      }
    }
  }

  void keep(const Setting& setting, const trace::Counterexample& finding) {
    const sim::Violation& violation = finding.violation;
    const auto file = save_trace(out_, setting, violation.property, finding.text);
    say(fmt::format("  in run {}, shrunk to {}: {}", with_commas(finding.first_run),
                    count_of(finding.trace.steps.size(), "step"), replay_command(file)));
    findings_.push_back({{"property", violation.property},
                         {"trace", file.string()},
                         {"first_run", finding.first_run},
                         {"seconds", finding.seconds},
                         {"steps", finding.trace.steps.size()},
                         {"detail", violation.detail},
                         {"site", violation.site}});
  }

  void summarize(const std::string& title, const Setting& setting,
                 const fuzz::SearchResult& result) const {
    say(fmt::format("{}: {} in {:.1f} s, {} a second.", title, count_of(result.runs, "run"),
                    result.seconds, with_commas(runs_a_second(result))));
    // A search that its first finding has cut short says little about the other properties.
    const bool cut_short = options_.first && !result.findings.empty();
    const bool lists_not_found = !result.not_found.empty() && !cut_short;
    if (lists_not_found) {
      say(fmt::format("{} in {}, which is no proof: {}", paint(Color::kGreen, "Not found"),
                      count_of(result.runs, "run"), base::join(result.not_found)));
    }
    if (result.findings.empty() || lists_not_found) say_assumptions(result.assumptions);
    for (const std::string& warning : result.warnings) {
      say(warning_line(warning));
    }
    if (!wants_json()) return;
    print_json({{"setting", model::to_flags(setting)},
                {"engine", options_.engine},
                {"seed", options_.seed},
                {"runs", result.runs},
                {"steps", result.steps},
                {"states", result.states},
                {"seconds", result.seconds},
                {"findings", findings_},
                {"not_found", result.not_found},
                {"assumes", result.assumptions},
                {"never_reached", result.never_reached},
                {"warnings", result.warnings}});
  }

  model::SettingRequest request_;
  std::optional<std::uint64_t> seed_;
  fuzz::SearchOptions options_ = {.max_saved = kMaxSavedAJob};
  std::filesystem::path out_ = "out";
  Json findings_ = Json::array();
  std::size_t kept_ = 0;
  std::exception_ptr unsaved_;
};

PHI_COMMAND(Fuzz, "fuzz", "Search a setting for violations, and write each as a short trace");

}  // namespace
}  // namespace phi::cli
