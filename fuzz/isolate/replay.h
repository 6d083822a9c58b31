// Replaying and shrinking that survive the protocol: an abort, a hang or a sanitizer's report is a
// violation like any other. A trace marked `sanitized` runs in the instrumented worker. What
// is not the protocol's fault throws Trouble.
#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "phi/trace/counterexample.h"
#include "phi/trace/explain.h"
#include "phi/trace/replay.h"
#include "phi/trace/shrink.h"
#include "phi/trace/trace.h"

namespace phi::isolate {

// trace::explain, or trace::replay without a listener, at the cost of a fork. A fatal step is the
// last event, with the state "died". `log` gets what the protocol printed as it died, and a
// backtrace. What it prints in other steps is in their events, and nowhere else. Throws TraceError.
trace::Outcome replay_guarded(const trace::Trace& trace,
                              const std::function<void(const trace::ToldStep&)>& listener = {},
                              std::string* log = nullptr,
                              trace::States states = trace::States::kLeftOut);

// For each trace, whether it is safe to replay in this process. It forks once, and again after each
// death, because a fork for each trace would be slow in a large process. After should_stop(), the
// rest count as unsafe.
std::vector<bool> find_harmless(std::span<const trace::Trace> traces);

// The run that a regression test should replay for this trace. A fix often changes the messages, so
// that the trace no longer replays: then this is the nearest run that does. If the bug comes back,
// so do the messages, and this is the trace itself again.
trace::Trace regression_run(const trace::Trace& trace);

// trace::shrink and trace::write_trace. Nothing if the trace does not violate `property`, or if it
// cannot be replayed. After should_stop(), it is the shortest that has been found so far.
std::optional<trace::Counterexample> shrink_guarded(
    const trace::Trace& trace, std::string_view property,
    trace::Effort effort = trace::Effort::kThorough);
// The same for a run whose last step has just been seen to hang, and is not waited for as long
// again.
std::optional<trace::Counterexample> shrink_hang(const trace::Trace& trace);
// The same for a violation that the trace has shown. If shrinking fails, the trace stays as it is.
trace::Counterexample shrink_or_keep(const trace::Trace& trace, const sim::Violation& violation);

// All that its trace violates, which may be more than the property that it was shrunk for.
std::vector<std::string> violated_by(const trace::Counterexample& counterexample);

// Both have libFuzzer and coverage. The fast one has no sanitizers.
enum class Worker : std::uint8_t { kSanitized, kFast };

// The instrumented program that ships beside this one, as NAME-worker or NAME-fast-worker, or that
// PHI_WORKER or PHI_FAST_WORKER names. Throws std::runtime_error, which says where it looked.
std::filesystem::path find_worker(Worker worker = Worker::kSanitized);

// What the worker does for the functions above: it shrinks, or with an empty `property` it replays.
void serve_trace(const std::filesystem::path& file, std::string_view property);

}  // namespace phi::isolate
