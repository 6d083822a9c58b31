#include "tools/report/report.h"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <set>
#include <span>
#include <stdexcept>
#include <utility>

#include "fuzz/campaign/state.h"
#include "fuzz/isolate/replay.h"
#include "fuzz/isolate/stop.h"
#include "fuzz/isolate/trouble.h"
#include "fuzz/triage/inputs.h"

namespace phi::report {
namespace {

namespace fs = std::filesystem;

// Traces are tried in a child this many at a time, so that an interrupted report has some.
constexpr std::size_t kBatch = 256;

class Gatherer {
 public:
  void add(const fs::path& path) {
    named_.insert(path);
    if (!campaign::is_campaign(path)) return roots_.push_back(path);
    report_.campaigns.push_back({path.string(), campaign::read_state(path)});
    const campaign::CampaignState& state = report_.campaigns.back().state;
    for (const campaign::TargetState& target : state.targets) {
      for (const std::string& property : target.known) known_in_.emplace(target.label, property);
    }
    for (const campaign::SavedFinding& finding : state.findings) {
      if (finding.known) known_.insert(finding.file);
    }
    const fs::path findings = campaign::findings_folder(path);
    if (fs::exists(findings)) roots_.push_back(findings);
  }

  Report finish() && {
    std::vector<Run> runs;
    std::vector<trace::Trace> traces = read_traces();
    std::vector<bool> harmless;
    for (std::size_t i = 0; i < traces.size(); ++i) {
      if (i % kBatch == 0) {
        harmless = isolate::find_harmless(
            std::span(traces).subspan(i, std::min(kBatch, traces.size() - i)));
      }
      attempt(std::string(traces[i].file),
              [&] { runs.push_back(replay_run(std::move(traces[i]), harmless[i % kBatch])); });
    }
    for (Run& run : runs) {
      run.known = !run.findings.empty() && known_.contains(run.trace.file);
      for (ViolationView& finding : run.findings) {
        finding.known =
            known_in_.contains({model::label(run.trace.setting), finding.violation.property});
      }
    }
    const auto rank = [](const Run& run) { return run.findings.empty() ? 2 : run.known ? 1 : 0; };
    std::vector<std::pair<int, std::size_t>> order;
    for (std::size_t i = 0; i < runs.size(); ++i) order.emplace_back(rank(runs[i]), i);
    std::ranges::sort(order);
    for (const auto& entry : order) report_.runs.push_back(std::move(runs[entry.second]));
    return std::move(report_);
  }

 private:
  // All is read before anything is replayed, so that too much is refused quickly.
  std::vector<trace::Trace> read_traces() {
    std::vector<fs::path> files = triage::list_files(roots_);
    report_.other_files = std::erase_if(files, [&](const fs::path& file) {
      return file.extension() != ".trace" && !named_.contains(file);
    });
    if (files.size() > kMaxFiles) {
      throw std::runtime_error(fmt::format(
          "a report holds at most {} traces, not {}; triage them first", kMaxFiles, files.size()));
    }
    std::vector<trace::Trace> traces;
    std::size_t steps = 0;
    for (const fs::path& file : files) {
      attempt(file, [&] {
        // A pipe that nobody named might never end.
        if (std::error_code error; fs::is_other(file, error) && !named_.contains(file)) {
          throw std::runtime_error("not a regular file");
        }
        steps += traces.emplace_back(trace::read_trace(file)).steps.size();
      });
      if (steps <= kMaxSteps) continue;
      throw std::runtime_error(fmt::format(
          "{}: a report holds at most {} steps in all; shrink or triage the traces first",
          file.string(), kMaxSteps));
    }
    return traces;
  }

  void attempt(const std::string& file, const auto& work) {
    if (isolate::should_stop()) {
      report_.bad_files.push_back(
          {file, 0, file + ": not replayed, as the report was interrupted", true});
      return;
    }
    try {
      work();
    } catch (const trace::TraceError& error) {
      report_.bad_files.push_back({file, error.line(), error.what()});
    } catch (const std::exception& error) {
      isolate::rethrow_trouble();
      report_.bad_files.push_back({file, 0, file + ": " + error.what()});
    }
  }

  std::vector<fs::path> roots_;
  std::set<fs::path> named_;
  std::set<fs::path> known_;
  // Labels of settings, and properties.
  std::set<std::pair<std::string, std::string>> known_in_;
  Report report_;
};

}  // namespace

Report gather(const std::vector<std::string>& paths) {
  Gatherer gatherer;
  for (const std::string& path : paths) gatherer.add(path);
  return std::move(gatherer).finish();
}

}  // namespace phi::report
