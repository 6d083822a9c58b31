// `wait 30`: that many ticks of real time pass.
// `drift p1 slow`, `fast` or `true`: the pace of p1's clock from here on.
// `offset p1 30`: the clock of p1, which has yet to start, is that many ticks ahead.
// `pause p1`: time may pass the timers and messages of p1, until its next event.

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "phi/sim/step_kind.h"

namespace phi::sim {
namespace {

constexpr Sentence kNoClock = "the protocol uses no clock";

std::uint32_t parse_ticks(WordReader& words) {
  const auto ticks = words.optional_number("a number of ticks", 1, 1'000'000'000);
  if (!ticks) WordReader::expected("a number of ticks", "");
  return *ticks;
}

class PassTime : public StepKind {
 public:
  PassTime()
      : StepKind({.kind = Step::Kind::kWait,
                  .word = "wait",
                  .subject = Subject::kRun,
                  .role = Role::kRequest,
                  .weight = 3}) {}

  bool occurs_in(const Setting& setting) const override { return setting.spec->uses_clock(); }

  ProcessSet processes(const Simulator& simulator) const override {
    return occurs_in(simulator.setting()) && count(simulator, {}, {}) > 0 ? ProcessSet::all(1)
                                                                          : ProcessSet();
  }
  std::uint32_t count(const Simulator& simulator, ProcessId, ProcessId) const override {
    return static_cast<std::uint32_t>(std::min(simulator.horizon() - simulator.clocks().time(),
                                               simulator.setting().spec->longest_wait));
  }
  // The longest comes first.
  Step nth(const Simulator& simulator, ProcessId, ProcessId, std::uint32_t index) const override {
    const std::uint32_t longest = count(simulator, {}, {});
    return Step::wait(longest - wrap(index, longest));
  }
  // Most of what can go wrong needs a moment just before something is due, or just after.
  Step draw(const Simulator& simulator, ProcessId, ProcessId, base::Random& random) const override {
    const std::uint32_t longest = count(simulator, {}, {});
    const std::uint32_t near = random.below(std::min(longest, 2U));
    const std::array ticks = {longest - near, 1 + near, 1 + random.below(longest),
                              1 + random.below(longest)};
    return Step::wait(ticks[random.below(ticks.size())]);
  }

  Sentence precondition(const Simulator& simulator, const Step& step) const override {
    if (!occurs_in(simulator.setting())) return kNoClock;
    return step.number > simulator.horizon() - simulator.clocks().time()
               ? "a timer or a message is due before then, at a process that is not paused"
               : nullptr;
  }
  void apply(SystemState& state, const Step& step) const override {
    state.pass_time_until(state.clocks.time() + step.number);
  }

  std::string argument(const model::Spec&, const Step& step) const override {
    return std::to_string(step.number);
  }
  std::uint32_t parse_argument(const model::Spec&, WordReader& words) const override {
    return parse_ticks(words);
  }
  Sentence explain(const Setting&, const Step& step) const override {
    return step.number == 1 ? "1 tick passes{detail}" : "{number} ticks pass{detail}";
  }
  std::string detail(const Simulator& simulator, const Step& step) const override {
    return fmt::format(", until time {}", simulator.clocks().time() + step.number);
  }
};

class Drift : public StepKind {
 public:
  Drift()
      : StepKind({Step::Kind::kDrift, "drift", Subject::kProcess, Role::kFault, false,
                  &Budgets::drift, "change of a clock's pace", "changes of a clock's pace"}) {}

  ProcessSet processes(const Simulator& simulator) const override {
    return occurs_in(simulator.setting()) ? simulator.all() : ProcessSet();
  }
  std::uint32_t count(const Simulator&, ProcessId, ProcessId) const override { return 2; }
  Step nth(const Simulator& simulator, ProcessId p, ProcessId, std::uint32_t index) const override {
    const auto pace = static_cast<std::uint32_t>(simulator.clocks().pace(p));
    return {facts.kind, p, {}, (pace + 1 + index % 2) % 3};
  }

  Sentence precondition(const Simulator& simulator, const Step&) const override {
    return occurs_in(simulator.setting()) ? nullptr : "option drift allows none";
  }
  void apply(SystemState& state, const Step& step) const override {
    state.clocks.set_pace(step.process, static_cast<model::Clocks::Pace>(step.number));
    state.pass_time_until(state.clocks.time());
  }

  std::string argument(const model::Spec&, const Step& step) const override {
    return std::string(kPaces.at(step.number));
  }
  std::uint32_t parse_argument(const model::Spec&, WordReader& words) const override {
    const std::string_view word = words.next();
    const auto pace = static_cast<std::uint32_t>(std::ranges::find(kPaces, word) - kPaces.begin());
    if (pace == kPaces.size()) WordReader::expected("slow, fast or true", word);
    return pace;
  }
  Sentence explain(const Setting&, const Step&) const override {
    return "{process}'s clock runs {detail}{argument} from here";
  }
  std::string detail(const Simulator& simulator, const Step& step) const override {
    return step.number == 0 ? "" : fmt::format("{}% ", simulator.setting().budgets.drift);
  }

 private:
  static constexpr std::array<std::string_view, 3> kPaces = {"true", "slow", "fast"};
};

class Offset : public StepKind {
 public:
  Offset()
      : StepKind({.kind = Step::Kind::kOffset,
                  .word = "offset",
                  .subject = Subject::kProcess,
                  .role = Role::kFault,
                  .singular = "clock that is ahead",
                  .plural = "clocks that are ahead",
                  .weight = 8}) {}

  bool occurs_in(const Setting& setting) const override {
    return setting.spec->uses_clock() && setting.budgets.max_offset > 0 &&
           setting.rules.clocks_have_offsets;
  }

  ProcessSet processes(const Simulator& simulator) const override {
    if (!occurs_in(simulator.setting())) return {};
    return simulator.all() - simulator.started() - simulator.ahead();
  }
  std::uint32_t count(const Simulator&, ProcessId, ProcessId) const override { return 4; }
  Step nth(const Simulator& simulator, ProcessId p, ProcessId, std::uint32_t index) const override {
    const Ticks span = simulator.setting().spec->longest_wait;
    const std::array<Ticks, 4> ticks = {3 * span + 1, 1, (span + 1) / 2, 1000 * span};
    return ahead_by(simulator, p, ticks[index % ticks.size()]);
  }
  Step draw(const Simulator& simulator, ProcessId p, ProcessId,
            base::Random& random) const override {
    const Ticks span = simulator.setting().spec->longest_wait;
    return ahead_by(simulator, p, 1 + random.below(span << random.below(4U) * 3));
  }

  Sentence precondition(const Simulator& simulator, const Step& step) const override {
    if (!simulator.uses_clock()) return kNoClock;
    if (step.number > simulator.setting().budgets.max_offset) {
      return "option max-offset does not let a clock be so far ahead";
    }
    if (simulator.started().contains(step.process)) return "{process} has already started";
    return simulator.ahead().contains(step.process) ? "{process} has its offset already" : nullptr;
  }
  void apply(SystemState& state, const Step& step) const override {
    state.ahead.insert(step.process);
    state.clocks.set_ahead(step.process, step.number);
    state.pass_time_until(state.clocks.time());
  }

  std::string argument(const model::Spec&, const Step& step) const override {
    return std::to_string(step.number);
  }
  std::uint32_t parse_argument(const model::Spec&, WordReader& words) const override {
    return parse_ticks(words);
  }
  Sentence explain(const Setting&, const Step& step) const override {
    return step.number == 1 ? "{process}'s clock is 1 tick ahead"
                            : "{process}'s clock is {number} ticks ahead";
  }

 private:
  Step ahead_by(const Simulator& simulator, ProcessId p, Ticks ticks) const {
    const Ticks allowed = std::min<Ticks>(ticks, simulator.setting().budgets.max_offset);
    return {facts.kind, p, {}, static_cast<std::uint32_t>(allowed)};
  }
};

class Pause : public StepKind {
 public:
  Pause()
      : StepKind({Step::Kind::kPause, "pause", Subject::kProcess, Role::kFault, false,
                  &Budgets::pauses, "pause", "pauses"}) {}

  // With unlimited pauses, time passes anything without such a step.
  bool occurs_in(const Setting& setting) const override {
    return setting.budgets.pauses > 0 && setting.budgets.pauses != kUnlimited;
  }

  ProcessSet processes(const Simulator& simulator) const override {
    if (!occurs_in(simulator.setting())) return {};
    return simulator.active() - simulator.clocks().paused();
  }

  Sentence precondition(const Simulator& simulator, const Step&) const override {
    return is_spent(simulator) ? "option pauses allows no more pauses" : nullptr;
  }
  void apply(SystemState& state, const Step& step) const override {
    ++state.spent.pauses;
    state.clocks.pause(step.process);
  }

  Sentence explain(const Setting&, const Step&) const override {
    return "{process} is paused until its next event";
  }
};

[[maybe_unused]] const bool kHasTime = register_step_kind<PassTime>() &&
                                       register_step_kind<Drift>() &&
                                       register_step_kind<Offset>() && register_step_kind<Pause>();

}  // namespace
}  // namespace phi::sim
