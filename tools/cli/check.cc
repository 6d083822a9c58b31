#include "phi/check/check.h"

#include <fmt/format.h>

#include <algorithm>
#include <exception>
#include <stdexcept>

#include "phi/base/words.h"
#include "phi/check/flags.h"
#include "tools/cli/check_report.h"
#include "tools/cli/command.h"
#include "tools/console/findings.h"
#include "tools/console/output.h"

namespace phi::cli {
namespace {

constexpr std::uint64_t kMegabyte = 1 << 20;

std::string bound_text(const Setting& setting, const std::string& name, std::uint64_t most) {
  if (name == "writes" || name == "timers") {
    const std::string counted = count_of(most, name == "writes" ? "write" : "timer");
    return fmt::format("{} a process (--max-{})", counted, name);
  }
  if (name == "time") return fmt::format("{} ticks in all (--max-time)", most);
  if (name == "time-step")
    return fmt::format("time in steps of {} (--time-step)", count_of(most, "tick"));
  if (name == "syncs")
    return fmt::format("{} a process that lead to another (--max-writes)", count_of(most, "sync"));
  if (name == "clocks-ahead") return "one clock ahead of the others, by two amounts";
  if (name == "pace-changes") return "no drift but one clock that is slow from the start";
  if (name == "unsynced")
    return fmt::format("one fate for all but the last {} unsynced changes and one more", most - 1);
  if (name == "torn-bytes")
    return fmt::format("writes torn within {} bytes, in half or at a sector", most);
  if (name == "crashes") return fmt::format("{} down at once (--max-crashes)", most);
  if (setting.options.contains(name)) return fmt::format("{}={}", name, most);
  return fmt::format("{} of {} a run (--option {}=N)", most, name, name);
}

class Check : public Command {
 public:
  void declare(Arguments& arguments) override {
    add_setting(arguments, request_);
    check::declare_options(arguments, options_);
    arguments.flag("--outcomes", options_.outcomes, "List each way that a crash-free run can end");
    arguments.flag("--no-reduction", no_reduction_, "Take single steps, in every order and naming");
    arguments.add_limit("--max-memory", "Stop at this many MB (half of what there is)",
                        [this](std::uint64_t megabytes) {
                          options_.max_bytes =
                              std::min<std::uint64_t>(megabytes, kUnlimited) * kMegabyte;
                        });
    arguments.add("--out", out_, "The folder for the traces of violations");
    add_jobs(arguments, jobs_);
  }

  Status run() override {
    const Setting setting = model::resolve(request_);
    options_.reduce = !no_reduction_;
    options_.threads = jobs_;

    const std::string title = model::label(setting);
    catch_interrupts();
    options_.progress = [&](const check::Progress& now) {
      show_progress(fmt::format("{}: {}, {} waiting, {} MB, {:.0f} s", title,
                                count_of(now.states, "state"), with_commas(now.waiting),
                                with_commas(now.bytes / kMegabyte), now.seconds));
      return !interrupted();
    };
    Json report = check_report(setting, options_);
    clear_progress();
    say_search(setting, title, report);
    say_verdicts(report);
    const Json& verdicts = report["properties"];
    const auto has = [&](const char* verdict) {
      return std::find(verdicts.begin(), verdicts.end(), verdict) != verdicts.end();
    };
    const bool passes = has("holds") || (report["complete"] == true && report["findings"].empty());
    if (passes || !report["warnings"].empty()) say();
    if (passes) say_assumptions(report["assumes"]);
    for (const Json& warning : report["warnings"]) {
      say(warning_line(warning.get<std::string>()));
    }
    keep_findings(setting, report["findings"]);
    if (report.contains("outcomes")) say_outcomes(report);
    if (wants_json()) print_json(report);
    if (!report["findings"].empty()) return kViolated;
    if (report["stopped_by"] == "killed") return kBadInput;
    return has("unknown") || report["complete"] == false ? kInconclusive : kNothingViolated;
  }

