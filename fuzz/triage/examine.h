// Replays many files, to see which of them fail now.
#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "phi/core/fields.h"
#include "phi/sim/monitor.h"
#include "phi/trace/trace.h"

namespace phi::triage {

struct Examination {
  enum class Kind : std::uint8_t {
    kFailing,
    kPassing,
    kFixed,  // it was a finding, and passes
    kStale,  // the protocol no longer makes that run, or the file has lost steps
    kUnreadable,
    kUnexamined,  // isolate::should_stop() came first
  };
  Kind kind = Kind::kUnexamined;
  // If it is stale or unreadable: "file:line: cause".
  std::string error = {};
  // If it fails: the violation of ExamineOptions::preferred, or else the first in the protocol's
  // order.
  sim::Violation violation = {};
  // The steps that were run, if they are not the file's: it is a raw input that fails, or a trace
  // that was extended or cut short.
  std::optional<std::vector<sim::Step>> steps = {};
  bool sanitized = false;
  // It is an artifact that passes, but there is no worker to run it as libFuzzer did.
  bool lacks_sanitizers = false;

  PHI_FIELDS(kind, error, violation, steps, sanitized, lacks_sanitizers)
};

struct ExamineOptions {
  // The setting of the raw inputs that name none.
  std::optional<Setting> setting = {};
  // Whether every file that passes also runs in the instrumented worker. libFuzzer's artifacts
  // always do, if there is a worker.
  bool sanitize = false;
  // A file that violates this property is filed under it, whatever else it violates.
  std::string preferred = {};
};

// The protocols run in `jobs` child processes. `tick` is called once for each file. Throws
// isolate::Trouble.
std::vector<Examination> examine(const std::vector<std::filesystem::path>& files,
                                 const ExamineOptions& options, std::size_t jobs,
                                 const std::function<void()>& tick = {});

// The run in which a file fails. Runs no protocol.
trace::Trace failing_trace(const std::filesystem::path& file, const Examination& examination,
                           const ExamineOptions& options);

}  // namespace phi::triage
