#include "phi/trace/replay.h"

#include <fmt/format.h>

#include <algorithm>
#include <optional>

#include "fuzz/util/hash.h"
#include "phi/base/random.h"
#include "phi/base/words.h"
#include "phi/core/codec.h"
#include "phi/core/text.h"
#include "phi/model/simulated_disk.h"
#include "phi/sim/enabled.h"

namespace phi::trace {
namespace {

// Letter case and blanks change nothing.
std::string squeezed(std::string_view text) {
  std::string letters = base::lower(text);
  std::erase_if(letters, [](char c) { return c == ' ' || c == '\t'; });
  return letters;
}

// A crash point undoes what its process did after it. Rather than undo it, this looks ahead
// and schedules the crash, so that none of it happens.
class Run {
 public:
  Run(const Trace& trace, sim::Simulator& simulator)
      : trace_(trace), simulator_(simulator), fatal_step_(simulator.processes()) {}

  enum class Disallowed : bool { kRefuse, kSkip };

  void go(Observer* observer, Disallowed disallowed) {
    simulator_.reset();
    for (const ProcessId p : simulator_.all()) look_ahead(p, 0);
    for (std::size_t i = 0; i < trace_.steps.size() && !simulator_.broken(); ++i) {
      const sim::Step& step = trace_.steps[i];
      if (disallowed == Disallowed::kSkip && !sim::allows(simulator_, step)) continue;
      check(i);
      if (step.kind == sim::Step::Kind::kRestart) look_ahead(step.process, i + 1);
      if (observer != nullptr) observer->before(simulator_, i);
      simulator_.apply(step);
      if (observer != nullptr) observer->after(simulator_, i);
    }
  }

 private:
  [[noreturn]] void refuse(std::size_t index, const std::string& cause) const {
    throw TraceError(TraceError::Kind::kNotAllowed, trace_.file, trace_.line(index), cause);
  }

  // Finds how the life of p that begins at step `from` ends.
  void look_ahead(ProcessId p, std::size_t from) {
    for (std::size_t i = from; i < trace_.steps.size(); ++i) {
      const sim::Step& step = trace_.steps[i];
      if (step.process != p) continue;
      if (step.kind != sim::Step::Kind::kCrash && step.kind != sim::Step::Kind::kRestart) continue;
      if (!step.is_crash_in_step()) return;
      const model::CrashPoint point = step.crash_point();
      if (from > 0 &&
          point.number <= point.count_in(simulator_.place_before(sim::Step::restart(p)))) {
        refuse(i, "`crash … after` cannot undo a restart");
      }
      fatal_step_[p] = i;
      simulator_.schedule(step);
      return;
    }
  }

  void check(std::size_t index) {
    const sim::Step& step = trace_.steps[index];
    const ProcessSet crash_due = simulator_.crash_due();
    if (!sim::allows(simulator_, step)) {
      if (step.names_message() && (crash_due - simulator_.restart_due()).contains(step.peer))
        blame_crash(index);
      refuse(index, sim::why_not(simulator_, step));
    }
    if (step.kind == sim::Step::Kind::kStart) {
      // The simulator has not seen the first start of a process that died before any write.
      if (started_.contains(step.process)) {
        refuse(index, to_text(step.process) + " has already started");
      }
      if (!crash_due.contains(step.process) || !restarts()) started_.insert(step.process);
    }
    if (index >= trace_.held.size() || trace_.held[index].empty()) return;
    const model::Process& writer = simulator_.process(step.peer);
    const auto is_held = [&](const std::string& text) {
      return text == trace_.held[index] || squeezed(text) == squeezed(trace_.held[index]);
    };
    const std::string now = held_text(trace_.setting.spec->message_text(writer, step.number));
    if (is_held(now) || is_held(held_text(writer.message_text(step.number)))) return;
    throw TraceError(
        TraceError::Kind::kStale, trace_.file, trace_.line(index),
        fmt::format("the trace is stale: it says that {}.{} held {}, but the protocol "
                    "now writes '{}'",
                    to_text(step.peer), step.number, base::quote(trace_.held[index]), now));
  }

  bool restarts() const { return simulator_.setting().budgets.restarts > 0; }

