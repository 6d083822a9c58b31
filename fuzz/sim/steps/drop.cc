// `drop p1.3 to p2`: message Step::number of the peer is lost on its way.

#include "phi/sim/step_kind.h"

namespace phi::sim {
namespace {

class Drop : public StepKind {
 public:
  Drop()
      : StepKind({Step::Kind::kDrop, "drop", Subject::kMessage, Role::kFault, false,
                  &Budgets::losses, "lost message", "lost messages", "loss"}) {}

  ProcessSet processes(const Simulator& simulator) const override {
    return simulator.network().awaiting_messages();
  }
  ProcessSet peers(const Simulator& simulator, ProcessId p) const override {
    return simulator.network().senders(p);
  }
  std::uint32_t count(const Simulator& simulator, ProcessId p, ProcessId from) const override {
    return simulator.network().pending(from, p);
  }
  Step nth(const Simulator& simulator, ProcessId p, ProcessId from,
           std::uint32_t index) const override {
    const std::uint32_t older = wrap(index, count(simulator, p, from));
    return Step::drop(from, simulator.network().nth_pending(from, p, older), p);
  }

  Sentence precondition(const Simulator& simulator, const Step& step) const override {
    if (const Sentence unmet = message_exists(simulator, step)) return unmet;
    if (!simulator.network().is_pending(step.peer, step.number, step.process)) {
      return "{message} is not on its way to {process}";
    }
    return is_spent(simulator) ? "option losses allows no more losses" : nullptr;
  }
  void apply(SystemState& state, const Step& step) const override {
    ++state.spent.losses;
    state.network.lose(step.peer, step.number, step.process);
  }

  Sentence explain(const Setting&, const Step&) const override {
    return "{message} is lost on its way to {process}{held}";
  }
};

[[maybe_unused]] const bool kHasDrop = register_step_kind<Drop>();

}  // namespace
}  // namespace phi::sim
