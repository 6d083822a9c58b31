// A log for ShiViz. Its first two lines tell ShiViz how to read events and how to tell runs apart.
#include <fmt/format.h>

#include <algorithm>
#include <vector>

#include "phi/base/words.h"
#include "phi/core/text.h"
#include "tools/report/escape.h"
#include "tools/report/formats.h"

namespace phi::report {
namespace {

constexpr std::string_view kPatterns = R"(^(?<host>\w+) (?<clock>\{[^}]*\}) (?<event>.*)$
^=== (?<trace>.*) ===$
)";

// ShiViz wants each host's own entry to start at 1 and to grow by 1 with each of its events. Two
// hosts follow the processes: one for the steps that happen to no process, one for the verdicts.
class ClockedLog {
 public:
  using Clock = std::vector<std::size_t>;

  explicit ClockedLog(std::size_t processes) : clocks_(processes + 2, Clock(processes + 2)) {}

  std::size_t network() const { return clocks_.size() - 2; }
  std::size_t verdict() const { return clocks_.size() - 1; }
  const Clock& clock(std::size_t host) const { return clocks_[host]; }

  void learn(std::size_t host, const Clock& other) {
    Clock& own = clocks_[host];
    for (std::size_t i = 0; i < own.size(); ++i) own[i] = std::max(own[i], other[i]);
  }

  std::string line(std::size_t host, std::string_view text) {
    ++clocks_[host][host];
    std::vector<std::string> entries;
    for (std::size_t i = 0; i < clocks_.size(); ++i) {
      if (clocks_[host][i] > 0)
        entries.push_back(fmt::format("\"{}\":{}", name(i), clocks_[host][i]));
    }
    return fmt::format("{} {{{}}} {}\n", name(host), base::join(entries, ","), one_line(text));
  }

 private:
  std::string name(std::size_t host) const {
    if (host < network()) return to_text(ProcessId(host));
    return host == network() ? "network" : "verdict";
  }

  std::vector<Clock> clocks_;
};

std::string shiviz_run(const Run& run) {
  ClockedLog log(run.trace.setting.processes);
  std::vector<ClockedLog::Clock> after;
  std::string out;
  for (const trace::ToldStep& event : run.events) {
    const std::size_t host = is_local(event) ? std::size_t{event.step.process} : log.network();
    if (run.sources[event.index] != kNoStep) log.learn(host, after[run.sources[event.index]]);
    std::string text = fmt::format("({}) {}", event.index + 1, step_sentence(run, event.index));
    if (is_local(event) && !event.state.empty()) text += " | " + event.state;
    out += log.line(host, text);
    after.push_back(log.clock(host));
  }
  for (const ViolationView& finding : run.findings) {
    for (const Culprit& culprit : finding.culprits) {
      if (culprit.last_step != kNoStep) log.learn(log.verdict(), after[culprit.last_step]);
    }
    out += log.line(log.verdict(), verdict_sentence(finding));
  }
  return run.findings.empty() ? out + log.line(log.verdict(), passing_sentence(run)) : out;
}

}  // namespace

std::string to_shiviz(const Report& report) {
  std::string out(kPatterns);
  // ShiViz keys runs by their labels, and the number keeps those apart.
  std::size_t number = 0;
  const auto label = [&](const std::string& file) {
    return fmt::format("=== {}. {} ===\n", ++number, one_line(file));
  };
  for (const Run& run : report.runs) out += label(run.trace.file) + shiviz_run(run);
  for (const BadFile& bad : report.bad_files) {
    ClockedLog log(0);
    out += label(bad.file) + log.line(log.verdict(), "Not read: " + bad.error);
  }
  return out;
}

}  // namespace phi::report
