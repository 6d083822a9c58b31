#include <fmt/format.h>

#include <cstdint>

#include "fuzz/isolate/in_process.h"
#include "props/testing/failure.h"
#include "props/testing/judge.h"

namespace phi::testing::detail {
namespace {

Verdict replay_verdict(const trace::Trace& trace, const ToldRun& run) {
  const std::string title = fmt::format("{}: {}", trace.file, model::label(trace.setting));
  if (!run.outcome.violations.empty()) {
    std::string text = title + "\n";
    for (const sim::Violation& violation : run.outcome.violations) {
      text += violation_text(violation);
    }
    return {false, text + run.story};
  }
  if (trace.lost_steps > 0) {
    return {false, fmt::format("{}: the trace has lost {} of its steps since it was written\n",
                               title, trace.lost_steps)};
  }
  return {true, title + ": this run violates nothing\n"};
}

Verdict replay_here(const model::Spec& spec, const std::filesystem::path& file,
                    isolate::InProcessOptions options) {
  const model::OnlyProtocol only(spec);
  const trace::Trace trace = trace::read_trace(file);
  options.say = [](const std::string& line) { fmt::print("{}\n", line); };
  const Verdict verdict = replay_verdict(trace, {replay_in_process(trace, options), {}});
  const std::string unseen = isolate::unseen_in_process(trace);
  return {verdict.passed && unseen.empty(), verdict.text + unseen};
}

}  // namespace

Verdict replay(const MakeSpec& make, const std::filesystem::path& trace, std::string_view flags) {
  try {
    bool in_process = false;
    isolate::InProcessOptions options;
    base::FlagParser parser;
    parser.flag("--in-process", in_process, {});
    parser.add_limit("--break", {}, [&](std::uint64_t step) { options.break_at = step; });
    parse_flags(parser, flags);
    if (in_process || options.break_at) return replay_here(make(), trace, options);
  } catch (const std::exception&) {
    return verdict_of_error();
  }
  return judge_in_child(make, [&](const model::Spec&) {
    const trace::Trace read = trace::read_trace(trace);
    return replay_verdict(read, tell_run(read));
  });
}

}  // namespace phi::testing::detail
