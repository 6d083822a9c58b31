// Searches each recorded setting with each of its engines, and gives each property a verdict.
#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "props/trial.h"
#include "props/verdicts.h"

namespace phi::suite {

// The engine's name in the trial of an exhaustive search.
inline constexpr std::string_view kExhaustive = "check";

// What all the searches of a setting say about one property.
struct PropertySummary {
  enum class Kind : std::uint8_t {
    kViolated,
    kHolds,  // in every run, within Result::bounds
    kNotFound,
  };

  std::string property;
  Kind kind = Kind::kNotFound;
  // If it is violated: the shortest counterexample of any search, and its file once it has one.
  trace::Counterexample counterexample = {};
  std::filesystem::path file = {};
};

struct Result {
  props::Record record;
  std::vector<props::Trial> trials = {};
  // The runs of all engines together.
  std::uint64_t runs = 0;
  // Of an exhaustive search: its states, and the bounds that cut runs off, as "writes ≤ 8".
  std::uint64_t states = 0;
  std::vector<std::string> bounds = {};
  // In the protocol's order, and then findings about its code.
  std::vector<PropertySummary> verdicts = {};
  // False if isolate::should_stop() came before one of its searches had ended.
  bool complete = true;

  // Null for a property that has no verdict.
  const PropertySummary* find(std::string_view property) const;
  // Each way in which a search differs from the record.
  std::vector<std::string> surprises() const;
};

struct SurveyOptions {
  std::uint64_t seed = 1;
  std::size_t jobs = 1;
  // Called with a line for people whenever there is news.
  std::function<void(const std::string&)> progress = [](const std::string&) {};
};

// The result does not depend on `jobs`, but for which counterexample an exhaustive search gives.
// Throws std::runtime_error if an engine cannot run.
std::vector<Result> survey(std::span<const props::Record> records, const SurveyOptions& options);

bool is_complete(std::span<const Result> results);
// Never of results that are not complete.
bool is_as_recorded(std::span<const Result> results);

}  // namespace phi::suite
