// Searching one setting with one engine: what `phi fuzz` does.
#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "phi/model/setting.h"
#include "phi/trace/counterexample.h"
#include "phi/trace/shrink.h"

namespace phi::fuzz {

inline constexpr const char* kDefaultEngine = "guided";
// For a search that is to show each bug. A property with more has values among its words.
inline constexpr std::uint32_t kManyReasons = 16;

struct SearchResult {
  std::uint64_t runs = 0;
  std::uint64_t steps = 0;
  // How many abstract states an engine with feedback has seen, in the job that has seen most.
  std::uint64_t states = 0;
  double seconds = 0;
  // In the order in which they showed.
  std::vector<trace::Counterexample> findings;
  // The judged properties that no finding violates, nor the run that it was shrunk from.
  std::vector<std::string> not_found;
  // What the setting leaves out: see fuzz/sim/assumptions.h.
  std::vector<std::string> assumptions;
  // The `sometimes` properties that no run made true. They are watched only if `properties` is
  // empty or names them.
  std::vector<std::string> never_reached;
  // Sentences on what the search has not tested: see fuzz/sim/warnings.h. Another is for each
  // property that has used up a `reasons_per_property` above 1.
  std::vector<std::string> warnings;

  // Null if that property was not found violated.
  const trace::Counterexample* find(std::string_view property) const;
};

struct SearchOptions {
  std::string engine = kDefaultEngine;
  // The search ends with the first of these. With neither, only `first` or `watch` ends it. A step
  // that is under way when the time is up may go on until it returns or counts as a hang.
  std::optional<double> seconds = {};
  std::optional<std::uint64_t> runs = {};
  // With `runs` and one job, the same seed gives the same result.
  std::uint64_t seed = 1;
  std::size_t jobs = 1;
  // If any are named, only those are judged, and the search ends once each has its findings.
  // Findings about the protocol's code, such as an abort, are always reported.
  std::vector<std::string> properties = {};
  // End at the first finding.
  bool first = false;
  // A property is watched until it has failed for this many reasons: see fuzz/trace/reason.h.
  std::uint32_t reasons_per_property = 1;
  std::uint32_t findings_per_reason = 1;
  // A folder of schedules that the engine starts from and adds to.
  std::filesystem::path corpus = {};
  // How many files each job may add there. A file costs far more than a run. libFuzzer ignores
  // this.
  std::uint64_t max_saved = std::numeric_limits<std::uint64_t>::max();
  trace::Effort effort = trace::Effort::kThorough;
  // Called about every 20 ms, and after each finding. The search ends if it returns false.
  std::function<bool(const SearchResult& so_far)> watch = {};
};

// The protocol runs in child processes only. Each finding has been replayed, and is shrunk.
// Throws std::invalid_argument for bad options, and std::runtime_error if an engine fails.
SearchResult search(const Setting& setting, const SearchOptions& options);

// Searches until a run violates `property`, which may be a finding about the code such as `abort`.
std::optional<trace::Counterexample> search_for(std::string_view property, const Setting& setting,
                                                SearchOptions options);

}  // namespace phi::fuzz