  // Step `index` names a message of a process whose crash is due. If it would be right but for the
  // crash, the crash is at fault; if not, this throws what else is wrong with it.
  void blame_crash(std::size_t index) const {
    const sim::Step step = trace_.steps[index];
    const std::size_t crash = fatal_step_[step.peer];
    Trace spared = trace_;
    spared.steps.resize(index + 1);
    sim::Simulator simulator(trace_.setting);
    run_steps(spared, simulator);
    refuse(crash, fmt::format("the crash would undo {}.{}, which line {} {}", to_text(step.peer),
                              step.number, trace_.line(index),
                              step.kind == sim::Step::Kind::kDeliver ? "delivers" : "drops"));
  }

  const Trace& trace_;
  sim::Simulator& simulator_;
  // For each process with a scheduled crash, the index of its crash step.
  std::vector<std::size_t> fatal_step_;
  ProcessSet started_;
};

}  // namespace

Outcome outcome_of(const sim::Simulator& simulator) {
  const model::Spec& spec = *simulator.setting().spec;
  Outcome outcome{simulator.monitor().violations(), simulator.ending(), simulator.down(), {}, {}};
  std::ranges::sort(outcome.violations, {}, [&](const sim::Violation& violation) {
    return spec.find_property(violation.property).value_or(model::kExceptionIndex);
  });
  for (const ProcessId p : simulator.all()) {
    const model::Process& process = simulator.process(p);
    auto& outputs = outcome.outputs.emplace_back();
    for (std::size_t i = 0; i < process.outputs(); ++i) {
      outputs.push_back({process.output_text(i), process.output_json(i)});
    }
  }
  const model::PropertyMask reached =
      simulator.monitor().reached() & spec.mask(model::Property::Kind::kSometimes);
  for (std::size_t i = 0; i < spec.properties.size(); ++i) {
    if ((reached & model::property_bit(i)) != 0) outcome.reached.push_back(spec.properties[i].name);
  }
  return outcome;
}

const sim::Violation* Outcome::find(std::string_view property) const {
  const auto found = std::ranges::find(violations, property, &sim::Violation::property);
  return found == violations.end() ? nullptr : &*found;
}

void run_steps(const Trace& trace, sim::Simulator& simulator, Observer* observer) {
  Run(trace, simulator).go(observer, Run::Disallowed::kRefuse);
}

void run_allowed_steps(const Trace& trace, sim::Simulator& simulator) {
  Run(trace, simulator).go(nullptr, Run::Disallowed::kSkip);
}

std::optional<sim::Violation> nondeterminism(const Trace& trace, const sim::Simulator& first) {
  sim::Simulator second(trace.setting);
  second.monitor().watch(0);
  try {
    run_steps(trace, second);
  } catch (const TraceError&) {  // NOLINT(bugprone-empty-catch): the digests will differ
  }
  second.conclude();
  ProcessSet culprits;
  for (const ProcessId p : first.all()) {
    if (digest(first, p) != digest(second, p)) culprits.insert(p);
  }
  const std::size_t steps = std::max(first.steps().size(), second.steps().size());
  if (culprits.empty() && first.steps().size() == second.steps().size()) return std::nullopt;
  const std::string who = culprits.empty() ? "a node" : to_text(culprits.front());
  return sim::Violation{std::string(model::kNondeterministic),
                        who + " behaves differently when the same steps run again", culprits,
                        steps};
}

Outcome replay(const Trace& trace, Observer* observer) {
  sim::Simulator simulator(trace.setting);
  simulator.monitor().explain();
  std::optional<sim::Violation> differs;
  try {
    run_steps(trace, simulator, observer);
    simulator.conclude();
    differs = nondeterminism(trace, simulator);
  } catch (const TraceError&) {
    // A step may be wrong only because a node does something else each time.
    differs = nondeterminism(trace, simulator);
    if (!differs) throw;
  }
  Outcome outcome = outcome_of(simulator);
  if (differs) outcome.violations.push_back(*differs);
  return outcome;
}

std::uint64_t digest(const sim::Simulator& simulator, ProcessId p) {
  const model::Process& process = simulator.process(p);
  std::string bytes;
  encode(process.effects().output_positions, bytes);
  encode(process.effects().timers, bytes);
  encode(process.effects().coin_sides, bytes);
  process.encode_effects(bytes);
  if (process.disk() != nullptr) encode(*process.disk(), bytes);
  return util::hash_bytes(bytes);
}

}  // namespace phi::trace
