// `settle`: faults and requests stop, and the fair suffix begins. `repeat`: the rest of the trace
// is one turn of a cycle that goes on for ever; see progress.h.

#include "phi/sim/step_kind.h"

namespace phi::sim {
namespace {

class Settle : public StepKind {
 public:
  Settle()
      : StepKind({Step::Kind::kSettle, "settle", Subject::kRun, Role::kMarker, false, nullptr, "",
                  "", "settling"}) {}

  ProcessSet processes(const Simulator&) const override { return {}; }

  Sentence precondition(const Simulator& simulator, const Step&) const override {
    return simulator.settled() ? "the run has already settled" : nullptr;
  }
  void apply(SystemState& state, const Step&) const override {
    state.settled_in_round = state.timers.now();
    state.timers.measure_from_here(state.active());
    for (const ProcessId p : ProcessSet(state.crash_scheduled)) state.cancel_crash(p);
  }

  Sentence explain(const Setting&, const Step&) const override {
    return "faults stop, and the run is fair from here";
  }
};

class Repeat : public StepKind {
 public:
  Repeat() : StepKind({Step::Kind::kRepeat, "repeat", Subject::kRun, Role::kMarker}) {}

  ProcessSet processes(const Simulator&) const override { return {}; }

  Sentence precondition(const Simulator& simulator, const Step&) const override {
    if (!simulator.settled()) return "`repeat` must come after `settle`";
    return simulator.repeats() ? "a run has only one `repeat`" : nullptr;
  }
  void apply(SystemState&, const Step&) const override {}

  Sentence explain(const Setting&, const Step&) const override {
    return "the steps from here to the end repeat for ever";
  }
};

[[maybe_unused]] const bool kHasSettle =
    register_step_kind<Settle>() && register_step_kind<Repeat>();

}  // namespace
}  // namespace phi::sim
