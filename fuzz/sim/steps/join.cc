// `join p4`: a spare becomes a part of the run, and can start. Until then no run waits for it.

#include "phi/sim/step_kind.h"

namespace phi::sim {
namespace {

class Join : public StepKind {
 public:
  Join()
      : StepKind({.kind = Step::Kind::kJoin,
                  .word = "join",
                  .subject = Subject::kProcess,
                  .role = Role::kRequest,
                  .budget = &Budgets::spares,
                  .weight = 4}) {}

  ProcessSet processes(const Simulator& simulator) const override { return simulator.dormant(); }

  Sentence precondition(const Simulator& simulator, const Step& step) const override {
    return simulator.dormant().contains(step.process) ? nullptr
                                                      : "{process} is no spare, or has joined";
  }
  void apply(SystemState& state, const Step& step) const override {
    state.global.dormant.erase(step.process);
    state.halted.erase(step.process);
    state.lose_expired_messages(step.process);
  }

  Sentence explain(const Setting&, const Step&) const override {
    return "the spare {process} joins";
  }
};

[[maybe_unused]] const bool kHasJoin = register_step_kind<Join>();

}  // namespace
}  // namespace phi::sim
