// `timer p1 election`: timer Step::number fires. While faults go on, any timer that is set may. In
// the fair suffix and in a synchronous setting, only one that is due first may, and only once all
// is quiet or Simulator::time_is_due(). In a protocol that uses a clock, time first passes until
// the timer is due, so it may fire only if time can pass that far.

#include <algorithm>
#include <bit>

#include "phi/base/bits.h"
#include "phi/sim/step_kind.h"

namespace phi::sim {
namespace {

// A bit for each timer of p that may be the next to fire.
unsigned ready_timers(const Simulator& simulator, ProcessId p) {
  const Timers& timers = simulator.timers();
  if (simulator.timed()) return timers.due(p, timers.earliest(simulator.active()));
  return simulator.uses_clock() ? simulator.clocks().due_by(p, simulator.horizon())
                                : timers.armed(p);
}

class Timer : public LocalEventKind {
 public:
  Timer() : LocalEventKind({Step::Kind::kTimer, "timer", Subject::kProcess, Role::kFair, true}) {}

  bool occurs_in(const Setting& setting) const override { return setting.spec->traits.has_timers; }

  ProcessSet processes(const Simulator& simulator) const override {
    ProcessSet owners;
    if (simulator.timed()) {
      const std::uint64_t round = simulator.timers().earliest(simulator.active());
      for (const ProcessId p : simulator.timing()) {
        if (simulator.timers().due(p, round) != 0) owners.insert(p);
      }
      return owners;
    }
    if (!simulator.uses_clock()) return simulator.timing();
    const Ticks horizon = simulator.horizon();
    for (const ProcessId p : simulator.timing()) {
      if (simulator.clocks().due_by(p, horizon) != 0) owners.insert(p);
    }
    return owners;
  }
  std::uint32_t count(const Simulator& simulator, ProcessId p, ProcessId) const override {
    return static_cast<std::uint32_t>(std::popcount(ready_timers(simulator, p)));
  }
  Step nth(const Simulator& simulator, ProcessId p, ProcessId, std::uint32_t index) const override {
    const unsigned ready = ready_timers(simulator, p);
    const std::uint32_t lower = wrap(index, static_cast<std::uint32_t>(std::popcount(ready)));
    return Step::timer(p, static_cast<std::uint32_t>(base::nth_bit(ready, lower)));
  }

  void apply(SystemState& state, const Step& step) const override {
    const ProcessId p = step.process;
    if (state.uses_clock()) {
      state.pass_time_until(state.clocks.due(p, step.number));
      state.processes[p].effects().timers_touched |= 1U << step.number;
    } else if (state.timed()) {
      state.timers.advance_to(state.timers.deadline(p, step.number));
    }
    state.timers.set(p, step.number, 0);
    state.handle(p, {core::Event::Kind::kTimer, step.number});
  }

  std::string argument(const model::Spec& spec, const Step& step) const override {
    return spec.timer_names.at(step.number);
  }
  std::uint32_t parse_argument(const model::Spec& spec, WordReader& words) const override {
    const std::vector<std::string>& names = spec.timer_names;
    const std::string_view word = words.next();
    const auto found = std::ranges::find(names, word);
    if (found == names.end()) WordReader::expected("a timer such as " + names.front(), word);
    return static_cast<std::uint32_t>(found - names.begin());
  }
  Sentence explain(const Setting&, const Step&) const override {
    return "{process}'s timer {argument} fires{detail}";
  }
  std::string detail(const Simulator& simulator, const Step& step) const override {
    if (!simulator.uses_clock() || !simulator.active().contains(step.process)) return {};
    return " at time " + std::to_string(simulator.clocks().due(step.process, step.number));
  }

 private:
  bool has_handler(const model::Traits& traits) const override { return traits.has_timers; }
  Sentence is_pending(const Simulator& simulator, const Step& step) const override {
    const Timers& timers = simulator.timers();
    if (step.number >= kMaxTimers || (timers.armed(step.process) >> step.number & 1) == 0) {
      return "that timer of {process} is not set";
    }
    if (!simulator.timed()) {
      return (ready_timers(simulator, step.process) >> step.number & 1) != 0
                 ? nullptr
                 : "another timer or a message is due before that, at a process that is not paused";
    }
    if (!simulator.quiet()) {
      return simulator.time_is_due() && simulator.passing_time() == step
                 ? nullptr
                 : "here a timer fires only when nothing is in flight, or messages go on for long";
    }
    return timers.deadline(step.process, step.number) != timers.earliest(simulator.active())
               ? "another timer is due before that of {process}"
               : nullptr;
  }
};

[[maybe_unused]] const bool kHasTimer = register_step_kind<Timer>();

}  // namespace
}  // namespace phi::sim
