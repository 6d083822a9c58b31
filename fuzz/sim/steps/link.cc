// `cut p1 to p2` and `heal p1 to p2`: between the two, the one-way link from the peer loses all
// that is on it or sent on it.

#include "phi/sim/step_kind.h"

namespace phi::sim {
namespace {

constexpr Sentence kNoLoop = "there is no link from {process} to itself";

class Cut : public StepKind {
 public:
  Cut()
      : StepKind({Step::Kind::kCut, "cut", Subject::kLink, Role::kFault, false, &Budgets::cuts,
                  "cut link", "cut links", "loss"}) {}

  ProcessSet processes(const Simulator& simulator) const override {
    return simulator.processes() > 1 ? simulator.all() : ProcessSet();
  }
  ProcessSet peers(const Simulator& simulator, ProcessId p) const override {
    return simulator.all().without(p);
  }

  Sentence precondition(const Simulator& simulator, const Step& step) const override {
    if (step.peer == step.process) return kNoLoop;
    if (simulator.network().is_cut(step.peer, step.process)) {
      return "the link from {peer} to {process} is already cut";
    }
    return simulator.network().cuts() >= simulator.setting().budgets.cuts
               ? "option cuts allows no more links to be cut at once"
               : nullptr;
  }
  void apply(SystemState& state, const Step& step) const override {
    state.network.cut(step.peer, step.process);
  }

  Sentence explain(const Setting&, const Step&) const override {
    return "the link from {peer} to {process} is cut";
  }
};

class Heal : public StepKind {
 public:
  Heal()
      : StepKind({Step::Kind::kHeal, "heal", Subject::kLink, Role::kFault, false, &Budgets::cuts,
                  "", "", "loss"}) {}

  ProcessSet processes(const Simulator& simulator) const override {
    ProcessSet ends;
    for (const ProcessId p : simulator.all()) {
      if (!peers(simulator, p).empty()) ends.insert(p);
    }
    return ends;
  }
  ProcessSet peers(const Simulator& simulator, ProcessId p) const override {
    return simulator.network().cut_off()[p];
  }

  Sentence precondition(const Simulator& simulator, const Step& step) const override {
    if (step.peer == step.process) return kNoLoop;
    return simulator.network().is_cut(step.peer, step.process)
               ? nullptr
               : "the link from {peer} to {process} is not cut";
  }
  void apply(SystemState& state, const Step& step) const override {
    state.network.heal(step.peer, step.process);
  }

  Sentence explain(const Setting&, const Step&) const override {
    return "the link from {peer} to {process} heals";
  }
};

[[maybe_unused]] const bool kHasLink = register_step_kind<Cut>() && register_step_kind<Heal>();

}  // namespace
}  // namespace phi::sim
