#include "props/testing/failure.h"

#include <fmt/format.h>

#include <deque>
#include <system_error>

#include "fuzz/isolate/replay.h"
#include "fuzz/triage/cause.h"
#include "phi/trace/story.h"
#include "props/testing/outputs.h"

namespace phi::testing::detail {
namespace {

constexpr std::size_t kMostStepsTold = 200;

}  // namespace

Program& program() {
  static Program instance;
  return instance;
}

ToldRun tell_run(const trace::Trace& trace) {
  std::deque<std::string> steps;
  std::size_t left_out = 0;
  std::string log;
  const auto keep = [&](const trace::ToldStep& event) {
    steps.push_back(trace::story_text(trace.setting, event));
    if (steps.size() <= kMostStepsTold) return;
    steps.pop_front();
    ++left_out;
  };
  ToldRun run{isolate::replay_guarded(trace, keep, &log), {}};
  if (left_out > 0) run.story = fmt::format("      … up to step {}\n", left_out);
  for (const std::string& step : steps) run.story += step + "\n";
  if (!log.empty()) run.story += trace::last_words_text(log) + "\n";
  return run;
}

std::string violation_text(const sim::Violation& violation) {
  if (violation.property != model::kHang || program().threads == 1) {
    return fmt::format("VIOLATED {}: {}\n", violation.property, violation.detail);
  }
  return fmt::format(
      "VIOLATED hang, unless it waits for a lock: {}. This program has other threads, and a lock "
      "that one of them held when the search began stays locked within the search.\n",
      violation.detail);
}

std::string finding_text(const trace::Counterexample& finding) {
  const std::string& property = finding.violation.property;
  const std::string& command = program().command;
  std::string text = command.empty() ? "" : "ASSERTION FAILED: " + property + "\n";
  text += violation_text(finding.violation);
  text += fmt::format("Its cause is {}.\n",
                      triage::diagnose(finding.trace, finding.violation).cause.fingerprint());
  // Its steps may be impossible the next time.
  if (property != model::kNondeterministic) text += tell_run(finding.trace).story;
  try {
    return text + keep_trace(finding.trace.setting, property, finding.text, command);
  } catch (const std::system_error& error) {
    return fmt::format("{}The trace could not be saved ({}):\n{}", text, error.what(),
                       finding.text);
  }
}

}  // namespace phi::testing::detail
