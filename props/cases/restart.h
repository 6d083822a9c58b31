// A crash inside a step, then a restart. What durable() returns is taken to be on disk as soon as
// the handler assigns it.
#pragma once

#include "phi/protocol.h"

namespace cases {

// p1 tells all the others of its decision, and must get that done across a restart.
//   log-then-broadcast  WRONG: logs "told", then broadcasts. A crash between loses the decision.
//   log-then-send-each  WRONG in the same way, with one send for each.
//   send-then-mark      RIGHT: marks a peer only after its send, and tells the rest at a restart.
class Teller {
 public:
  using Message = int;
  using Output = int;
  using Context = phi::Context<Message, Output>;

  Teller(phi::ProcessId, const phi::Setting& setting) : way_(setting.option("case")) {}

  void on_start(Context& context) { tell(context); }
  phi::ProcessSet durable() const { return told_; }
  void on_restart(const phi::ProcessSet& told, Context& context) {
    told_ = told;
    tell(context);
  }
  void on_message(phi::ProcessId, int value, Context& context) {
    if (!heard_) context.output(value);
    heard_ = true;
  }

  PHI_FIELDS(told_, heard_)

 private:
  void tell(Context& context) {
    const phi::ProcessSet rest = context.others() - told_;
    if (context.self() != 0 || rest.empty()) return;
    if (way_ == "send-then-mark") {
      for (const phi::ProcessId p : rest) {
        context.send(p, 1);
        told_.insert(p);
      }
      return;
    }
    told_ = context.others();
    way_ == "log-then-broadcast" ? context.broadcast(1) : context.send_each(rest, 1);
  }

  std::string way_;
  phi::ProcessSet told_;
  bool heard_ = false;
};

inline phi::Protocol<Teller> teller() {
  return phi::Protocol<Teller>("teller", "a coordinator tells its decision across a restart")
      .option("case", "the order of disk and network",
              {"log-then-broadcast", "log-then-send-each", "send-then-mark"})
      .defaults([](phi::Setting& setting) { setting.budgets.restarts = 1; })
      .shared_memory()
      .prompt_outputs()
      .eventually("all-hear", "if p1 is up, all who are up have heard",
                  [](const phi::World<Teller>& world) {
                    if (world.crashed().contains(phi::ProcessId(0))) return true;
                    for (const phi::ProcessId p : world.uncrashed()) {
                      if (p != 0 && !world.decision(p)) return world.fail(p, " has not heard");
                    }
                    return true;
                  });
}

// p1 and p2 ask p3 for its one vote.
//   reply-then-log  WRONG: a crash between the reply and the log lets p3 vote twice.
//   log-then-reply  RIGHT.
//   never-log       WRONG, and a control.
class Elector {
 public:
  enum class Message { kAsk, kVote };
  using Output = int;
  using Context = phi::Context<Message, Output>;

  Elector(phi::ProcessId, const phi::Setting& setting) : way_(setting.option("case")) {}

  void on_start(Context& context) {
    if (context.self() != 2) context.send(phi::ProcessId(2), Message::kAsk);
  }
  bool durable() const { return logged_; }
  void on_restart(const bool& logged, Context&) { voted_ = logged_ = logged; }
  void on_message(phi::ProcessId from, Message message, Context& context) {
    if (message == Message::kVote) {
      context.output(1);
      return context.halt();
    }
    if (voted_) return;
    voted_ = true;
    if (way_ == "log-then-reply") logged_ = true;
    context.send(from, Message::kVote);
    if (way_ == "reply-then-log") logged_ = true;
  }

  PHI_FIELDS(voted_, logged_)

 private:
  std::string way_;
  bool voted_ = false;
  bool logged_ = false;
};

inline phi::Protocol<Elector> elector() {
  return phi::Protocol<Elector>("elector", "one vote, across a restart")
      .processes(3, 3)
      .option("case", "the order of disk and network",
              {"reply-then-log", "log-then-reply", "never-log"})
      .defaults([](phi::Setting& setting) { setting.budgets.restarts = 1; })
      .always("one-leader", "p1 and p2 do not both lead", [](const phi::World<Elector>& world) {
        return !world.decision(phi::ProcessId(0)) || !world.decision(phi::ProcessId(1));
      });
}

// WRONG: p1 tells its client and then the others. A crash between breaks uniform agreement.
class Announcer {
 public:
  using Message = int;
  using Output = int;
  using Context = phi::Context<Message, Output>;

  void on_start(Context& context) {
    if (context.self() != 0) return;
    context.output(1);
    context.broadcast(1);
  }
  void on_message(phi::ProcessId, int value, Context& context) {
    context.output(value);
    context.halt();
  }

  PHI_FIELDS(unused_)

 private:
  bool unused_ = false;
};

inline phi::Protocol<Announcer> announcer() {
  return phi::Protocol<Announcer>("announcer", "an output, and then a broadcast")
      .eventually("uniform", "if anyone has delivered, all who are up have",
                  [](const phi::World<Announcer>& world) {
                    for (const phi::ProcessId p : world.all()) {
                      for (const phi::ProcessId q : world.uncrashed()) {
                        if (world.decision(p) && !world.decision(q))
                          return world.fail(q, " lacks it");
                      }
                    }
                    return true;
                  });
}

}  // namespace cases
