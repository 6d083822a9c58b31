// `deliver p1.3 to p2`: message Step::number of the peer arrives. If it has arrived before, the
// step is a duplicate, which is a fault.

#include "phi/sim/steps/deliver.h"

#include "phi/sim/step_kind.h"

namespace phi::sim {
namespace {

class Deliver : public StepKind {
 public:
  Deliver() : StepKind({Step::Kind::kDeliver, "deliver", Subject::kMessage, Role::kFair, true}) {}

  ProcessSet processes(const Simulator& simulator) const override { return simulator.receiving(); }
  ProcessSet peers(const Simulator& simulator, ProcessId p) const override {
    return simulator.network().senders(p);
  }
  std::uint32_t count(const Simulator& simulator, ProcessId p, ProcessId from) const override {
    return deliverable(simulator, from, p);
  }
  // The oldest comes first.
  Step nth(const Simulator& simulator, ProcessId p, ProcessId from,
           std::uint32_t index) const override {
    const std::uint32_t older = wrap(index, deliverable(simulator, from, p));
    return Step::deliver(from, simulator.network().nth_pending(from, p, older), p);
  }

  Sentence precondition(const Simulator& simulator, const Step& step) const override {
    if (const Sentence unmet = message_exists(simulator, step)) return unmet;
    const ProcessId to = step.process;
    if (!simulator.active().contains(to))
      return simulator.dormant().contains(to) ? kNotStarted : nullptr;
    if (!simulator.listening().contains(to)) return kNotStarted;
    const Network& network = simulator.network();
    if (network.is_cut(step.peer, to)) return "the link from {peer} to {process} is cut";
    if (network.is_pending(step.peer, step.number, to)) {
      return !simulator.may_reorder() && network.nth_pending(step.peer, to, 0) != step.number
                 ? "{message} overtakes an earlier message, and option reorderings allows no more"
                 : nullptr;
    }
    if (!network.has_arrived(step.peer, step.number, to)) {
      return "{message} was lost on its way to {process}";
    }
    if (simulator.settled()) return "{message} is a duplicate, and after `settle` there are none";
    if (simulator.uses_clock() && simulator.clocks().has_expired(step.peer, step.number)) {
      return "{message} is a duplicate, and older than option max-delay allows";
    }
    return simulator.spent().duplicates >= simulator.setting().budgets.duplicates
               ? "{message} is a duplicate, and option duplicates allows no more"
               : nullptr;
  }
  void apply(SystemState& state, const Step& step) const override { deliver(state, step); }

  Sentence explain(const Setting&, const Step&) const override {
    return "{process} gets {message}{held}";
  }

 protected:
  explicit Deliver(const Facts& variant) : StepKind(variant) {}
};

class Duplicate : public Deliver {
 public:
  Duplicate()
      : Deliver({Step::Kind::kDuplicate, "", Subject::kMessage, Role::kFault, true,
                 &Budgets::duplicates, "duplicate", "duplicates", "duplicate"}) {}

  ProcessSet processes(const Simulator& simulator) const override {
    return simulator.processes() > 1 ? simulator.active() : simulator.active() & simulator.looped();
  }
  ProcessSet peers(const Simulator& simulator, ProcessId p) const override {
    return simulator.all().without(p) | (simulator.looped() & ProcessSet{p});
  }
  std::uint32_t count(const Simulator& simulator, ProcessId p, ProcessId from) const override {
    std::uint32_t arrived = 0;
    for (std::uint32_t number = simulator.network().posted(from); number > 0; --number) {
      arrived += simulator.network().has_arrived(from, number, p) ? 1U : 0U;
    }
    return arrived;
  }
  // The newest comes first, so that the choice does not have to count a long history.
  Step nth(const Simulator& simulator, ProcessId p, ProcessId from,
           std::uint32_t index) const override {
    return Step::deliver(from, simulator.network().nth_arrived(from, p, index), p);
  }
};

[[maybe_unused]] const bool kHasDeliver =
    register_step_kind<Deliver>() && register_step_kind<Duplicate>();

}  // namespace
}  // namespace phi::sim
