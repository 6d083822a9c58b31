#include "tools/cli/check_report.h"

#include <array>
#include <set>

#include "fuzz/isolate/checker.h"
#include "fuzz/search/search.h"
#include "phi/core/text.h"
#include "tools/console/output.h"

namespace phi::cli {
namespace {

// How long fuzzing may look for a run that dies as the search did.
constexpr double kHuntSeconds = 20;

// Where inputs are opaque, that of pk is k, so a decided vector can be shown without its gaps.
Json outcomes_json(const Setting& setting, const check::Result& result) {
  std::set<Json> outcomes;
  for (const check::Outcome& outcome : result.outcomes) {
    Json decisions = Json::array();
    for (const auto& text : outcome) {
      Json decision = text ? Json::parse(*text) : Json();
      if (setting.spec->traits.opaque_inputs && decision.is_array()) {
        std::erase(decision.get_ref<Json::array_t&>(), Json());
      }
      decisions.push_back(std::move(decision));
    }
    outcomes.insert(std::move(decisions));
  }
  return outcomes;
}

Json finding_json(const trace::Counterexample& found) {
  return {{"property", found.violation.property},
          {"steps", found.trace.steps.size()},
          {"detail", found.violation.detail},
          {"text", found.text}};
}

Json to_report(const Setting& setting, const check::Options& options,
               const isolate::CheckResult& checked) {
  const check::Result& result = checked.result;
  constexpr std::array kLimits = {"", "states", "seconds", "memory", "interrupt", "violations"};
  Json report = {
      {"setting", model::to_flags(setting)},
      {"complete", result.complete()},
      {"proved", result.proved() && options.max_crashes >= setting.faults},
      {"assumes", checked.assumptions},
      {"warnings", result.warnings},
      {"states", result.states},
      {"properties", Json::object()},
      {"sometimes", Json::object()},
      {"findings", Json::array()},
      {"stopped_by",
       result.complete() ? Json() : Json(kLimits[static_cast<std::size_t>(result.limit)])},
      {"bounds", Json::object()},
      {"max_crashes", std::min(options.max_crashes, setting.faults)},
      {"reductions", result.reductions},
      {"transitions", result.transitions},
      {"node_states", result.node_states},
      {"collision_chance", result.collision_chance},
      {"cross_check_runs", result.cross_check_runs},
      {"jobs", result.threads},
      {"seconds", result.seconds},
      {"kilobytes", checked.kilobytes}};
  for (const check::PropertyResult& property : result.properties) {
    const bool sometimes = property.kind == model::Property::Kind::kSometimes;
    report[sometimes ? "sometimes" : "properties"][property.name] =
        check::verdict_name(property.verdict);
  }
  for (const trace::Counterexample& found : checked.counterexamples) {
    report["findings"].push_back(finding_json(found));
  }
  if (result.find(model::kNondeterministic) != nullptr)
    report["stopped_by"] = model::kNondeterministic;
  for (const check::Bound& bound : result.bounds) report["bounds"][bound.name] = bound.most;
  if (options.max_crashes < setting.faults) report["bounds"]["crashes"] = options.max_crashes;
  if (options.outcomes) report["outcomes"] = outcomes_json(setting, result);
  return report;
}

}  // namespace

Json check_report(const Setting& setting, const check::Options& options) {
  const isolate::CheckResult checked = isolate::check_isolated(setting, options);
  Json report = to_report(setting, options, checked);
  if (!checked.death) return report;
  if (checked.death->blame == isolate::Death::Blame::kOutside) {
    report["stopped_by"] = "killed";
    report["death"] = checked.death->violation.detail + ". Try a lower --max-memory";
    return report;
  }
  const sim::Violation& death = checked.death->violation;
  report["stopped_by"] = death.property;
  // The process that it names is from the last run of a simulator, and the search is none.
  const std::string culprit =
      death.culprits.empty() ? "the protocol" : to_text(death.culprits.front());
  report["death"] = "the protocol" + death.detail.substr(culprit.size());
  const auto goes_on = [](const fuzz::SearchResult&) { return !interrupted(); };
  if (const auto found =
          fuzz::search_for(death.property, setting, {.seconds = kHuntSeconds, .watch = goes_on})) {
    report["properties"][death.property] = check::verdict_name(check::Verdict::kViolated);
    report["findings"].push_back(finding_json(*found));
  }
  return report;
}

}  // namespace phi::cli
