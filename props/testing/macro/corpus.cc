#include "props/testing/macro/corpus.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "fuzz/isolate/replay.h"
#include "fuzz/isolate/run.h"
#include "fuzz/search/corpus_folder.h"
#include "fuzz/search/schedule.h"
#include "fuzz/util/files.h"
#include "fuzz/util/plain_text.h"
#include "phi/trace/reason.h"
#include "props/testing/expectation.h"
#include "props/testing/failure.h"
#include "props/testing/macro/plan.h"

namespace phi::testing::detail {
namespace {

// What is known in the cases with that setting.
Expectation expectation_of(const Setting& setting) {
  Expectation all;
  for (const Case& each : plan().cases) {
    if (model::to_flags(model::parse_setting(setting_of(each))) != model::to_flags(setting))
      continue;
    all.known.insert(all.known.end(), each.known.begin(), each.known.end());
  }
  return all;
}

// The fingerprint that `promote` wrote into a trace, if it is of version 2.
std::string promoted_cause(const std::string& text) {
  const std::size_t mark = text.rfind("# Cause v2-");
  if (mark == std::string::npos) return {};
  const std::size_t at = text.find('v', mark);
  return text.substr(at, text.find(':', at) - at);
}

void replay_trace(const std::string& file, Verdict& verdict) {
  const std::string text = util::read_file(file, trace::kMaxTraceBytes);
  const trace::Trace written = trace::parse_trace(text, file);
  std::set<std::string> expected;
  for (const sim::Violation& claim : written.expected) expected.insert(claim.property);
  const trace::Trace trace = isolate::regression_run(written);
  const bool stale = trace.lines != written.lines;
  if (stale && !expected.empty()) {
    verdict.fail(
        fmt::format("{} is stale: `replay` says where. If its bug is fixed, delete its "
                    "\"# Violates\" lines, and it becomes a regression test.\n",
                    file));
    return;
  }
  const std::vector<sim::Violation> violations = isolate::replay_guarded(trace).violations;
  const std::string cause = promoted_cause(util::to_plain_text(text));
  const auto is_its_own = [&](const sim::Violation& violation) {
    return trace::has_reason(cause, trace.setting, violation);
  };
  if (!cause.empty() && !expected.empty() && !violations.empty() &&
      std::ranges::none_of(violations, is_its_own)) {
    verdict.fail(
        fmt::format("{} fails, but no longer for its cause {}. If the property is only reworded, "
                    "`promote` the trace again.\n",
                    file, cause));
  }
  // The test of one bug does not fail for another that is known by its cause.
  Expectation others = expectation_of(trace.setting);
  std::erase_if(others.known,
                [](const auto& word) { return trace::fingerprint_version(word) == 0; });
  for (const sim::Violation& violation : violations) {
    if (expected.erase(violation.property) > 0) continue;
    if (!cause.empty() && !is_its_own(violation) && others.covers(trace.setting, violation))
      continue;
    verdict.fail(
        finding_text({violation, trace, stale ? trace::write_trace(trace, violation) : text}));
  }
  for (const std::string& property : expected) {
    verdict.fail(
        fmt::format("{} no longer violates {}. If that is fixed, delete its \"# Violates\" line, "
                    "and it becomes a regression test.\n",
                    file, property));
  }
}

trace::Trace follow_guarded(const Setting& setting, const phi::fuzz::Schedule& schedule) {
  trace::Trace trace{setting, {}};
  isolate::for_each_isolated<std::vector<sim::Step>>(
      1, 1,
      [&](std::size_t) {
        sim::Simulator simulator(setting);
        simulator.reset();
        phi::fuzz::run(simulator, schedule);
        return simulator.steps();
      },
      [&](std::size_t, std::vector<sim::Step> steps) { trace.steps = std::move(steps); },
      [&](std::size_t, const isolate::Death& death) { trace.steps = death.steps; });
  return trace;
}

void run_schedule(const std::string& file, Verdict& verdict) {
  const std::string bytes = util::read_file(file, phi::fuzz::kMaxScheduleBytes);
  const Setting setting =
      model::parse_setting(phi::fuzz::setting_of(bytes).value_or(setting_of(plan().cases.front())));
  const trace::Trace trace = follow_guarded(setting, phi::fuzz::decode_schedule(bytes));
  for (const sim::Violation& violation : isolate::replay_guarded(trace).violations) {
    if (expectation_of(setting).covers(setting, violation)) continue;
    verdict.fail(finding_text(isolate::shrink_or_keep(trace, violation)));
  }
}

}  // namespace

Verdict judge_corpus_file(const std::string& file) {
  Verdict verdict{true, {}};
  file.ends_with(".trace") ? replay_trace(file, verdict) : run_schedule(file, verdict);
  return verdict;
}

}  // namespace phi::testing::detail
