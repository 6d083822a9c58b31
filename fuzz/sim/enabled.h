// The steps that a run can take next. Whatever chooses steps chooses from here: the engines, the
// fair suffix, the shrinker and the checker's sampling. The modules in steps/ supply the candidates
// and their preconditions.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "phi/base/bits.h"
#include "phi/base/random.h"
#include "phi/core/inline_vector.h"
#include "phi/core/process.h"
#include "phi/sim/simulator.h"
#include "phi/sim/step.h"
#include "phi/sim/step_kind.h"
#include "phi/sim/steps/deliver.h"

namespace phi::sim {

// The processes that the step names must be in the group. Besides the enabled steps, a trace may
// hold `settle`, `repeat`, a crash within an earlier step, and events that do nothing as their
// process is down.
bool allows(const Simulator& simulator, const Step& step);
// The precondition that the step does not meet, as the cause of an error. Empty if it is allowed.
std::string why_not(const Simulator& simulator, const Step& step);

// All of them, by kind. A search does not have the time for this, and uses the functions below.
std::vector<Step> enabled_steps(const Simulator& simulator);

// A random candidate of that kind, if it is enabled.
std::optional<Step> draw_step(const Simulator& simulator, const StepKind& kind,
                              base::Random& random);
// A random one of the candidates at p, which must be among the kind's processes.
Step draw_at(const Simulator& simulator, const StepKind& kind, ProcessId p, base::Random& random);

// Applies an allowed step, and then the crash or restart that it has made due, if any.
inline void take(Simulator& simulator, const Step& step) {
  simulator.apply(step);
  if (simulator.crash_due().empty() || simulator.broken()) return;
  simulator.apply(simulator.due_step(simulator.crash_due().front()));
}

// Those that can restart within a later step. That may be their start.
ProcessSet restartable_within(const Simulator& simulator);

// Has a crash or a restart that is a candidate now come within a later step instead, at the point
// that lies so far ahead. False if it is not allowed.
bool schedule_within(Simulator& simulator, Step crash, model::CrashPoint ahead);

// Takes step `index` of an earlier run again, if it is allowed. If the step after it is a crash
// within it, that is scheduled first, and must be taken next.
inline bool retake(Simulator& simulator, std::span<const Step> steps, std::size_t index) {
  if (!allows(simulator, steps[index])) return false;
  if (index + 1 < steps.size() && steps[index + 1].is_crash_in_step()) {
    simulator.schedule(steps[index + 1]);
  }
  simulator.apply(steps[index]);
  return true;
}

// Starts, coins, syncs and first deliveries are the steps of progress: they need no timer, fault or
// request. Searches draw from these kinds as one, by process and then by source. Each such
// candidate is enabled.

// Those from which p can get a new message, and p itself if it waits for its start, a coin or a
// sync. p must be busy.
inline ProcessSet sources(const Simulator& simulator, ProcessId p) {
  const ProcessSet senders = simulator.network().senders(p);
  const ProcessSet own = simulator.awaiting_own_step() & ProcessSet{p};
  return simulator.listening().contains(p) ? senders | own : own;
}

// The kinds of the steps of progress at p from one of its sources. Only p itself can have several.
detail::InlineVector<Step::Kind, 3> progress_kinds(const Simulator& simulator, ProcessId from,
                                                   ProcessId p);
// Takes any index, which picks the kind first.
Step nth_progress(const Simulator& simulator, ProcessId from, ProcessId p, std::uint32_t index);

// A step of progress of which p is its own source.
Step draw_own_step(const Simulator& simulator, ProcessId p, std::uint32_t lot);

// A step of progress at p from one of its sources. `lot` is random.
[[gnu::always_inline]] inline Step draw_progress(const Simulator& simulator, ProcessId from,
                                                 ProcessId p, std::uint32_t lot) {
  if (from == p) return draw_own_step(simulator, p, lot);
  const std::uint32_t older = base::share_of(deliverable(simulator, from, p), lot);
  return Step::deliver(from, simulator.network().nth_pending(from, p, older), p);
}
// The same at any process, of which one must be busy. It uses all 64 random bits of `lots`.
[[gnu::always_inline]] inline Step draw_progress(const Simulator& simulator, std::uint64_t lots) {
  const ProcessId p(base::pick_bit(simulator.busy().bits(), static_cast<std::uint16_t>(lots)));
  const ProcessId from(
      base::pick_bit(sources(simulator, p).bits(), static_cast<std::uint16_t>(lots >> 16)));
  return draw_progress(simulator, from, p, static_cast<std::uint32_t>(lots >> 32));
}

}  // namespace phi::sim
