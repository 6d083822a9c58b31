#include "props/trial.h"

#include <fmt/format.h>

#include <algorithm>

#include "fuzz/search/search.h"

namespace phi::props {
namespace {

std::vector<std::string> missing(const Record& record, const Trial& trial) {
  std::vector<std::string> properties = record.violated;
  for (const trace::Counterexample& counterexample : trial.found)
    std::erase(properties, counterexample.violation.property);
  return properties;
}

}  // namespace

Trial try_record(const Record& record, const Budget& budget, std::uint64_t seed,
                 trace::Effort effort) {
  Trial trial{budget.engine, 0, {}, {}};
  const auto search = [&](std::uint64_t runs, const std::vector<std::string>& properties) {
    const fuzz::SearchResult result = fuzz::search(record.setting, {.engine = budget.engine,
                                                                    .runs = runs,
                                                                    .seed = seed,
                                                                    .properties = properties,
                                                                    .effort = effort});
    trial.found.insert(trial.found.end(), result.findings.begin(), result.findings.end());
    return result.runs;
  };
  trial.runs = search(budget.runs, {});
  if (const auto rest = missing(record, trial); !rest.empty() && budget.limit > budget.runs) {
    search(budget.limit, rest);
  }
  compare(record, trial, fmt::format("in {} runs", budget.limit));
  return trial;
}

void compare(const Record& record, Trial& trial, const std::string& extent) {
  for (const trace::Counterexample& counterexample : trial.found) {
    if (record.expects(counterexample.violation.property)) continue;
    trial.surprises.push_back(fmt::format("{} finds {} violated, which is not recorded: {}",
                                          trial.engine, counterexample.violation.property,
                                          counterexample.violation.detail));
  }
  for (const std::string& property : missing(record, trial)) {
    trial.surprises.push_back(fmt::format("{} does not find the recorded violation of {} {}",
                                          trial.engine, property, extent));
  }
}

}  // namespace phi::props
