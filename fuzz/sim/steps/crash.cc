// `crash p1`: the process stops. `restart p1`: the process, crashed or running, begins again with
// its durable state alone.
//
// Either may name a crash point, as in `crash p1 before 3` or `restart p1 after output 1`. Then the
// process has stopped earlier, within the step that made that effect, and this step only records
// it: see Simulator::schedule.

#include "phi/model/simulated_disk.h"
#include "phi/sim/step_kind.h"

namespace phi::sim {
namespace {

using Of = model::CrashPoint::Of;

// What the two kinds share.
class Stop : public StepKind {
 public:
  using StepKind::StepKind;

  Step nth(const Simulator&, ProcessId p, ProcessId, std::uint32_t) const override {
    return {facts.kind, p, {}, Step::kNow};
  }

  std::string argument(const model::Spec&, const Step& step) const override {
    if (step.number == Step::kNow) return {};
    const model::CrashPoint point = step.crash_point();
    const char* effect = point.of == Of::kOutputs   ? "output "
                         : point.of == Of::kReplies ? "reply "
                                                    : "";
    return std::string(point.before ? "before " : "after ") + effect + std::to_string(point.number);
  }
  std::uint32_t parse_argument(const model::Spec&, WordReader& words) const override {
    const std::string_view side = words.next();
    if (side.empty()) return Step::kNow;
    if (side != "before" && side != "after") WordReader::expected("'before' or 'after'", side);
    std::string_view word = words.next();
    const Of of = word == "output" ? Of::kOutputs : word == "reply" ? Of::kReplies : Of::kWrites;
    if (of != Of::kWrites) word = words.next();
    const std::string_view what = of == Of::kOutputs   ? "the number of an output"
                                  : of == Of::kReplies ? "the number of a reply"
                                                       : "a number of writes";
    const model::CrashPoint point{WordReader(word).number<std::uint32_t>(what), of,
                                  side == "before"};
    const bool before_all = facts.kind == Step::Kind::kCrash && point.pack() == 0;
    if ((point.number == 0 && !before_all) || point.number > model::CrashPoint::kMaxNumber) {
      WordReader::expected(std::string(what) + ", from 1", word);
    }
    return point.pack();
  }

 protected:
  static Sentence point_is_reached(const Simulator& simulator, const Step& step) {
    if (step.number == Step::kNow) return nullptr;
    if (simulator.crash_due().contains(step.process)) {
      const Step due = simulator.due_step(step.process);
      const bool moved =
          step.crash_point().before && !(due.is_crash_in_step() && due.crash_point().before);
      return moved ? "{process} has stored and done nothing since it got its last message, so this "
                     "crash would only lose that message: use `drop`"
                   : nullptr;
    }
    if (step.crash_point().of == Of::kReplies) {
      return "{process} cannot die at a reply that it has not made";
    }
    if (step.crash_point().of == Of::kOutputs) {
      return "{process} cannot die at an output that it has not made";
    }
    return step.crash_point().before
               ? "{process} cannot die before a write that it does not come to"
               : "{process} cannot die after a write that it has not made";
  }
};

class Crash : public Stop {
 public:
  Crash()
      : Stop({Step::Kind::kCrash, "crash", Subject::kProcess, Role::kFault, false, nullptr, "crash",
              "crashes"}) {}

  bool occurs_in(const Setting& setting) const override { return setting.faults > 0; }

  // A crash that is scheduled has its place among the faults already.
  ProcessSet processes(const Simulator& simulator) const override {
    const ProcessSet lost = simulator.down() | simulator.crash_scheduled();
    if ((lost - simulator.restart_scheduled()).size() >= simulator.setting().faults) return {};
    return (simulator.all() & simulator.setting().crashable) - lost - simulator.dormant();
  }

  Sentence precondition(const Simulator& simulator, const Step& step) const override {
    const ProcessId p = step.process;
    const Setting& setting = simulator.setting();
    if (simulator.crashed().contains(p)) return "{process} has already crashed";
    if (simulator.crashed().size() >= setting.faults) return kTooManyCrashes;
    if (simulator.dormant().contains(p)) return "{process} is a spare, and has not joined";
    if (!setting.crashable.contains(p)) return "in this setting {process} does not crash";
    return point_is_reached(simulator, step);
  }
  void apply(SystemState& state, const Step& step) const override {
    state.crashed.insert(step.process);
    state.global.crashed.insert(step.process);
    state.cancel_crash(step.process);
    state.crash_losses.note_crash(step.process, state.network);
  }