 private:
  static void say_search(const Setting& setting, const std::string& title, const Json& report) {
    const std::string states = count_of(report["states"], "state");
    if (report.contains("death")) {
      say(fmt::format("{}: the search died after {}: {}", title, states,
                      report["death"].get<std::string>()));
      if (report["stopped_by"] != "killed" &&
          !report["properties"].contains(report["stopped_by"].get<std::string>()))
        say("Fuzzing found no run that dies in that way.");
      return;
    }
    const std::string stop = report["stopped_by"].is_null() ? "" : report["stopped_by"];
    std::string end = stop.empty() ? "complete" : "stopped at the limit of " + stop;
    if (stop == "interrupt" || stop == model::kNondeterministic) end = "broken off";
    if (stop == "violations") end = "ended with a witness for each property";
    say(fmt::format("{}: {}, {} in {:.2f} s and {} MB.", title,
                    paint(stop.empty() ? Color::kBold : Color::kYellow, end), states,
                    report["seconds"].get<double>(),
                    with_commas(report["kilobytes"].get<std::uint64_t>() / 1024)));
    std::vector<std::string> bounds;
    for (const auto& [name, most] : report["bounds"].items())
      bounds.push_back(bound_text(setting, name, most));
    if (!bounds.empty()) say("Runs were cut off at these bounds: " + base::join(bounds) + ".");
    std::vector<std::string> notes;
    if (!report["reductions"].empty()) {
      notes.push_back("Reductions: " + base::join(report["reductions"]) + ".");
    }
    if (report["collision_chance"] > 0) {
      notes.push_back(fmt::format("Chance of a hash collision: {:.0e}.",
                                  report["collision_chance"].get<double>()));
    }
    if (const std::uint64_t runs = report["cross_check_runs"]; runs > 0) {
      notes.push_back(fmt::format("Cross-checked with {}.", count_of(runs, "random run")));
    }
    if (!notes.empty()) say(paint(Color::kDim, base::join(notes, " ")));
  }

  static void say_verdicts(const Json& report) {
    const std::string scope = report["bounds"].empty() ? "" : " within these bounds";
    std::vector<std::vector<std::string>> rows = {{"property", "verdict"}};
    for (const char* group : {"properties", "sometimes"}) {
      for (const auto& [name, verdict] : report[group].items()) {
        std::string cell = paint(Color::kYellow, "unknown");
        if (verdict == "violated") cell = paint(Color::kRed, "VIOLATED");
        if (verdict == "holds") cell = paint(Color::kGreen, "holds" + scope);
        if (verdict == "reached") cell = "reached";
        if (verdict == "never-reached") cell = paint(Color::kYellow, "never reached" + scope);
        rows.push_back({name, cell});
      }
    }
    say();
    say_table(rows);
  }

  void keep_findings(const Setting& setting, Json& findings) const {
    if (!findings.empty()) say();
    std::exception_ptr unsaved;
    for (Json& finding : findings) {
      const std::string property = finding["property"];
      say(paint(Color::kRed, property) + ": " + finding["detail"].get<std::string>());
      try {
        const auto file = save_trace(out_, setting, property, finding["text"].get<std::string>());
        finding.erase("text");
        finding["trace"] = file.string();
        say(fmt::format("  {}: {}", count_of(finding["steps"], "step"), replay_command(file)));
      } catch (const std::exception&) {
        // The error waits until the other findings have been printed too.
        unsaved = std::current_exception();
      }
    }
    if (unsaved) std::rethrow_exception(unsaved);
  }

  static void say_outcomes(const Json& report) {
    const Json& bounds = report["bounds"];
    const bool all = report["complete"] == true && bounds.size() == bounds.count("crashes");
    say();
    say(fmt::format("{} of runs without a crash{}:", count_of(report["outcomes"].size(), "outcome"),
                    all ? "" : ", of those searched"));
    for (const Json& outcome : report["outcomes"]) say("  " + outcome.dump());
  }

  model::SettingRequest request_;
  check::Options options_;
  bool no_reduction_ = false;
  std::uint64_t jobs_ = 0;
  std::filesystem::path out_ = "out";
};

PHI_COMMAND(Check, "check", "Search every run of a setting, and say what holds in all of them");

}  // namespace
}  // namespace phi::cli
