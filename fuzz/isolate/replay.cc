#include "fuzz/isolate/replay.h"

#include <fmt/format.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <stdexcept>
#include <vector>

#include "fuzz/isolate/autopsy.h"
#include "fuzz/isolate/capture.h"
#include "fuzz/isolate/channel.h"
#include "fuzz/isolate/run.h"
#include "fuzz/isolate/stop.h"
#include "fuzz/isolate/trouble.h"
#include "fuzz/util/files.h"
#include "phi/base/words.h"
#include "phi/trace/reason.h"
#include "phi/trace/repair.h"

namespace phi::isolate {
namespace {

using sim::Step;
using trace::Counterexample;
using trace::Trace;

// The trace is known to hang, so each attempt at a shorter one need not wait the full time.
constexpr double kShrinkingHangSeconds = 0.03;
// Long enough that a step which hung only once, for the machine's reasons, has returned by then.
constexpr double kRepeatedHangSeconds = 0.1;
// How long a shrinker that was asked to stop may take to send what it has.
constexpr double kStoppingSeconds = 1;

// Set in a child whose sanitizer report nobody will read.
bool report_is_unwanted = false;

bool is_fatal(std::string_view property) {
  return property == model::kAbort || property == model::kSanitizer || property == model::kHang;
}

void replay_quietly(const Trace& trace) {
  try {
    trace::replay(trace);
  } catch (const trace::TraceError&) {  // NOLINT(bugprone-empty-catch): the parent meets it again
  }
  std::fflush(stdout);
}

std::optional<Death> death_of(const std::function<void()>& run, double hang = kHangSeconds,
                              bool* prints = nullptr) {
  Child child(run, {}, hang);
  std::optional<Death> death = child.finish();
  if (prints != nullptr) *prints = !child.log().empty();
  // After a run, it may still be the protocol's code that dies, such as a node's destructor.
  if (death && !death->blames_protocol() && (death->exception || death->steps.empty())) {
    throw Trouble("a child process failed outside any run:\n" + death->log);
  }
  return death;
}

// The work of a child that turns into the worker, which serves that trace.
std::function<void()> in_worker(const Trace& trace, std::string_view property) {
  return [&trace, property, worker = find_worker()] {
    const host::Descriptor file(memfd_create("trace", 0));
    if (!file.write_all(trace::write_trace(trace, {}))) util::fail_to("write", "a trace", errno);
    exec(worker, {fmt::format("--phi-trace=/proc/self/fd/{}", file.get()),
                  fmt::format("--phi-shrink={}", property)});
  };
}

// Has this child shrink only until its parent asks it to stop.
void heed_parent() { trace::stop_shrinking = stop_requested; }

// Sends the trace as it is, and then a shorter one, so that dying in between loses little.
void send_counterexamples(const Trace& trace, std::string_view property, trace::Effort effort) {
  const auto offer = [&](const Trace& shown) {
    const trace::Outcome outcome = trace::replay(shown);
    const sim::Violation* violation = outcome.find(property);
    if (violation == nullptr) return false;
    send(Counterexample{*violation, shown, trace::write_trace(shown)});
    return true;
  };
  if (offer(trace)) offer(trace::shrink(trace, property, effort));
}

// With `has_hung`, the last step has been given its full time already.
void send_fatal_counterexamples(const Trace& trace, std::string_view property,
                                bool has_hung = false) {
  // That of the first death. A shorter run that dies for another shows another bug.
  std::optional<std::uint64_t> reason;
  const auto offer = [&](Trace shown) -> std::optional<Trace> {
    const auto run = [&] { replay_quietly(shown); };
    std::optional<Death> death;
    if (has_hung && shown.steps == trace.steps) death = death_of(run, kRepeatedHangSeconds);
    if (!death || death->steps != trace.steps) death = death_of(run);
    if (!death || death->violation.property != property) return std::nullopt;
    if (!reason) reason = trace::reason_of(death->violation);
    if (trace::reason_of(death->violation) != reason) return std::nullopt;
    shown.steps = death->steps;
    send(Counterexample{death->violation, shown, trace::write_trace(shown, death->violation)});
    return shown;
  };
  const std::optional<Trace> cut = offer(trace);
  if (!cut) return;
  const double hang = property == model::kHang ? kShrinkingHangSeconds : kHangSeconds;
  offer(trace::shrink_fatal(*cut, [&](const auto& run) -> std::optional<std::vector<Step>> {
    leave_protocol_code();
    const std::optional<Death> death = death_of(
        [&] {
          report_is_unwanted = true;
          run();
        },
        hang);
    if (!death || death->violation.property != property) return std::nullopt;
    const bool is_unknown = death->violation.detail.ends_with("report left out");
    if (!is_unknown && trace::reason_of(death->violation) != reason) return std::nullopt;
    return death->steps;
  }));
}

}  // namespace

trace::Outcome replay_guarded(const Trace& trace,
                              const std::function<void(const trace::ToldStep&)>& listener,
                              std::string* log, trace::States states) {
  // Capturing costs system calls at each step, so a silent protocol goes without.
  bool prints = false;
  const auto run = [&](const Trace& safe, const trace::ToldStepListener& tell) {
    if (prints) return explain_captured(safe, tell, states);
    return tell ? trace::explain(safe, tell, states) : trace::replay(safe);
  };
  const std::optional<Death> death = death_of(
      trace.sanitized ? in_worker(trace, "") : [&] { replay_quietly(trace); }, kHangSeconds,
      &prints);
  if (!death) return run(trace, listener);
  const Autopsy autopsy = listener || log != nullptr ? examine_death(trace, *death) : Autopsy();
  if (log != nullptr) *log = autopsy.printed + autopsy.backtrace;

  // The steps before the fatal one are safe to replay here, unless what dies is a property or a
  // constructor.
  Trace safe = trace;
  safe.steps.resize(
      std::min(std::max<std::size_t>(death->violation.steps, 1) - 1, trace.steps.size()));
  trace::Outcome outcome;
  outcome.outputs.resize(trace.setting.processes);
  if (!death_of([&] { replay_quietly(safe); }, kHangSeconds, &prints)) {
    const trace::ToldStepListener without_print = [&](trace::ToldStep event) {
      event.printed.clear();
      listener(event);
    };
    outcome = run(safe, listener && autopsy.has_earlier_steps ? without_print : listener);
    if (listener && safe.steps.size() < trace.steps.size()) listener(autopsy.event);
  }
  outcome.ending = sim::Ending::kOpen;
  outcome.violations = {death->violation};
  return outcome;
}

std::vector<bool> find_harmless(std::span<const Trace> traces) {
  std::vector<bool> harmless(traces.size());
  for_each_isolated<bool>(
      traces.size(), 1,
      [&](std::size_t i) {
        if (!traces[i].sanitized) replay_quietly(traces[i]);
        return !traces[i].sanitized;
      },
      [&](std::size_t i, bool replayed) { harmless[i] = replayed; },
      [](std::size_t, const Death&) {}, should_stop);
  return harmless;
}

Trace regression_run(const Trace& trace) {
  try {
    replay_guarded(trace);
    return trace;
  } catch (const trace::TraceError&) {
    return trace::nearest_run(trace);
  }
}

namespace {

std::optional<Counterexample> shrink_in_child(const Trace& trace, std::string_view property,
                                              trace::Effort effort, bool has_hung) {
  std::optional<Counterexample> latest;
  const Listener take = receive<Counterexample>([&](Counterexample shorter) {
    shorter.trace.setting = trace.setting;
    shorter.trace.sanitized = trace.sanitized;
    latest = std::move(shorter);
  });
  const std::function<void()> shrink = [&] {
    heed_parent();
    is_fatal(property) ? send_fatal_counterexamples(trace, property, has_hung)
                       : send_counterexamples(trace, property, effort);
  };
  Child child(trace.sanitized && is_fatal(property) ? in_worker(trace, property) : shrink, take);
  for (std::optional<double> deadline; child.poll(); child.wait()) {
    if (!deadline && should_stop()) {
      child.request_stop();
      deadline = now() + kStoppingSeconds;
    }
    // Until the first answer, it is not known whether the trace violates anything.
    if (deadline && now() > *deadline && latest) child.kill();
  }
  child.finish();
  return latest;
}

}  // namespace

std::optional<Counterexample> shrink_guarded(const Trace& trace, std::string_view property,
                                             trace::Effort effort) {
  return shrink_in_child(trace, property, effort, false);
}

std::optional<Counterexample> shrink_hang(const Trace& trace) {
  return shrink_in_child(trace, model::kHang, trace::Effort::kThorough, true);
}

std::vector<std::string> violated_by(const Counterexample& counterexample) {
  std::vector<std::string> properties;
  constexpr std::string_view kMark = "# Violates ";
  for (std::string_view rest = counterexample.text; rest.starts_with('#');) {
    const std::string_view line = rest.substr(0, rest.find('\n'));
    rest.remove_prefix(std::min(line.size() + 1, rest.size()));
    if (!line.starts_with(kMark)) continue;
    properties.emplace_back(line.substr(kMark.size(), line.find(':') - kMark.size()));
  }
  return properties;
}

Counterexample shrink_or_keep(const Trace& trace, const sim::Violation& violation) {
  if (auto shrunk = shrink_guarded(trace, violation.property)) return *std::move(shrunk);
  return {violation, trace, trace::write_trace(trace, violation)};
}

void serve_trace(const std::filesystem::path& file, std::string_view property) {
  try {
    const Trace trace = trace::read_trace(file);
    heed_parent();
    property.empty() ? replay_quietly(trace) : send_fatal_counterexamples(trace, property);
  } catch (...) {
    exit_with_exception();
  }
}

// A bit for each Worker. Only a command that Bazel has built has it: see tools/rules/left_out.cc.
[[gnu::weak]] extern const unsigned kWorkersLeftOut;

std::filesystem::path find_worker(Worker worker) {
  const bool fast = worker == Worker::kFast;
  const char* variable = fast ? "PHI_FAST_WORKER" : "PHI_WORKER";
  const char* need = fast ? "libfuzzer-fast needs the fast worker"
                          : "libFuzzer and the sanitizers need the instrumented worker";
  std::vector<std::string> places;
  if (const char* named = std::getenv(variable)) {
    places = {named};
  } else if (&kWorkersLeftOut != nullptr &&
             (kWorkersLeftOut >> static_cast<int>(worker) & 1) != 0) {
    throw std::runtime_error(fmt::format(
        "{}, which this build has left out to save time. Give Bazel --define=phi_workers=true",
        need));
  } else {
    const std::filesystem::path self = std::filesystem::read_symlink("/proc/self/exe");
    const std::string name = self.filename().string() + (fast ? "-fast-worker" : "-worker");
    places = {self.parent_path() / name, self.parent_path().parent_path() / "libexec/phi" / name};
  }
  for (const std::string& place : places) {
    if (access(place.c_str(), X_OK) == 0) return place;
  }
  throw std::runtime_error(
      fmt::format("{}, which only a build with clang has. It is not at {}; put it there, or name "
                  "it in {}",
                  need, base::join(places, " or "), variable));
}

}  // namespace phi::isolate

// ASan calls this before it prints a report. Symbolizing its stack takes far longer than a run.
extern "C" void
__asan_on_error() {  // NOLINT(bugprone-reserved-identifier,readability-identifier-naming)
  if (!phi::isolate::report_is_unwanted) return;
  fmt::print(stderr, "AddressSanitizer: report left out\n");
  _exit(1);
}
