#include "tools/run/run.h"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <set>
#include <stdexcept>

#include "fuzz/isolate/replay.h"
#include "phi/base/words.h"
#include "phi/core/text.h"
#include "phi/trace/explain.h"
#include "tools/cli/command.h"
#include "tools/console/findings.h"
#include "tools/console/output.h"
#include "tools/run/assumptions.h"

namespace phi::cli {
namespace {

using Milliseconds = std::chrono::duration<double, std::milli>;

class Run : public Command {
 public:
  void declare(Arguments& arguments) override {
    add_setting(arguments, request_);
    arguments.add("--seconds", options_.seconds, "Stop after this long (default: 5)");
    arguments.add("--instances", options_.instances,
                  "Stop after so many runs of the setting (default for Φ and its kin: 1000)");
    arguments.add("--kill", options_.kills,
                  "How many times a process gets SIGKILL. If it can, it then restarts");
    arguments.add("--seed", options_.seed, "For the inputs, coins and kills; timing still varies");
    arguments.add("--tick", tick_, "Milliseconds a tick (default: fitted to the machine)");
    arguments.flag("--no-sync", no_sync_, "Write the members' files, but do not sync them");
    arguments.add("--out", out_, "The folder for the traces of failing instances");
    arguments.flag("--cross-check", cross_check_,
                   "Does nothing more: every instance is replayed in the simulator");
  }

