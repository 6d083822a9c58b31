#include <array>

#include "tools/console/output.h"
#include "tools/suite/claims.h"
#include "tools/suite/present.h"

namespace phi::suite {
namespace {

using cli::Json;

Json verdict_json(const Result& result, const PropertySummary& verdict) {
  constexpr std::array kNames = {"violated", "holds", "not-found"};
  Json json = {{"verdict", kNames.at(static_cast<std::size_t>(verdict.kind))},
               {"recorded_as_violated", result.record.expects(verdict.property)}};
  if (verdict.kind != PropertySummary::Kind::kViolated) return json;
  json["trace"] = verdict.file.string();
  json["steps"] = verdict.counterexample.trace.steps.size();
  json["detail"] = verdict.counterexample.violation.detail;
  return json;
}

Json result_json(const Result& result) {
  Json json = {{"setting", model::to_flags(result.record.setting)},
               {"runs", result.runs},
               {"states", result.states},
               {"bounds", result.bounds},
               {"surprises", result.surprises()}};
  for (const props::Trial& trial : result.trials) {
    if (trial.engine == kExhaustive) continue;
    Json& engine = json["engines"][trial.engine];
    engine = {{"runs", trial.runs}, {"first_run", Json::object()}};
    for (const trace::Counterexample& counterexample : trial.found) {
      engine["first_run"][counterexample.violation.property] = counterexample.first_run;
    }
  }
  for (const PropertySummary& verdict : result.verdicts) {
    json["properties"][verdict.property] = verdict_json(result, verdict);
  }
  return json;
}

}  // namespace

void print_results_json(std::span<const Result> results, std::uint64_t seed, double seconds) {
  Json claims = Json::array();
  for (const Claim& claim : kClaims) {
    claims.push_back({{"property", claim.property}, {"name", claim.name}, {"words", claim.words}});
  }
  Json settings = Json::array();
  for (const Result& result : results) settings.push_back(result_json(result));
  cli::print_json({{"as_recorded", is_as_recorded(results)},
                   {"interrupted", !is_complete(results)},
                   {"seed", seed},
                   {"seconds", seconds},
                   {"claims", claims},
                   {"settings", settings}});
}

}  // namespace phi::suite
