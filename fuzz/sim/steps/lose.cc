// `lose p1.3 to p2`: the message was in flight when its writer crashed or its recipient restarted,
// and is lost with that. It spends no budget: the crash has.

#include "phi/sim/step_kind.h"

namespace phi::sim {
namespace {

class Lose : public StepKind {
 public:
  Lose()
      : StepKind({.kind = Step::Kind::kLose,
                  .word = "lose",
                  .subject = Subject::kMessage,
                  .role = Role::kFault,
                  .singular = "message lost in a crash",
                  .plural = "messages lost in a crash",
                  .is_part_of_crash = true}) {}

  // With unlimited losses, `drop` can do the same.
  bool occurs_in(const Setting& setting) const override {
    return model::crash_loses_messages(setting) && setting.budgets.losses != kUnlimited;
  }

  ProcessSet processes(const Simulator& simulator) const override {
    ProcessSet able;
    if (simulator.crash_losses().count() == 0 || !occurs_in(simulator.setting())) return able;
    for (const ProcessId p : simulator.network().awaiting_messages()) {
      if (!peers(simulator, p).empty()) able.insert(p);
    }
    return able;
  }
  ProcessSet peers(const Simulator& simulator, ProcessId p) const override {
    ProcessSet writers;
    for (const ProcessId from : simulator.network().senders(p)) {
      if (simulator.network().nth_pending(from, p, 0) <= simulator.crash_losses().last(from, p)) {
        writers.insert(from);
      }
    }
    return writers;
  }
  std::uint32_t count(const Simulator& simulator, ProcessId p, ProcessId from) const override {
    return pending_up_to(simulator.network(), from, p, simulator.crash_losses().last(from, p));
  }
  Step nth(const Simulator& simulator, ProcessId p, ProcessId from,
           std::uint32_t index) const override {
    const std::uint32_t older = wrap(index, count(simulator, p, from));
    return {facts.kind, p, from, simulator.network().nth_pending(from, p, older)};
  }

  Sentence precondition(const Simulator& simulator, const Step& step) const override {
    if (const Sentence unmet = message_exists(simulator, step)) return unmet;
    const Network& network = simulator.network();
    if (!network.is_pending(step.peer, step.number, step.process)) {
      return "{message} is not on its way to {process}";
    }
    if (simulator.traits().shared_memory) return "with shared_memory() a crash loses no message";
    const std::uint32_t orphaned = simulator.crash_losses().orphaned(step.peer);
    const std::uint32_t interrupted = simulator.crash_losses().interrupted(step.peer, step.process);
    if (step.number > std::max(orphaned, interrupted)) {
      return "since {message} was sent, {peer} has not crashed and {process} has not restarted";
    }
    if (simulator.setting().budgets.reorderings > 0) return nullptr;
    const auto place_of = [&](std::uint32_t number) {
      return pending_up_to(network, step.peer, step.process, number);
    };
    const bool is_newest = step.number <= orphaned && place_of(step.number) == place_of(orphaned);
    const bool is_oldest = step.number <= interrupted && place_of(step.number) == 1;
    return is_newest || is_oldest
               ? nullptr
               : "this link keeps its order, so a writer's crash loses its newest "
                 "messages first, and a recipient's restart the oldest";
  }
  void apply(SystemState& state, const Step& step) const override {
    state.network.lose(step.peer, step.number, step.process);
  }

  // The sentence cannot have a detail, since it has what the message held.
  Sentence explain(const Setting&, const Step&) const override {
    return "{message} is lost in a crash, on its way to {process}{held}";
  }

 private:
  static std::uint32_t pending_up_to(const Network& network, ProcessId from, ProcessId to,
                                     std::uint32_t last) {
    std::uint32_t count = 0;
    while (count < network.pending(from, to) && network.nth_pending(from, to, count) <= last) {
      ++count;
    }
    return count;
  }
};

[[maybe_unused]] const bool kHasLose = register_step_kind<Lose>();

}  // namespace
}  // namespace phi::sim