  Status run() override {
    const Setting setting = model::resolve(request_);
    const std::string title = model::label(setting);
    if (tick_ && (*tick_ < 0.01 || *tick_ > 10'000)) {
      throw std::invalid_argument("--tick is from 0.01 to 10000 milliseconds");
    }
    if (tick_) options_.tick = std::chrono::round<std::chrono::nanoseconds>(Milliseconds(*tick_));
    options_.syncs = !no_sync_;
    options_.on_progress = [&](const run::Summary& so_far) {
      // Findings are saved at once, so that nothing is lost if the command is killed.
      while (findings_.size() < so_far.findings.size())
        keep(setting, so_far.findings[findings_.size()]);
      show_progress(fmt::format("{}: {}, {} killed, {:.0f} s", title,
                                count_of(so_far.instances, "instance"), with_commas(so_far.killed),
                                so_far.seconds));
    };
    catch_interrupts();
    const run::Summary summary = run::run(setting, options_);
    const std::vector<std::string> warnings = warnings_of(setting, summary);
    summarize(title, setting, summary);
    for (const std::string& warning : warnings) {
      say(warning_line(warning));
    }
    if (wants_json()) print_summary(setting, summary, warnings);
    if (!summary.findings.empty()) return kViolated;
    return summary.interrupted || summary.unjudged > 0 ? kInconclusive : kNothingViolated;
  }

 private:
  // The replay gives the reason, and shows that the trace does what the real processes did.
  void keep(const Setting& setting, const run::FailedInstance& finding) {
    const trace::Trace& trace = finding.trace;
    const trace::Outcome outcome = isolate::replay_guarded(trace);
    const sim::Violation* violation = outcome.find(finding.property);
    if (violation == nullptr) {
      throw std::runtime_error(fmt::format(
          "instance {} violated {}, but its trace does not: the protocol is not deterministic",
          finding.instance, finding.property));
    }
    for (const sim::Violation& each : outcome.violations) in_traces_.insert(each.property);
    const bool is_fatal = !trace.setting.spec->find_property(finding.property) &&
                          finding.property != model::kException;
    const auto file =
        save_trace(out_, trace.setting, finding.property,
                   is_fatal ? trace::write_trace(trace, *violation) : trace::write_trace(trace));
    say(fmt::format("{} in instance {}{}: {}", paint(Color::kRed, "VIOLATED " + finding.property),
                    with_commas(finding.instance),
                    finding.in_fair_suffix ? ", as the simulator went on from its end" : "",
                    violation->detail));
    say(fmt::format("  in {}: {}", count_of(trace.steps.size(), "step"), replay_command(file)));
    if (trace.setting.budgets.losses != setting.budgets.losses) {
      say("  Its kills lost more messages than option losses allows.");
    }
    Json decisions = Json::object();
    for (const ProcessId p : ProcessSet::all(outcome.outputs.size())) {
      const auto& outputs = outcome.outputs[p];
      decisions[to_text(p)] = outputs.empty() ? Json() : Json::parse(outputs.back().json);
    }
    findings_.push_back({{"property", finding.property},
                         {"instance", finding.instance},
                         {"trace", file.string()},
                         {"decisions", decisions},
                         {"detail", violation->detail},
                         {"steps", trace.steps.size()},
                         {"in_fair_suffix", finding.in_fair_suffix}});
  }

  std::vector<std::string> warnings_of(const Setting& setting, const run::Summary& summary) const {
    std::vector<std::string> warnings;
    if (summary.unjudged > 0) {
      warnings.push_back(count_of(summary.unjudged, "instance") + " too long to record or judge");
    }
    if (summary.killed < options_.kills && !summary.interrupted) {
      warnings.push_back(fmt::format("only {} of the {} kills fitted into the run",
                                     with_commas(summary.killed), with_commas(options_.kills)));
    }
    if (setting.spec->traits.takes_calls ? summary.answered == 0 : summary.outputs == 0) {
      warnings.emplace_back(setting.spec->traits.takes_calls ? "no client got an answer"
                                                             : "no process made an output");
    }
    return warnings;
  }

  void summarize(const std::string& title, const Setting& setting,
                 const run::Summary& summary) const {
    const double rate = static_cast<double>(summary.instances) / std::max(summary.seconds, 1e-6);
    say(fmt::format(
        "{}: {}{} in {:.1f} s{}{}.", title, summary.interrupted ? "interrupted after " : "",
        count_of(summary.instances, "instance"), summary.seconds,
        rate < 10 ? "" : ", " + with_commas(static_cast<std::uint64_t>(rate)) + " a second",
        summary.tick ? fmt::format(", with a tick of {} ms", Milliseconds(*summary.tick).count())
                     : ""));
    const model::Traits& traits = setting.spec->traits;
    say(fmt::format(
        "{} finished, {} stuck, {} cut off; {}, {}{}; {} killed{}.", with_commas(summary.decided),
        with_commas(summary.stuck), with_commas(summary.cut_off), count_of(summary.steps, "step"),
        count_of(summary.outputs, "output"),
        traits.takes_calls ? ", " + count_of(summary.answered, "call") + " answered" : "",
        with_commas(summary.killed),
        traits.restarts ? ", " + with_commas(summary.restarted) + " restarted" : ""));
    std::vector<std::string> not_found;
    for (const model::Property& property : setting.spec->properties) {
      if (property.kind == model::Property::Kind::kSometimes) continue;
      if (summary.violated.contains(property.name) || in_traces_.contains(property.name)) continue;
      not_found.push_back(property.name);
    }
    for (const auto& [property, instances] : summary.violated) {
      say(fmt::format("{} in {}: {}", paint(Color::kRed, "Violated"),
                      count_of(instances, "instance"), property));
    }
    if (!not_found.empty()) {
      say(fmt::format("{} in {}, which is no proof: {}", paint(Color::kGreen, "Not found"),
                      count_of(summary.instances, "instance"), base::join(not_found)));
    }
    if (!not_found.empty() || summary.violated.empty()) {
      say_assumptions(run::assumptions(setting, summary));
    }
  }

  void print_summary(const Setting& setting, const run::Summary& summary,
                     const std::vector<std::string>& warnings) const {
    const auto count = [&](std::string_view property) {
      const auto found = summary.violated.find(property);
      return found == summary.violated.end() ? 0 : found->second;
    };
    Json violated = Json::array();
    for (const auto& each : summary.violated) violated.push_back(each.first);
    print_json({{"setting", model::to_flags(setting)},
                {"seed", options_.seed},
                {"instances", summary.instances},
                {"decided", summary.decided},
                {"disagreed", count("agreement") + count("comparability")},
                {"stuck", summary.stuck},
                {"invalid", count("validity")},
                {"killed", summary.killed},
                {"restarted", summary.restarted},
                {"cut_off", summary.cut_off},
                {"steps", summary.steps},
                {"outputs", summary.outputs},
                {"answered", summary.answered},
                {"interrupted", summary.interrupted},
                {"seconds", summary.seconds},
                {"violated", violated},
                {"findings", findings_},
                {"assumes", run::assumptions(setting, summary)},
                {"warnings", warnings}});
  }

  model::SettingRequest request_;
  run::Options options_;
  std::optional<double> tick_;
  bool no_sync_ = false;
  bool cross_check_ = false;
  std::filesystem::path out_ = "out";
  Json findings_ = Json::array();
  // All that the written traces violate.
  std::set<std::string> in_traces_;
};

PHI_COMMAND(Run, "run", "Run a protocol in real processes over shared memory, and kill some");

}  // namespace
}  // namespace phi::cli
