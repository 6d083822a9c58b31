// `unshown p1 2`: p1's host dies before it has shown the last 2 outputs, though it may have stored
// and sent all that came after them. If p1 has crashed they go at once, and otherwise at its next
// restart: the step stands before that, since a restart may follow its crash at once.
//
// No node can tell whether an output has been shown. So the states before this step, which have
// those outputs, are real too: they are those of a run in which the host was quicker.

#include <algorithm>

#include "phi/sim/step_kind.h"

namespace phi::sim {
namespace {

class Unshown : public StepKind {
 public:
  Unshown()
      : StepKind({.kind = Step::Kind::kUnshown,
                  .word = "unshown",
                  .subject = Subject::kProcess,
                  .role = Role::kFault,
                  .singular = "loss of outputs",
                  .plural = "losses of outputs",
                  .weight = 0,
                  .is_part_of_crash = true}) {}

  bool occurs_in(const Setting& setting) const override {
    return model::crash_loses_outputs(setting);
  }

  ProcessSet processes(const Simulator& simulator) const override {
    ProcessSet able;
    if (!occurs_in(simulator.setting())) return able;
    const bool may_restart = simulator.spent().restarts < simulator.setting().budgets.restarts;
    for (const ProcessId p : may_restart ? simulator.all() : simulator.crashed()) {
      if (simulator.crashed().contains(p) ? can_matter(simulator, p) : simulator.unshown(p) == 0) {
        able.insert(p);
      }
    }
    return able;
  }
  // A process that is running may yet make outputs in the step in which it dies.
  std::uint32_t count(const Simulator& simulator, ProcessId p, ProcessId) const override {
    return static_cast<std::uint32_t>(simulator.process(p).outputs()) +
           (simulator.crashed().contains(p) ? 0 : kAhead);
  }
  Step nth(const Simulator& simulator, ProcessId p, ProcessId, std::uint32_t index) const override {
    return {facts.kind, p, {}, 1 + wrap(index, count(simulator, p, p))};
  }
  Step draw(const Simulator& simulator, ProcessId p, ProcessId,
            base::Random& random) const override {
    return nth(simulator, p, p, random.below(random.one_in(4) ? count(simulator, p, p) : kAhead));
  }

  Sentence precondition(const Simulator& simulator, const Step&) const override {
    if (simulator.traits().prompt_outputs) return "with prompt_outputs() a crash loses no output";
    return occurs_in(simulator.setting()) ? nullptr : "in this setting no process crashes";
  }
  void apply(SystemState& state, const Step& step) const override {
    if (state.crashed.contains(step.process)) {
      state.processes[step.process].take({core::Event::Kind::kUnshown, step.number});
    } else {
      state.unshown[step.process] = step.number;
      state.withholding.insert(step.process);
    }
  }

  std::string argument(const model::Spec&, const Step& step) const override {
    return std::to_string(step.number);
  }
  std::uint32_t parse_argument(const model::Spec&, WordReader& words) const override {
    return words.optional_number("a number of outputs", 1, 1'000'000'000).value_or(1);
  }
  Sentence explain(const Setting&, const Step&) const override {
    return "{process}'s host {detail}";
  }
  std::string detail(const Simulator& simulator, const Step& step) const override {
    if (simulator.crashed().contains(step.process)) {
      return "died before it showed " + simulator.process(step.process).last_outputs(step.number);
    }
    return "falls behind: its next restart comes before it has shown " +
           (step.number == 1 ? "the last output" : "the last " + argument({}, step) + " outputs");
  }

 private:
  static constexpr std::uint32_t kAhead = 2;

  // If nobody looks at the node again and it sent nothing after those outputs, an earlier crash
  // would have been the same.
  static bool can_matter(const Simulator& simulator, ProcessId p) {
    const model::Process& process = simulator.process(p);
    if (process.outputs() == 0) return false;
    return !simulator.traits().judged_by_effects || simulator.setting().budgets.restarts > 0 ||
           process.effects().output_positions.front() < process.written();
  }
};

[[maybe_unused]] const bool kHasUnshown = register_step_kind<Unshown>();

}  // namespace
}  // namespace phi::sim
