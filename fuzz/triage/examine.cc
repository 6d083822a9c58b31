#include "fuzz/triage/examine.h"

#include <fmt/format.h>

#include <exception>
#include <utility>

#include "fuzz/isolate/replay.h"
#include "fuzz/isolate/run.h"
#include "fuzz/isolate/stop.h"
#include "fuzz/isolate/trouble.h"
#include "fuzz/triage/inputs.h"
#include "phi/trace/repair.h"

namespace phi::triage {
namespace {

using FileKind = Examination::Kind;
using Path = std::filesystem::path;

bool is_about_code(std::string_view property) {
  return property == model::kAbort || property == model::kHang || property == model::kSanitizer ||
         property == model::kException || property == model::kNondeterministic;
}

trace::Outcome replay_sanitized(trace::Trace& trace) {
  trace.sanitized = true;
  // Waiting for the worker is no hang.
  isolate::leave_protocol_code();
  return isolate::replay_guarded(trace);
}

Examination judge(const Input& input, bool sanitize, std::string_view preferred) {
  trace::Trace trace = trace_of(input);
  const model::Spec& spec = *trace.setting.spec;
  trace::Outcome outcome = trace.sanitized ? replay_sanitized(trace) : trace::replay(trace);
  const std::optional<std::size_t> claimed = spec.find_property(input.claim);
  if (outcome.violations.empty() && outcome.ending == sim::Ending::kOpen && claimed &&
      spec.properties[*claimed].kind == model::Property::Kind::kEventually) {
    // A stuck run that is no longer at rest has not shown that it gets anywhere.
    trace = trace::with_fair_suffix(trace);
    outcome = trace::replay(trace);
  }
  if (outcome.violations.empty() && sanitize && !trace.sanitized) outcome = replay_sanitized(trace);
  if (!outcome.violations.empty()) {
    const sim::Violation* violation = outcome.find(preferred);
    if (violation == nullptr) violation = &outcome.violations.front();
    Examination examination{FileKind::kFailing, {}, *violation, {}, trace.sanitized};
    if (trace.steps != input.trace.steps) examination.steps = std::move(trace.steps);
    return examination;
  }
  if (!input.claim.empty() && !claimed && !is_about_code(input.claim)) {
    throw StaleInput(fmt::format("{}:1: {} no longer has the property {}", input.trace.file,
                                 spec.name, input.claim));
  }
  if (!input.claim.empty() && input.trace.lost_steps > 0) {
    throw StaleInput(fmt::format("{}: the finding has lost {} of its {} steps", input.trace.file,
                                 input.trace.lost_steps,
                                 input.trace.lost_steps + input.trace.steps.size()));
  }
  const bool lacks_sanitizers = input.schedule && input.was_finding && !sanitize;
  const bool unjudged =
      lacks_sanitizers || (input.schedule && is_resource_artifact(input.trace.file));
  Examination examination{input.was_finding && !unjudged ? FileKind::kFixed : FileKind::kPassing};
  examination.lacks_sanitizers = lacks_sanitizers;
  if (!input.schedule && trace.steps != input.trace.steps)
    examination.steps = std::move(trace.steps);
  return examination;
}

Examination examine_one(const Path& file, const ExamineOptions& options, bool has_worker) {
  bool was_finding = false;
  try {
    const Input input = load_input(file, options.setting);
    was_finding = input.was_finding;
    isolate::mark_memory();
    return judge(input, options.sanitize || (has_worker && was_finding && input.schedule),
                 options.preferred);
  } catch (const StaleInput& error) {
    return {FileKind::kStale, error.what()};
  } catch (const trace::TraceError& error) {
    const bool stale = was_finding || error.kind() == trace::TraceError::Kind::kStale;
    return {stale ? FileKind::kStale : FileKind::kUnreadable, error.what()};
  } catch (const std::exception& error) {
    isolate::rethrow_trouble();
    const std::string_view what = error.what();
    const bool names_file = what.find(file.native()) != std::string_view::npos;
    return {FileKind::kUnreadable,
            fmt::format("{}{}", names_file ? "" : file.string() + ": ", what)};
  }
}

bool worker_exists() {
  try {
    return !isolate::find_worker().empty();
  } catch (const std::runtime_error&) {
    return false;
  }
}

}  // namespace

std::vector<Examination> examine(const std::vector<Path>& files, const ExamineOptions& options,
                                 std::size_t jobs, const std::function<void()>& tick) {
  const bool has_worker = options.sanitize ? !isolate::find_worker().empty() : worker_exists();
  std::vector<Examination> examinations(files.size());
  const auto record = [&](std::size_t i, Examination examination) {
    examinations[i] = std::move(examination);
    if (tick) tick();
  };
  isolate::for_each_isolated<Examination>(
      files.size(), jobs, [&](std::size_t i) { return examine_one(files[i], options, has_worker); },
      record,
      [&](std::size_t i, const isolate::Death& death) {
        if (death.blames_protocol())
          return record(i, {FileKind::kFailing, {}, death.violation, death.steps});
        record(i, {FileKind::kUnreadable, files[i].string() + ": the process that read it died"});
      },
      isolate::should_stop);
  return examinations;
}

trace::Trace failing_trace(const Path& file, const Examination& examination,
                           const ExamineOptions& options) {
  trace::Trace trace = load_input(file, options.setting).trace;
  return {std::move(trace.setting), examination.steps.value_or(std::move(trace.steps)),
          examination.sanitized};
}

}  // namespace phi::triage
