#include "fuzz/isolate/replay.h"

#include <fmt/format.h>

#include <algorithm>
#include <exception>
#include <stdexcept>

#include "fuzz/isolate/in_process.h"
#include "fuzz/isolate/trouble.h"
#include "phi/core/text.h"
#include "phi/trace/explain.h"
#include "tools/cli/command.h"
#include "tools/console/output.h"
#include "tools/console/story.h"

namespace phi::cli {
namespace {

Json to_json(const std::string& file, const trace::Trace& trace, const trace::Outcome& outcome) {
  Json result = {{"file", file}, {"decisions", Json::object()}, {"violated", Json::array()}};
  for (const ProcessId p : ProcessSet::all(trace.setting.processes)) {
    const auto& outputs = outcome.outputs[p];
    result["decisions"][to_text(p)] = outputs.empty() ? Json() : Json::parse(outputs.back().json);
    if (!trace.setting.spec->traits.many_outputs) continue;
    Json& all = result["outputs"][to_text(p)] = Json::array();
    for (const auto& output : outputs) all.push_back(Json::parse(output.json));
  }
  add_violations(result, outcome);
  result["crashed"] = Json::array();
  for (const ProcessId p : outcome.crashed) result["crashed"].push_back(to_text(p));
  result["steps"] = trace.steps.size();
  result["ending"] = to_text(outcome.ending);
  return result;
}

void say_outcome(const trace::Trace& trace, const trace::Outcome& outcome) {
  const bool streams = trace.setting.spec->traits.many_outputs;
  for (const ProcessId p : ProcessSet::all(trace.setting.processes)) {
    const auto& outputs = outcome.outputs[p];
    // Such a process speaks to its clients instead.
    if (outputs.empty() && trace.setting.spec->traits.takes_calls && !streams) continue;
    std::string text = streams ? "has no output" : "has not decided";
    if (!outputs.empty()) {
      text = streams ? fmt::format("has {}, the last {}", count_of(outputs.size(), "output"),
                                   outputs.back().text)
                     : "decided " + outputs.back().text;
    }
    say(fmt::format("  {} {}{}", to_text(p), text,
                    outcome.crashed.contains(p) ? ", and crashed" : ""));
  }
  say(paint(Color::kDim, ending_text(outcome.ending)));
  say_violations(outcome);
  if (outcome.violations.empty()) say(paint(Color::kGreen, "This run violates nothing."));
  if (outcome.violations.empty() && trace.lost_steps > 0 && !trace.expected.empty()) {
    say(paint(Color::kYellow, fmt::format("But it has lost {} since it was written.",
                                          count_of(trace.lost_steps, "step"))));
  }
}

class Replay : public Command {
 public:
  void declare(Arguments& arguments) override {
    arguments.add("FILE", files_, "Traces", Arguments::kRequired);
    arguments.flag("--states", states_, "Show the state of the process after each step");
    arguments.flag("--quiet", quiet_, "Show only how each run ends");
    arguments.flag("--sanitize", sanitize_, "Run under ASan and UBSan");
    arguments.flag("--in-process", in_process_, "Run once, with no child process: for a debugger");
    arguments.add("--break", break_, "The same, and stop in the debugger just before this step");
  }

  Status run() override {
    if (sanitize_ && in_process()) {
      throw std::invalid_argument(
          "--sanitize needs a child process, so not --in-process or --break");
    }
    Status status = kNothingViolated;
    for (const std::string& file : files_) {
      if (&file != files_.data()) say();
      try {
        status = std::max(status, replay(file));
      } catch (const std::exception&) {
        const std::string error = isolate::current_error_text();
        print_error(error);
        if (wants_json()) print_json({{"file", file}, {"error", error}});
        status = kBadInput;
      }
    }
    return status;
  }

 private:
  Status replay(const std::string& file) const {
    trace::Trace trace = trace::read_trace(file);
    trace.sanitized |= sanitize_;
    say(fmt::format("{}: {}, {}", paint(Color::kBold, file), model::label(trace.setting),
                    count_of(trace.steps.size(), "step")));
    Json said;
    begin_log(said);
    const trace::Outcome outcome = in_process() ? run_here(trace, said) : run_guarded(trace, said);
    const std::string unseen = in_process() ? isolate::unseen_in_process(trace) : "";
    const bool is_in_doubt = !unseen.empty() && outcome.violations.empty();
    say_outcome(trace, outcome);
    if (is_in_doubt) announce(paint(Color::kYellow, unseen));
    if (wants_json()) {
      Json report = to_json(file, trace, outcome);
      report.update(said);
      print_json(report);
    }
    if (is_in_doubt) return kInconclusive;
    return outcome.violations.empty() ? kNothingViolated : kViolated;
  }

  trace::Outcome run_guarded(const trace::Trace& trace, Json& said) const {
    trace::ToldStepListener listener;
    if (wants_json()) {
      listener = [&](const trace::ToldStep& event) { add_log(said, event); };
    } else if (!quiet_) {
      listener = [&](const trace::ToldStep& event) {
        say(trace::story_text(trace.setting, event, paint_tone));
      };
    }
    std::string log;
    trace::Outcome outcome = isolate::replay_guarded(trace, listener, &log, states());
    say_last_words(log);
    if (!log.empty()) said["last_words"] = log;
    return outcome;
  }

  trace::Outcome run_here(const trace::Trace& trace, Json& said) const {
    isolate::InProcessOptions options{.markup = paint_tone, .states = states(), .break_at = break_};
    if (wants_json())
      options.listener = [&](const trace::ToldStep& event) { add_log(said, event); };
    if (!quiet_) options.say = [](const std::string& line) { say(line); };
    return isolate::replay_in_process(trace, options);
  }

  bool in_process() const { return in_process_ || break_; }
  trace::States states() const {
    return states_ && !wants_json() ? trace::States::kDescribed : trace::States::kLeftOut;
  }

  std::vector<std::string> files_;
  bool states_ = false;
  bool quiet_ = false;
  bool sanitize_ = false;
  bool in_process_ = false;
  std::optional<std::uint64_t> break_;
};

PHI_COMMAND(Replay, "replay", "Run exactly the steps of a trace, and tell what each did");

}  // namespace
}  // namespace phi::cli
