// `start p1`: the process gets its first event. Step::number is its input, which a trace gives in
// its header.

#include "phi/sim/step_kind.h"

namespace phi::sim {
namespace {

class Start : public StepKind {
 public:
  Start() : StepKind({Step::Kind::kStart, "start", Subject::kProcess, Role::kFair, true}) {}

  ProcessSet processes(const Simulator& simulator) const override { return simulator.unstarted(); }
  std::uint32_t count(const Simulator& simulator, ProcessId, ProcessId) const override {
    return simulator.setting().spec->input_count();
  }
  Step nth(const Simulator& simulator, ProcessId p, ProcessId, std::uint32_t index) const override {
    const model::Spec& spec = *simulator.setting().spec;
    return Step::start(p, spec.nth_input(wrap(index, spec.input_count())));
  }

  Sentence precondition(const Simulator& simulator, const Step& step) const override {
    if (simulator.started().contains(step.process)) return "{process} has already started";
    if (simulator.dormant().contains(step.process))
      return "{process} is a spare, and has not joined";
    if (simulator.crashed().contains(step.process)) return "{process} cannot start after its crash";
    return nullptr;
  }
  void apply(SystemState& state, const Step& step) const override {
    state.global.started.insert(step.process);
    state.inputs[step.process] = step.input();
    state.handle(step.process, {core::Event::Kind::kStart, step.number});
  }

  Sentence explain(const Setting& setting, const Step&) const override {
    return setting.spec->traits.takes_input ? "{process} starts with input {number}"
                                            : "{process} starts";
  }
};

[[maybe_unused]] const bool kHasStart = register_step_kind<Start>();

}  // namespace
}  // namespace phi::sim
