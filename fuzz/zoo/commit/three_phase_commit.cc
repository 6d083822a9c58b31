// Three-phase commit, after Skeen (1981). It survives any crashes, as long as silence means a
// crash. If p1 leaves the others undecided, p2, p3, … take over in turn. Each first brings all to
// its own state, and then decides by that state.
#include <cstdint>
#include <string>

#include "fuzz/zoo/commit/properties.h"
#include "fuzz/zoo/common/bugs.h"
#include "phi/protocol.h"

namespace phi::zoo {
namespace {

class ThreePhaseCommit {
 public:
  enum class Message : std::uint8_t { kYes, kNo, kPrecommit, kPreabort, kAck, kCommit, kAbort };
  enum class Timer : std::uint8_t { kVotes, kAcks, kTakeOver };
  using Input = bool;
  using Output = Fate;
  using Context = phi::Context<Message, Output>;

  void on_start(bool willing, Context& context) {
    if (context.self() == kCoordinator) {
      context.set_timer(Timer::kVotes);
    } else {
      context.send(kCoordinator, willing ? Message::kYes : Message::kNo);
      // A coordinator waits twice at most, so it is done before the next one's turn.
      context.set_timer(Timer::kTakeOver, static_cast<Ticks>(3 * context.self()));
    }
    if (!willing) decide(Fate::kAbort, context);
  }

  void on_message(ProcessId from, Message message, Context& context) {
    switch (message) {
      case Message::kYes:
        if (!yes_.contains(from)) count_yes(from, context);
        return;
      case Message::kPrecommit:
      case Message::kPreabort:
        if (from < coordinator_) return;
        coordinator_ = from;
        precommitted_ = message == Message::kPrecommit;
        return context.send(from, Message::kAck);
      case Message::kAck:
        acks_.insert(from);
        if (acks_ == context.others()) conclude(context);
        return;
      case Message::kCommit:
        return decide(Fate::kCommit, context);
      case Message::kNo:
      case Message::kAbort:
        return decide(Fate::kAbort, context);
    }
  }

  void on_timer(Timer timer, Context& context) {
    timer == Timer::kTakeOver ? align(context) : conclude(context);
  }

  std::string describe() const {
    return (precommitted_ ? "precommitted, under " : "uncertain, under ") + to_text(coordinator_);
  }
  PHI_FIELDS(coordinator_, precommitted_, yes_, acks_)

 private:
  void count_yes(ProcessId from, Context& context) {
    yes_.insert(from);
    if (yes_ != context.others()) return;
    context.cancel_timer(Timer::kVotes);
    precommitted_ = true;
    align(context);
  }

  void align(Context& context) {
    coordinator_ = context.self();
    context.send_each(context.others(), precommitted_ ? Message::kPrecommit : Message::kPreabort);
    context.set_timer(Timer::kAcks);
  }

  void conclude(Context& context) { decide(precommitted_ ? Fate::kCommit : Fate::kAbort, context); }

  // Those whom the decision misses reach the same one in their turn.
  void decide(Fate fate, Context& context) const {
    context.output(fate);
    if (context.self() == coordinator_) {
      context.send_each(context.others(),
                        fate == Fate::kCommit ? Message::kCommit : Message::kAbort);
    }
    context.halt();
  }

  ProcessId coordinator_ = kCoordinator;
  bool precommitted_ = false;
  ProcessSet yes_;
  ProcessSet acks_;
};

Protocol<ThreePhaseCommit> three_phase_commit() {
  Protocol<ThreePhaseCommit> protocol("3pc", "three-phase commit, which assumes synchrony");
  add_commit_properties(protocol);
  protocol.processes(2, 16)
      .option("bug", "the fault to switch on", bug_ids("3pc"))
      .defaults([](Setting& setting) {
        setting.synchronous = true;
        setting.faults = setting.processes - 1;
        if (bug_of(setting) == Bug::kLossSplitsDecision) setting.budgets.losses = 2;
      });
  return protocol;
}

PHI_REGISTER(three_phase_commit);

}  // namespace
}  // namespace phi::zoo
