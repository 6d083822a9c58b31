// Protocols that are right on one kind of network and wrong on another.
#pragma once

#include <algorithm>
#include <string>

#include "phi/protocol.h"

namespace cases {

// p1 sends 1, 2 and 3 to p2, which outputs what it gets.
//   plain     It sends each once. RIGHT only without duplicates, reordering and loss.
//   resend    p2 takes only the next number, and acknowledges; p1 sends again at each timeout.
//   RIGHT
//             under any fault that ends.
//   give-up   WRONG under loss: p1 sends again only once.
//   impatient p1 sends once and reports an error unless all is acknowledged in 3 rounds. RIGHT only
//             in a synchronous setting.
class Channel {
 public:
  using Message = int;
  using Output = int;
  using Context = phi::Context<Message, Output>;
  static constexpr int kLast = 3;

  Channel(phi::ProcessId, const phi::Setting& setting) : way_(setting.option("case")) {}

  void on_start(Context& context) {
    if (context.self() != 0) return;
    for (int number = 1; number <= kLast; ++number) context.broadcast(number);
    if (way_ != "plain") context.set_timer(0, 3);
  }
  void on_message(phi::ProcessId, int number, Context& context) {
    if (way_ == "plain") return context.output(number);
    if (context.self() == 0) {
      done_ = std::max(done_, number);
      if (done_ == kLast) context.cancel_timer(0);
      return;
    }
    if (number == done_ + 1) context.output(++done_);
    context.broadcast(done_);
  }
  void on_timer(std::size_t, Context& context) {
    if (way_ == "impatient") return context.output(0);
    context.broadcast(done_ + 1);
    if (way_ == "resend") context.set_timer(0, 3);
  }

  PHI_FIELDS(done_)

 private:
  std::string way_;
  int done_ = 0;
};

inline phi::Protocol<Channel> channel() {
  using World = phi::World<Channel>;
  static const phi::ProcessId kSender(0);
  static const phi::ProcessId kReceiver(1);
  return phi::Protocol<Channel>("channel", "three numbers, in order and once each")
      .processes(2, 2)
      .option("case", "what the sender does", {"plain", "resend", "give-up", "impatient"})
      .option("timing", "whether timers wait for messages", {"free", "synchronous"})
      .defaults([](phi::Setting& setting) {
        setting.synchronous = setting.option("timing") == "synchronous";
        setting.budgets.duplicates = setting.budgets.reorderings = 0;
      })
      .always("in-order", "p2 outputs 1, 2, 3",
              [](const World& world) {
                int expected = 0;
                for (const int number : world.outputs(kReceiver)) {
                  if (number != ++expected) return world.fail(kReceiver, " outputs ", number);
                }
                return !world.decision(kSender) || world.fail(kSender, " has timed out");
              })
      .eventually("all-arrive", "if the links are up, p2 gets all", [](const World& world) {
        return !world.reaches(kSender, kReceiver) || !world.reaches(kReceiver, kSender) ||
               world.outputs(kReceiver).size() >= Channel::kLast;
      });
}

// p1 tells the others of a decision, over shared memory, and they output it.
//   broadcast  RIGHT: in shared memory it is all or nothing.
//   send-each  WRONG: p1 can crash after the first send.
//   relay      RIGHT: each passes it on before it outputs.
class Herald {
 public:
  using Message = int;
  using Output = int;
  using Context = phi::Context<Message, Output>;

  Herald(phi::ProcessId, const phi::Setting& setting) : way_(setting.option("case")) {}

  void on_start(Context& context) {
    if (context.self() != 0) return;
    way_ == "broadcast" ? context.broadcast(1) : context.send_each(context.others(), 1);
    decide(context);
  }
  void on_message(phi::ProcessId, int, Context& context) {
    if (way_ == "relay") context.send_each(context.others(), 1);
    decide(context);
  }

  PHI_FIELDS(decided_)

 private:
  void decide(Context& context) {
    decided_ = true;
    context.output(1);
    context.halt();
  }

  std::string way_;
  bool decided_ = false;
};

inline phi::Protocol<Herald> herald() {
  return phi::Protocol<Herald>("herald", "uniform delivery of one decision")
      .option("case", "how it is told", {"broadcast", "send-each", "relay"})
      .shared_memory()
      .judged_by_effects()
      .eventually("uniform", "if anyone has decided, all who are up have",
                  [](const phi::World<Herald>& world) {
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
