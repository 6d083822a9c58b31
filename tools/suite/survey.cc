#include "tools/suite/survey.h"

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>
#include <utility>

#include "fuzz/isolate/checker.h"
#include "fuzz/isolate/run.h"
#include "fuzz/isolate/stop.h"
#include "phi/check/check.h"

namespace phi::suite {
namespace {

struct Task {
  Result* result;
  std::size_t budget;
};

std::vector<Task> plan_tasks(std::vector<Result>& results) {
  std::vector<Task> tasks;
  for (Result& result : results) {
    result.trials.resize(result.record.budgets.size());
    for (std::size_t i = 0; i < result.trials.size(); ++i) tasks.push_back({&result, i});
  }
  // Tasks are dealt out to the jobs in rotation, so sorting them by cost spreads the work evenly.
  const auto cost = [](const Task& task) {
    return std::tuple(task.result->record.setting.processes, task.budget, task.result);
  };
  std::ranges::sort(tasks, std::greater(), cost);
  return tasks;
}

[[noreturn]] void fail_with_death(const Setting& setting, const isolate::Death& death) {
  throw std::runtime_error(
      fmt::format("the search of {} failed: {}", model::label(setting), death.violation.detail));
}

void run_engines(std::vector<Result>& results, const SurveyOptions& options) {
  const std::vector<Task> tasks = plan_tasks(results);
  const auto work = [&](std::size_t index) {
    const props::Record& record = tasks[index].result->record;
    return props::try_record(record, record.budgets[tasks[index].budget], options.seed,
                             trace::Effort::kThorough);
  };
  std::size_t finished = 0;
  const auto done = [&](std::size_t index, props::Trial trial) {
    Result& result = *tasks[index].result;
    options.progress(fmt::format("fuzzing, {} of {} done: {}, {}", ++finished, tasks.size(),
                                 model::label(result.record.setting), trial.engine));
    for (trace::Counterexample& each : trial.found) each.trace.setting = result.record.setting;
    result.runs += trial.runs;
    result.trials[tasks[index].budget] = std::move(trial);
  };
  const auto died = [&](std::size_t index, const isolate::Death& death) {
    death.rethrow();
    fail_with_death(tasks[index].result->record.setting, death);
  };
  isolate::for_each_isolated<props::Trial>(tasks.size(), options.jobs, work, done, died,
                                           isolate::should_stop);
  const auto never_ended = [](const props::Trial& trial) { return trial.engine.empty(); };
  for (Result& result : results) result.complete = std::erase_if(result.trials, never_ended) == 0;
}

// Returns the properties that hold.
std::vector<std::string> search_exhaustively(Result& result, const SurveyOptions& options) {
  const Setting& setting = result.record.setting;
  check::Options check_options;
  check_options.threads = std::min(options.jobs, check::kMostThreads);
  check_options.progress = [&](const check::Progress& progress) {
    options.progress(fmt::format("searching every run of {}: {} states", model::label(setting),
                                 progress.states));
    return !isolate::should_stop();
  };
  const auto [checked, counterexamples, assumptions, kilobytes, death] =
      isolate::check_isolated(setting, check_options);
  if (death) fail_with_death(setting, *death);
  result.states = checked.states;
  for (const check::Bound& bound : checked.bounds) {
    result.bounds.push_back(fmt::format("{} ≤ {}", bound.name, bound.most));
  }
  props::Trial trial{std::string(kExhaustive), 0, counterexamples, {}};
  std::vector<std::string> holding;
  for (const check::PropertyResult& property : checked.properties) {
    if (property.verdict == check::Verdict::kHolds) holding.push_back(property.name);
  }
  if (!checked.complete() && isolate::should_stop()) {
    result.complete = false;
  } else {
    props::compare(result.record, trial, fmt::format("in {} states", checked.states));
  }
  result.trials.push_back(std::move(trial));
  return holding;
}

void give_verdicts(Result& result, const std::vector<std::string>& holding) {
  for (const model::Property& property : result.record.setting.spec->properties) {
    if (property.kind == model::Property::Kind::kSometimes) continue;
    const bool holds = std::ranges::count(holding, property.name) > 0;
    result.verdicts.push_back(
        {property.name, holds ? PropertySummary::Kind::kHolds : PropertySummary::Kind::kNotFound});
  }
  for (const props::Trial& trial : result.trials) {
    for (const trace::Counterexample& counterexample : trial.found) {
      auto verdict = std::ranges::find(result.verdicts, counterexample.violation.property,
                                       &PropertySummary::property);
      if (verdict == result.verdicts.end()) {
        verdict =
            result.verdicts.insert(verdict, PropertySummary{counterexample.violation.property});
      }
      const bool is_first = verdict->kind != PropertySummary::Kind::kViolated;
      if (is_first ||
          counterexample.trace.steps.size() < verdict->counterexample.trace.steps.size())
        verdict->counterexample = counterexample;
      verdict->kind = PropertySummary::Kind::kViolated;
    }
  }
}

}  // namespace

const PropertySummary* Result::find(std::string_view property) const {
  const auto found = std::ranges::find(verdicts, property, &PropertySummary::property);
  return found == verdicts.end() ? nullptr : &*found;
}

std::vector<std::string> Result::surprises() const {
  std::vector<std::string> all;
  for (const props::Trial& trial : trials) {
    all.insert(all.end(), trial.surprises.begin(), trial.surprises.end());
  }
  return all;
}

std::vector<Result> survey(std::span<const props::Record> records, const SurveyOptions& options) {
  std::vector<Result> results;
  results.reserve(records.size());
  for (const props::Record& record : records) results.push_back({record});
  run_engines(results, options);
  for (Result& result : results) {
    // If fuzzing has found an abort or a hang, the exhaustive search would only meet it again.
    const bool dies = std::ranges::any_of(result.trials, [&](const props::Trial& trial) {
      return std::ranges::any_of(trial.found, [&](const trace::Counterexample& counterexample) {
        return !result.record.setting.spec->find_property(counterexample.violation.property);
      });
    });
    std::vector<std::string> holding;
    if (result.record.exhaustive && !dies) {
      if (isolate::should_stop()) result.complete = false;
      if (result.complete) holding = search_exhaustively(result, options);
    }
    give_verdicts(result, holding);
  }
  return results;
}

bool is_complete(std::span<const Result> results) {
  return std::ranges::all_of(results, &Result::complete);
}

bool is_as_recorded(std::span<const Result> results) {
  return is_complete(results) &&
         std::ranges::all_of(results, [](const Result& r) { return r.surprises().empty(); });
}

}  // namespace phi::suite
