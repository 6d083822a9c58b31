// `eventually`, with a disk, with steady traffic and with a clock.
#pragma once

#include "props/cases/gate.h"

namespace cases {

// p2 stores a record, and must then say so.
//   dirty  WRONG: it syncs again while `dirty_` is set, and never clears that.
//   token  WRONG: the directory's sync has the file's token, so it is made again and again.
//   right  RIGHT.
class Flusher {
 public:
  enum : int { kFile, kDirectory };
  enum class Output : std::uint8_t { kBegun, kStored };
  using Message = int;
  using Context = phi::Context<Message, Output>;

  Flusher(phi::ProcessId, const phi::Setting& setting)
      : way_(setting.option("case")), gate_(setting) {}

  void on_start(Context& context) { Gate::send_packets(context); }
  void on_message(phi::ProcessId, int packet, Context& context) {
    if (!gate_.opens(packet)) return;
    context.output(Output::kBegun);
    context.disk().append("wal", "x");
    dirty_ = way_ == "dirty";
    context.disk().sync("wal", kFile);
  }
  void on_sync(int token, bool, Context& context) {
    if (dirty_) return context.disk().sync("wal", kFile);
    if (token == kFile) return context.disk().sync_directory(way_ == "token" ? kFile : kDirectory);
    context.output(Output::kStored);
  }

  PHI_FIELDS(gate_, dirty_)

 private:
  std::string way_;
  Gate gate_;
  bool dirty_ = false;
};

inline phi::Protocol<Flusher> flusher() {
  return gated<Flusher>("flusher", "a record is stored", {"dirty", "token", "right"})
      .eventually("stores", "what is begun is stored", [](const phi::World<Flusher>& world) {
        return has_output(world, 1, Flusher::Output::kStored) ||
               !has_output(world, 1, Flusher::Output::kBegun);
      });
}

// p1 holds a lock until its timer fires. p2 wants it. A timer that is set does fire.
//   at-once  RIGHT: p2 asks again as soon as it hears "busy".
//   token    RIGHT: a token goes round for ever, beside one request that p1 remembers.
//   later    RIGHT, and a control: p2 asks again on a timer.
class Waiter {
 public:
  enum class Message : std::uint8_t { kAsk, kBusy, kGrant, kToken };
  using Output = int;
  using Context = phi::Context<Message, Output>;

  Waiter(phi::ProcessId, const phi::Setting& setting) : way_(setting.option("case")) {}

  void on_start(Context& context) {
    if (context.self() == 0) return context.set_timer(0);
    context.broadcast(way_ == "token" ? Message::kToken : Message::kAsk);
  }
  void on_timer(std::size_t, Context& context) {
    if (context.self() != 0) return context.broadcast(Message::kAsk);
    free_ = true;
    if (way_ == "token") context.broadcast(Message::kGrant);
  }
  void on_message(phi::ProcessId, Message message, Context& context) {
    if (message == Message::kToken) context.broadcast(Message::kToken);
    if (message == Message::kAsk) context.broadcast(free_ ? Message::kGrant : Message::kBusy);
    if (message == Message::kGrant) context.output(1);
    if (message != Message::kBusy) return;
    way_ == "later" ? context.set_timer(0) : context.broadcast(Message::kAsk);
  }

  PHI_FIELDS(free_)

 private:
  std::string way_;
  bool free_ = false;
};

inline phi::Protocol<Waiter> waiter() {
  return phi::Protocol<Waiter>("waiter", "a lock is let go on a timer")
      .processes(2, 2)
      .option("case", "see the header", {"at-once", "token", "later"})
      .defaults([](phi::Setting& setting) { setting.budgets.duplicates = 0; })
      .eventually("granted", "p2 gets the lock",
                  [](const phi::World<Waiter>& world) { return has_output(world, 1, 1); });
}

// A lease of five ticks must be over some time. Real time does not stop.
//   lapses  RIGHT: the lease is a deadline, and needs no timer.
//   polls   RIGHT: the node looks at its clock on each turn of its loop.
class Lapser {
 public:
  using Message = int;
  using Output = int;
  using Context = phi::Context<Message, Output>;

  Lapser(phi::ProcessId, const phi::Setting& setting) : polls_(setting.option("case") == "polls") {}

  void on_start(Context& context) {
    until_ = context.now() + 5;
    if (polls_) context.send(context.self(), 0);
  }
  void on_message(phi::ProcessId, int, Context& context) {
    if (context.now() < until_) context.send(context.self(), 0);
  }
  phi::Ticks until() const { return until_; }

  PHI_FIELDS(until_)

 private:
  bool polls_;
  phi::Ticks until_ = 0;
};

inline phi::Protocol<Lapser> lapser() {
  return phi::Protocol<Lapser>("lapser", "a lease runs out")
      .processes(1, 1)
      .option("case", "see the header", {"lapses", "polls"})
      .defaults([](phi::Setting& setting) { setting.budgets.duplicates = 0; })
      .uses_clock(5)
      .eventually("lease-ends", "the lease is over", [](const phi::World<Lapser>& world) {
        const phi::ProcessId p(0);
        return world.now(p) >= world.node(p).until();
      });
}

}  // namespace cases
