// Disks, clients, clocks and spares.
#pragma once

#include <algorithm>
#include <map>
#include <string>

#include "phi/protocol.h"

namespace cases {

// One process saves "ab" in a file and announces it. From then on the file must be there, and it
// must never be there in part.
//   replace         RIGHT: it syncs a new file, renames that, and syncs the directory. It repeats a
//                   sync that fails, which is WRONG once syncs can.
//   in-place        WRONG: a crash can tear the write.
//   early-rename    WRONG: the rename can reach the disk without the data.
//   early-announce  WRONG: the rename can be lost.
class Saver {
 public:
  using Message = int;
  using Output = bool;
  using Context = phi::Context<Message, Output>;

  Saver(phi::ProcessId, const phi::Setting& setting) : way_(setting.option("case")) {}

  void on_start(Context& context) {
    const char* file = way_ == "in-place" ? "file" : "new";
    context.disk().append(file, "ab");
    if (way_ == "early-rename") return on_sync(kData, true, context);
    context.disk().sync(file, way_ == "in-place" ? kLast : kData);
  }
  void on_sync(int token, bool ok, Context& context) {
    if (token == kData) {
      if (!ok) return context.disk().sync("new", kData);
      context.disk().rename("new", "file");
    }
    if (ok && (token == kLast || way_ == "early-announce")) return context.output(true);
    context.disk().sync_directory(kLast);
  }
  void on_message(phi::ProcessId, Message, Context&) {}
  void on_restart(Context&) { restarted = true; }

  bool restarted = false;
  PHI_FIELDS(restarted)

 private:
  static constexpr int kData = 0;
  static constexpr int kLast = 1;
  std::string way_;
};

inline phi::Protocol<Saver> saver() {
  return phi::Protocol<Saver>("saver", "a file is saved whole or not at all")
      .processes(1, 1)
      .option("case", "how it saves", {"replace", "in-place", "early-rename", "early-announce"})
      .defaults([](phi::Setting& setting) {
        setting.budgets.restarts = 1;
        setting.budgets.disk_errors = 0;
      })
      .always("saved", "a restart finds all of the file, or none if it was not announced",
              [](const phi::World<Saver>& world) {
                const phi::ProcessId p(0);
                if (!world.node(p).restarted || world.disk(p).read("file") == "ab") return true;
                return world.decision(p) == nullptr &&
                       std::ranges::count(world.disk(p).files(), "file") == 0;
              });
}

struct Count {
  using Operation = int;
  using Reply = int;
  Reply apply(const Operation& amount) { return value += amount; }
  int value = 0;
  PHI_FIELDS(value)
};

// A counter at p1, which tells p2 of each change.
//   once        RIGHT.
//   twice       WRONG: it applies a retry again.
//   stale       WRONG: p2 serves reads from what it has been told.
class Tally {
 public:
  using Message = int;
  using Output = int;
  using Operation = int;
  using Reply = int;
  using Context = phi::Context<Message, Output, Reply>;

  Tally(phi::ProcessId, const phi::Setting& setting) : way_(setting.option("case")) {}

  void on_start(Context&) {}
  void on_call(phi::CallId call, const Operation& amount, Context& context) {
    if (context.self() != 0) {
      return way_ == "stale" && amount == 0 ? context.reply(call, count_.value)
                                            : context.refuse(call);
    }
    if (way_ == "twice" || !replies_.contains(call.number)) {
      replies_[call.number] = count_.apply(amount);
      if (amount != 0) context.broadcast(count_.value);
    }
    context.reply(call, replies_[call.number]);
  }
  void on_message(phi::ProcessId, Message value, Context&) {
    count_.value = std::max(count_.value, value);
  }

  PHI_FIELDS(count_, replies_)

 private:
  std::string way_;
  Count count_;
  std::map<int, int> replies_;
};

inline phi::Protocol<Tally> tally() {
  return phi::Protocol<Tally>("tally", "a counter with clients")
      .processes(2, 2)
      .option("case", "how it counts", {"once", "twice", "stale"})
      .defaults([](phi::Setting& setting) { setting.budgets.calls = 3; })
      .operation("read", [](int) { return 0; })
      .operation("add", [](int) { return 1; })
      .linearizable<Count>();
}

// p1 pings p2, and suspects it after 10 ticks. That is RIGHT if a message takes 4 at most, even
// with a clock that is 20% fast. It is WRONG with 5, with 25%, or if p2 can be paused.
struct Watchman {
  using Message = int;
  using Output = bool;
  using Context = phi::Context<Message, Output>;

  void on_start(Context& context) {
    if (context.self() != 0) return;
    context.broadcast(0);
    context.set_timer(20, 10);
  }
  void on_message(phi::ProcessId from, Message, Context& context) {
    context.self() == 0 ? context.cancel_timer(20) : context.send(from, 0);
  }
  void on_timer(std::size_t, Context& context) { context.output(true); }
};

inline phi::Protocol<Watchman> watchman() {
  return phi::Protocol<Watchman>("watchman", "a timeout that rests on a bound")
      .processes(2, 2)
      .defaults([](phi::Setting& setting) {
        setting.budgets.duplicates = 0;
        setting.budgets.max_delay = 4;
        setting.budgets.pauses = 0;
      })
      .uses_clock(10)
      .always("trusted", "p2 is never suspected", [](const phi::World<Watchman>& world) {
        return world.decision(phi::ProcessId(0)) == nullptr;
      });
}

// Each member begins with a token, which it sends to itself and then to the last process. So there
// are as many tokens as members have started, unless one is lost or a spare joins with its own.
struct Juggler {
  using Message = bool;
  using Output = bool;
  using Context = phi::Context<Message, Output>;

  void on_start(Context& context) { context.send(context.self(), false); }
  void on_message(phi::ProcessId, Message passed, Context& context) {
    passed ? context.output(true) : context.send(phi::ProcessId(context.others().size()), true);
  }
};

inline phi::Protocol<Juggler> juggler() {
  return phi::Protocol<Juggler>("juggler", "tokens are in flight or have arrived")
      .processes(2, 2)
      .many_outputs()
      .defaults([](phi::Setting& setting) { setting.budgets.duplicates = 0; })
      .always("conserved", "no token is lost or made", [](const phi::World<Juggler>& world) {
        const std::size_t tokens =
            world.in_flight().size() + world.outputs(phi::ProcessId(1)).size();
        return !world.dormant().empty() ||
               tokens == (world.started() & world.setting().members()).size();
      });
}

}  // namespace cases
