// Sorting files by cause: what `phi triage` does.
#pragma once

#include <cstddef>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "fuzz/triage/cause.h"
#include "fuzz/triage/examine.h"
#include "phi/trace/counterexample.h"

namespace phi::triage {

struct Group {
  Cause cause;
  // Shrunk from the member that came out shortest.
  trace::Counterexample reproducer;
  // Indices of files, in order.
  std::vector<std::size_t> members;
  bool known = false;
};

struct TriageResult {
  // By protocol, then in the protocol's order of properties, then the largest first.
  std::vector<Group> groups;
  // One for each file, in their order.
  std::vector<Examination> examinations;
};

struct TriageOptions : ExamineOptions {
  std::size_t jobs = 1;
  // Each file is looked at twice; this is told how many looks are done, of how many at most.
  std::function<void(std::size_t done, std::size_t total)> progress = {};
  // As in known.h. A file with several violations is filed under one that is not known, if any.
  std::vector<std::string> known = {};
};

// Only reads the files. The protocols run in child processes. The result does not depend on `jobs`.
// After isolate::should_stop(), a file may be unexamined, or fail and be in no group.
TriageResult sort_by_cause(const std::vector<std::filesystem::path>& files,
                           const TriageOptions& options);

}  // namespace phi::triage
