#include "fuzz/isolate/in_process.h"

#include <fmt/format.h>

#include <algorithm>
#include <csignal>
#include <cstdio>
#include <stdexcept>

#include "fuzz/isolate/capture.h"
#include "fuzz/util/files.h"

namespace phi::isolate {
namespace {

bool has_debugger() {
  return util::read_file("/proc/self/status", 1 << 20).find("\nTracerPid:\t0\n") ==
         std::string::npos;
}

void check_break(const trace::Trace& trace, std::uint64_t step) {
  if (step < 1 || step > trace.steps.size()) {
    throw std::invalid_argument(fmt::format("{}: there is no step {} to break at: it has {}",
                                            trace.file, step, trace.steps.size()));
  }
  // The signal would end the program.
  if (!has_debugger()) {
    throw std::invalid_argument("--break needs a debugger: put `gdb --args` before the command");
  }
}

}  // namespace

trace::Outcome replay_in_process(const trace::Trace& trace, const InProcessOptions& options) {
  if (options.break_at) check_break(trace, *options.break_at);
  const auto before = [&](const trace::ToldStep& event) {
    if (options.say) options.say(trace::story_head(trace.setting, event, options.markup));
    std::fflush(stdout);
    if (event.index + 1 != options.break_at) return;
    fmt::print(stderr, "Stopped before step {}. Set a breakpoint in the protocol, and continue.\n",
               event.index + 1);
    std::raise(SIGTRAP);
  };
  const auto after = [&](const trace::ToldStep& event) {
    if (options.listener) options.listener(event);
    if (!options.say) return;
    const std::string tail = trace::story_tail(trace.setting, event, false, options.markup);
    if (!tail.empty()) options.say(tail.substr(1));
  };
  sim::Simulator simulator(trace.setting);
  simulator.monitor().explain();
  trace::run_steps(trace, simulator,
                   trace::make_explainer(trace, before, after, options.states).get());
  {
    // To confirm a lack of progress, the run is taken again and goes on for far longer.
    std::optional<Capture> second_run;
    const sim::Ending ending = simulator.ending();
    if (ending != sim::Ending::kOpen && ending != sim::Ending::kAtRest) second_run.emplace();
    simulator.conclude();
  }
  return trace::outcome_of(simulator);
}

std::string unseen_in_process(const trace::Trace& trace) {
  if (trace.sanitized) return "The trace is of what a sanitizer sees, and this run had none.";
  if (std::ranges::count(trace.expected, model::kNondeterministic, &sim::Violation::property) > 0) {
    return "The trace is of a difference between two runs, and this was one.";
  }
  return {};
}

}  // namespace phi::isolate