  Sentence explain(const Setting& setting, const Step& step) const override {
    if (step.number == Step::kNow) return "{process} crashes";
    if (step.number == 0) return "{process} crashed before its first write";
    const model::CrashPoint point = step.crash_point();
    if (point.of != Of::kWrites) return "{process} crashed just {argument}";
    if (point.before) return "{process} crashed just before it wrote {process}.{number}";
    // The reader would expect the stores after that write to be lost.
    if (!setting.rules.stores_in_code_order && setting.budgets.restarts > 0) {
      return "{process} crashed just after it wrote {process}.{number}; as this is format 1, it "
             "has stored all of that step";
    }
    return "{process} crashed just after it wrote {process}.{number}";
  }
};

class Restart : public Stop {
 public:
  Restart()
      : Stop({Step::Kind::kRestart, "restart", Subject::kProcess, Role::kFault, false,
              &Budgets::restarts, "restart", "restarts"}) {}

  // A process that is to crash has to do so first. A restart that is scheduled has its place in the
  // budget already, and may fall within this one.
  ProcessSet processes(const Simulator& simulator) const override {
    const std::uint32_t left = simulator.setting().budgets.restarts - simulator.spent().restarts;
    if (left > 0 && left <= simulator.restart_scheduled().size()) return {};
    return (simulator.started() | simulator.crashed()) -
           (simulator.crash_scheduled() - simulator.restart_scheduled());
  }

  Sentence precondition(const Simulator& simulator, const Step& step) const override {
    if (is_spent(simulator)) return "option restarts allows no more restarts";
    // One that dies by a later `crash … after` is down already.
    if ((simulator.down() - simulator.restart_due()).size() > simulator.setting().faults)
      return kTooManyCrashes;
    if (!(simulator.started() | simulator.down()).contains(step.process)) return kNotStarted;
    return point_is_reached(simulator, step);
  }
  void apply(SystemState& state, const Step& step) const override {
    const ProcessId p = step.process;
    // A process that has reached the point of a crash stays down until its crash step.
    if ((state.global.crashed - state.crashed - state.restart_due).contains(p)) return;
    ++state.spent.restarts;
    for (ProcessSet* set : {&state.crashed, &state.global.crashed, &state.restart_due,
                            &state.halted, &state.flipping}) {
      set->erase(p);
    }
    state.lose_expired_messages(p);
    state.crash_losses.note_restart(p, state.network);
    if (state.withholding.contains(p))
      state.processes[p].take({core::Event::Kind::kUnshown, state.unshown[p]});
    state.withholding.erase(p);
    if (state.global.started.contains(p)) state.handle(p, {core::Event::Kind::kRestart});
  }

  Sentence explain(const Setting&, const Step& step) const override {
    if (step.number == Step::kNow) return "{process} restarts with {detail}";
    const model::CrashPoint point = step.crash_point();
    if (point.of != Of::kWrites)
      return "{process} crashed just {argument}, and restarts with {detail}";
    return point.before ? "{process} crashed just before it wrote {process}.{number}, and restarts "
                          "with {detail}"
                        : "{process} crashed just after it wrote {process}.{number}, and restarts "
                          "with {detail}";
  }
  std::string detail(const Simulator& simulator, const Step& step) const override {
    const model::Process& process = simulator.process(step.process);
    const model::SimulatedDisk* disk = process.disk();
    std::string text = disk == nullptr         ? "its durable state alone"
                       : disk->unsynced() == 0 ? "all that it had on its disk"
                                               : disk->crash_text();
    if (simulator.unshown(step.process) > 0 && process.outputs() > 0) {
      text += ", and never showed " + process.last_outputs(simulator.unshown(step.process));
    }
    return text;
  }
};

[[maybe_unused]] const bool kHasCrash =
    register_step_kind<Crash>() && register_step_kind<Restart>();

}  // namespace
}  // namespace phi::sim
