#include "tools/report/sharing.h"

#include <fmt/format.h>

#include <filesystem>

#include "fuzz/isolate/capture.h"
#include "fuzz/util/hash.h"
#include "tools/report/diagram.h"
#include "tools/report/escape.h"

namespace phi::report {
namespace {

std::string bare_trace(const trace::Trace& trace) {
  std::string text = trace::header_text(trace);
  for (const sim::Step& step : trace.steps) {
    text += trace::step_text(*trace.setting.spec, step) + "\n";
  }
  return text;
}

// Writing the remarks runs the protocol, and makes a trace several times as long.
std::string trace_text(const Run& run) {
  // What the protocol prints is in the events already.
  const isolate::Capture unheard;
  for (const ViolationView& finding : run.findings) {
    if (is_about_code(run, finding)) return trace::write_trace(run.trace, finding.violation);
  }
  if (run.trace.steps.size() <= kMaxDrawnSteps) return trace::write_trace(run.trace);
  if (run.findings.empty()) return bare_trace(run.trace);
  return trace::write_trace(run.trace, run.findings.front().violation);
}

}  // namespace

std::string content_hash(const trace::Trace& trace) {
  return fmt::format("{:016x}", util::hash_bytes(bare_trace(trace)));
}

std::string sharing_html(const Run& run) {
  const std::filesystem::path name =
      std::filesystem::path(run.trace.file).filename().replace_extension(".trace");
  return fmt::format(
      R"(<a download="{}" href="data:text/plain;charset=utf-8,{}">Download trace</a>)"
      R"(<button data-copy="trace">Copy trace</button>)"
      R"(<button data-copy="link">Copy link</button>)",
      html_line(name.string()), percent_encoded(trace_text(run), " ,:;@()[]{}="));
}

}  // namespace phi::report
