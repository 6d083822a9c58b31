// Orders of disk and network. There are two processes and no crash budget, so each fault is a
// restart.
#pragma once

#include <memory>
#include <string>

#include "phi/protocol.h"

namespace cases {

// p1 asks p2 to store a value, and outputs once p2 has acknowledged it. After a restart p2 outputs
// whether it has the value.
//   ack-first      WRONG, unless the host stores before it sends.
//   disk-first     RIGHT.
//   late-ack       WRONG: the acknowledgement is the seventh send, and comes before the disk.
//   rewrite        WRONG: recovery clears the disk, sends, and only then writes the value back.
class Keeper {
 public:
  enum class Message { kStore, kAck, kNoise };
  using Output = bool;
  using Context = phi::Context<Message, Output>;

  Keeper(phi::ProcessId, const phi::Setting& setting) : way_(setting.option("case")) {}

  void on_start(Context& context) {
    if (context.self() == 0) context.broadcast(Message::kStore);
  }
  void on_message(phi::ProcessId from, Message message, Context& context) {
    if (message == Message::kAck) {
      context.output(true);
      context.halt();
    }
    if (message != Message::kStore || disk_) return;
    for (int i = 0; way_ == "late-ack" && i < 6; ++i) context.send(from, Message::kNoise);
    disk_ = way_ == "disk-first" || way_ == "rewrite";
    context.send(from, Message::kAck);
    disk_ = true;
  }
  bool durable() const { return disk_; }
  void on_restart(bool disk, Context& context) {
    if (context.self() == 0) return;
    if (way_ == "rewrite" && disk) context.broadcast(Message::kNoise);
    disk_ = disk;
  }

 protected:
  std::string way_;
  bool disk_ = false;
};

struct ListedKeeper : Keeper {
  using Keeper::Keeper;
  PHI_FIELDS(disk_)
};

// It cannot be copied, so a crash cannot put an earlier copy in its place.
struct SealedKeeper : ListedKeeper {
  using ListedKeeper::ListedKeeper;
  std::unique_ptr<int> seal;
};

template <class N>
phi::Protocol<N> keeping(std::string name) {
  return phi::Protocol<N>(std::move(name), "an acknowledged value must survive a restart")
      .processes(2, 2)
      .option("case", "the order of disk and network",
              {"ack-first", "disk-first", "late-ack", "rewrite"})
      .defaults([](phi::Setting& setting) {
        setting.budgets.restarts = setting.option("case") == "rewrite" ? 2 : 1;
        setting.budgets.duplicates = 0;
      })
      .always("kept", "what is acknowledged is on the disk", [](const phi::World<N>& world) {
        return !world.decision(phi::ProcessId(0)) || world.node(phi::ProcessId(1)).durable() ||
               world.fail("the value is lost");
      });
}
inline auto keeper() { return keeping<ListedKeeper>("keeper"); }
inline auto unlisted_keeper() { return keeping<Keeper>("unlisted-keeper"); }
inline auto sealed_keeper() { return keeping<SealedKeeper>("sealed-keeper"); }
inline auto hosted_keeper() {
  return keeping<ListedKeeper>("hosted-keeper").stores_before_sending();
}

// p1 must carry out a job, which is its output and is done at once, across a restart.
//   output-first  WRONG for `at-most-once`, RIGHT for `at-least-once`.
//   mark-first    The other way round.
class Worker {
 public:
  using Message = int;
  using Output = int;
  using Context = phi::Context<Message, Output>;

  Worker(phi::ProcessId, const phi::Setting& setting)
      : marks_first_(setting.option("case") == "mark-first") {}

  void on_start(Context& context) { on_restart(false, context); }
  void on_message(phi::ProcessId, int, Context&) {}
  bool durable() const { return done_; }
  void on_restart(bool done, Context& context) {
    done_ = done || marks_first_;
    if (!done) context.output(1);
    done_ = true;
  }

  PHI_FIELDS(done_)

 private:
  bool marks_first_;
  bool done_ = false;
};

inline phi::Protocol<Worker> worker() {
  using World = phi::World<Worker>;
  return phi::Protocol<Worker>("worker", "one job, across a restart")
      .processes(1, 1)
      .option("case", "the order of disk and output", {"output-first", "mark-first"})
      .defaults([](phi::Setting& setting) { setting.budgets.restarts = 1; })
      .prompt_outputs()
      .always("at-most-once", "the job is not done twice",
              [](const World& world) { return world.outputs(phi::ProcessId(0)).size() <= 1; })
      .eventually("at-least-once", "the job is done",
                  [](const World& world) { return world.decision(phi::ProcessId(0)) != nullptr; });
}

// WRONG: it gives up at its third start. Fewer restarts cannot show that.
class Veteran {
 public:
  using Message = int;
  using Output = int;
  using Context = phi::Context<Message, Output>;

  void on_start(Context&) {}
  void on_message(phi::ProcessId, int, Context&) {}
  int durable() const { return restarts_; }
  void on_restart(int restarts, Context& context) {
    restarts_ = restarts + 1;
    if (restarts_ == 2) context.output(1);
  }

  PHI_FIELDS(restarts_)

 private:
  int restarts_ = 0;
};

inline phi::Protocol<Veteran> veteran() {
  return phi::Protocol<Veteran>("veteran", "a bug that needs two restarts")
      .processes(1, 1)
      .always("no-error", "nobody reports an error", [](const phi::World<Veteran>& world) {
        return world.decision(phi::ProcessId(0)) == nullptr;
      });
}

}  // namespace cases
