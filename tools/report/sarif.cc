// SARIF 2.1.0: a rule for each property, and a result for each violation, at the line of the trace
// where it shows.
#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <map>
#include <nlohmann/json.hpp>
#include <vector>

#include "fuzz/isolate/run.h"
#include "fuzz/triage/cause.h"
#include "tools/console/findings.h"
#include "tools/report/escape.h"
#include "tools/report/formats.h"

namespace phi::report {
namespace {

using Sarif = nlohmann::ordered_json;

constexpr std::size_t kStepsInFlow = 100;

// A brace would begin a placeholder (§3.11.5), and [text](target) is a link (§3.11.6).
Sarif sarif_message(std::string_view text) {
  const bool like_link = text.find("](") != std::string_view::npos;
  std::string out;
  for (const char c : legible(text)) {
    if (c == '{' || c == '}') out += c;
    if (like_link && (c == '[' || c == ']' || c == '\\')) out += '\\';
    out += c;
  }
  return {{"text", out}};
}

// Relative to the current folder if it lies within that, which is how code scanning finds a file.
std::string file_uri(const std::string& file) {
  const std::filesystem::path whole = std::filesystem::absolute(file).lexically_normal();
  const std::filesystem::path within = whole.lexically_relative(std::filesystem::current_path());
  const bool outside = within.empty() || *within.begin() == "..";
  return outside ? "file://" + percent_encoded(whole.string()) : percent_encoded(within.string());
}

Sarif sarif_location(const std::string& uri, std::size_t line) {
  Sarif place = {{"artifactLocation", {{"uri", uri}}}};
  if (line > 0) place["region"] = {{"startLine", line}};
  return {{"physicalLocation", place}};
}

// The steps that lead up to the violation.
Sarif code_flow(const Run& run, const ViolationView& finding, const std::string& uri) {
  Sarif steps = Sarif::array();
  const std::size_t end = finding.step + 1;
  for (std::size_t i = end - std::min(end, kStepsInFlow); i < end; ++i) {
    Sarif location = sarif_location(uri, run.trace.line(i));
    location["message"] = sarif_message(step_sentence(run, i));
    steps.push_back({{"location", location}, {"executionOrder", i + 1}});
  }
  return {{"threadFlows", Sarif::array({{{"locations", steps}}})}};
}

struct Result {
  const Run* run;
  const ViolationView* finding;
  triage::Cause cause = {};
};

std::vector<Result> diagnosed_findings(const Report& report) {
  std::vector<Result> results;
  for (const Run& run : report.runs) {
    for (const ViolationView& finding : run.findings) results.push_back({&run, &finding});
  }
  const auto cause_by = [&](auto diagnose, std::size_t i) {
    return diagnose(results[i].run->trace, results[i].finding->violation).cause;
  };
  isolate::for_each_isolated<triage::Cause>(
      results.size(), 1, [&](std::size_t i) { return cause_by(triage::diagnose_unguarded, i); },
      [&](std::size_t i, triage::Cause cause) { results[i].cause = std::move(cause); },
      [&](std::size_t i, const isolate::Death&) {
        results[i].cause = cause_by(triage::diagnose, i);
      });
  return results;
}

Sarif sarif_result(const Run& run, const ViolationView& finding, const triage::Cause& cause,
                   const std::string& rule, std::size_t rule_index) {
  const std::string uri = file_uri(run.trace.file);
  const std::size_t line = finding.step == kNoStep ? 1 : run.trace.line(finding.step);
  Sarif result = {
      {"ruleId", rule},
      {"ruleIndex", rule_index},
      {"level", is_known(run, finding) ? "note" : "error"},
      {"message", sarif_message(fmt::format("{} ({}).", verdict_sentence(finding),
                                            model::label(run.trace.setting)))},
      {"locations", Sarif::array({sarif_location(uri, line)})},
      {"partialFingerprints",
       {{"phiCause/v2", cause.fingerprint()},
        // GitHub matches alerts by this one alone.
        {"primaryLocationLineHash", cause.fingerprint()}}},
      {"properties",
       {{"cause", legible(cause.shape)}, {"replay", legible(cli::replay_command(run.trace.file))}}},
  };
  if (finding.step != kNoStep) result["codeFlows"] = Sarif::array({code_flow(run, finding, uri)});
  return result;
}

// GitHub drops all results of a run that failed. That is right only for an interrupted one, whose
// missing results would close their alerts.
Sarif sarif_invocation(const Report& report) {
  Sarif notifications = Sarif::array();
  for (const BadFile& bad : report.bad_files) {
    notifications.push_back(
        {{"level", bad.skipped ? "error" : "warning"},
         {"message", sarif_message(bad.error)},
         {"locations", Sarif::array({sarif_location(file_uri(bad.file), bad.line)})}});
  }
  return {{"executionSuccessful", std::ranges::none_of(report.bad_files, &BadFile::skipped)},
          {"toolExecutionNotifications", notifications}};
}

}  // namespace

std::string to_sarif(const Report& report) {
  std::map<std::string, std::size_t> rule_indices;
  Sarif rules = Sarif::array();
  // As text, a line each: as a tree they would take far more memory.
  std::string results;
  for (const auto& [run, finding, cause] : diagnosed_findings(report)) {
    const std::string rule = run->trace.setting.spec->name + "/" + finding->violation.property;
    const auto [entry, is_new] = rule_indices.emplace(rule, rules.size());
    if (is_new) {
      const Sarif statement = sarif_message("It should be that " + finding->statement + ".");
      rules.push_back({{"id", rule},
                       {"shortDescription", sarif_message(rule + " is violated")},
                       {"fullDescription", statement},
                       {"help", statement}});
    }
    results += results.empty() ? "\n" : ",\n";
    results += sarif_result(*run, *finding, cause, rule, entry->second).dump();
  }
  const Sarif run = {{"tool", {{"driver", {{"name", "phi"}, {"rules", rules}}}}},
                     {"invocations", Sarif::array({sarif_invocation(report)})},
                     {"results", Sarif::array()}};
  const Sarif log = {{"$schema",
                      "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/"
                      "sarif-schema-2.1.0.json"},
                     {"version", "2.1.0"},
                     {"runs", Sarif::array({run})}};
  std::string text = log.dump(1) + "\n";
  // The list of results comes last.
  text.insert(text.rfind('[') + 1, results);
  return text;
}

}  // namespace phi::report
