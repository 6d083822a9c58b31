// Zab, after Junqueira, Reed and Serafini (2011). A candidate gathers the histories of a majority,
// has a majority store the best of them, and only then proposes. Each epoch belongs to one process.
// As in ZooKeeper, the promised epoch and the history are in files of their own.
#include <fmt/format.h>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "fuzz/zoo/common/bugs.h"
#include "fuzz/zoo/common/log.h"
#include "fuzz/zoo/common/log_properties.h"
#include "fuzz/zoo/zab/versions.h"
#include "phi/protocol.h"

namespace phi::zoo::zab {
namespace {

// A first part of the log of the leader of `epoch`.
struct History {
  int epoch = 0;
  Log log;

  bool operator<(const History& other) const {
    return std::pair(epoch, log.last()) < std::pair(other.epoch, other.log.last());
  }
  std::string describe() const { return fmt::format("{} of epoch {}", log.describe(), epoch); }
  PHI_FIELDS(epoch, log)
};

struct ZabMessage {
  enum class Kind : std::uint8_t { kNewEpoch, kAckEpoch, kNewLeader, kPropose, kAck };
  Kind kind;
  int epoch;
  // A proposal has the whole log, so that it need not wait for the one before.
  History history = {};
  // In a proposal, the entries that are committed. In an ack, those that are synced.
  int count = 0;

  std::string describe() const {
    std::string text = fmt::format("{} {}", to_text(kind), epoch);
    if (kind == Kind::kNewEpoch) return text;
    if (kind == Kind::kAck) return fmt::format("{}, has {}", text, count);
    if (kind != Kind::kPropose) return fmt::format("{}, {}", text, history.describe());
    return fmt::format("{}, {}, commit {}", text, history.log.describe(), count);
  }
  PHI_FIELDS(kind, epoch, history, count)
};

class Zab {
 public:
  using Message = ZabMessage;
  using Output = LogEvent;
  using Context = phi::Context<Message, Output>;
  enum class Timer : std::uint8_t { kElection, kHeartbeat };
  enum class Role : std::uint8_t { kLooking, kFollower, kCandidate, kLeader };

  Zab(ProcessId self, const Setting& setting)
      : bug_(bug_of(setting)), self_(self), acked_(setting.processes) {}

  static void on_start(Context& context) { wait_for_leader(context); }
  void on_restart(Context& context) {
    history_ = recover_version<History>(context.disk(), kHistoryFile);
    promised_ = std::max(recover_version<int>(context.disk(), kEpochFile), history_.epoch);
    synced_ = history_.log.last();
    wait_for_leader(context);
  }

  void on_request(int request, Context& context) {
    if (role_ != Role::kLeader || !is_majority(in_step_)) return;
    history_.log.append({promised_, request});
    store_history(context);
    context.send_each(in_step_ - ProcessSet{self_}, {Kind::kPropose, promised_, history_, commit_});
  }

  void on_timer(Timer timer, Context& context) {
    if (timer == Timer::kHeartbeat) return send_history(context);
    int epoch = promised_ + 1;
    while (owner(epoch) != self_) ++epoch;
    promise(epoch, context);
    role_ = Role::kCandidate;
  }

  void on_message(ProcessId from, const Message& message, Context& context) {
    if (message.epoch < promised_) return;
    switch (message.kind) {
      case Kind::kNewEpoch:
        if (message.epoch > promised_) promise(message.epoch, context);
        return;
      case Kind::kAckEpoch:
        return count_promise(from, message.history, context);
      case Kind::kNewLeader:
      case Kind::kPropose:
        return follow(from, message, context);
      case Kind::kAck:
        return count_ack(from, message.count, context);
    }
  }

  void on_sync(int token, bool ok, Context& context) {
    if (!ok) return context.halt();
    const Sync sync = syncs_[static_cast<std::size_t>(token)];
    if (!sync.length) {
      if (sync.epoch != promised_) return;
      if (role_ != Role::kCandidate) {
        return context.send(owner(promised_), {Kind::kAckEpoch, promised_, history_});
      }
      context.send_each(context.others(), {Kind::kNewEpoch, promised_});
      return count_promise(self_, history_, context);
    }
    if (history_.epoch != promised_) return;
    // A sync that began before the history was replaced covers nothing of the new one.
    if (sync.epoch != history_.epoch && bug_ != Bug::kOldSyncCounted) return;
    synced_ = std::max(synced_, std::min(*sync.length, history_.log.last()));
    if (role_ == Role::kLeader) return count_ack(self_, synced_, context);
    context.send(owner(promised_), {Kind::kAck, promised_, {}, synced_});
  }

  std::string describe() const {
    return fmt::format("{} in epoch {}, {}, commit {}", to_text(role_), promised_,
                       history_.describe(), commit_);
  }
  PHI_FIELDS(promised_, history_, syncs_, synced_, commit_, role_, promisers_, best_, in_step_,
             acked_)

 private:
  using Kind = Message::Kind;
  static constexpr std::string_view kEpochFile = "epoch";
  static constexpr std::string_view kHistoryFile = "history";
  static constexpr int kNothing = -1;

  // What a sync covers: a history of that length, or else a promise.
  struct Sync {
    int epoch = 0;
    std::optional<int> length;
    PHI_FIELDS(epoch, length)
  };

  ProcessId owner(int epoch) const {
    return ProcessId(static_cast<std::size_t>(epoch - 1) % acked_.size());
  }
  bool is_majority(ProcessSet set) const { return 2 * set.size() > acked_.size(); }
  static void wait_for_leader(Context& context) {
    context.cancel_timer(Timer::kHeartbeat);
    context.set_timer(Timer::kElection, 4);
  }

  void begin_sync(std::string_view file, Sync sync, Context& context) {
    context.disk().sync(file, static_cast<int>(syncs_.size()));
    syncs_.push_back(sync);
  }
  void store_history(Context& context) {
    append_version(context.disk(), kHistoryFile, history_);
    begin_sync(kHistoryFile, {history_.epoch, history_.log.last()}, context);
  }

  void promise(int epoch, Context& context) {
    promised_ = epoch;
    role_ = Role::kLooking;
    promisers_.clear();
    best_ = {};
    append_version(context.disk(), kEpochFile, epoch);
    begin_sync(kEpochFile, {epoch, {}}, context);
    wait_for_leader(context);
  }

  void count_promise(ProcessId from, const History& history, Context& context) {
    if (role_ != Role::kCandidate) return;
    promisers_.insert(from);
    best_ = std::max(best_, history);
    if (!is_majority(promisers_)) return;
    role_ = Role::kLeader;
    in_step_.clear();
    acked_.fill(0);
    context.output(Elected{promised_, best_.log.entries()});
    replace_history({promised_, best_.log}, context);
    context.cancel_timer(Timer::kElection);
    send_history(context);
  }

  void send_history(Context& context) {
    for (const ProcessId p : context.others()) {
      context.send(p, in_step_.contains(p) ? Message{Kind::kPropose, promised_, history_, commit_}
                                           : Message{Kind::kNewLeader, promised_, history_});
    }
    context.set_timer(Timer::kHeartbeat);
  }

  void replace_history(const History& history, Context& context) {
    history_ = history;
    synced_ = kNothing;
    store_history(context);
  }

  void follow(ProcessId from, const Message& message, Context& context) {
    // With the fault, a node that has restarted does not know that it has been in step.
    const bool is_new = history_.epoch < message.epoch ||
                        (bug_ == Bug::kHistoryTakenAgain && role_ == Role::kLooking &&
                         message.kind == Kind::kNewLeader);
    promised_ = message.epoch;
    role_ = Role::kFollower;
    wait_for_leader(context);
    if (is_new) {
      replace_history(message.history, context);
    } else if (history_ < message.history) {
      history_ = message.history;
      store_history(context);
    } else if (synced_ != kNothing) {
      context.send(from, {Kind::kAck, promised_, {}, synced_});
    }
    apply_up_to(message.count, context);
  }

  void count_ack(ProcessId from, int count, Context& context) {
    if (role_ != Role::kLeader) return;
    in_step_.insert(from);
    acked_[from] = std::max(acked_[from], count);
    ProcessSet holders;
    for (const ProcessId p : in_step_) {
      if (acked_[p] >= count) holders.insert(p);
    }
    if (is_majority(holders)) apply_up_to(count, context);
  }

  void apply_up_to(int count, Context& context) {
    while (commit_ < count) {
      ++commit_;
      context.output(Applied{promised_, commit_, history_.log[commit_]});
    }
  }

  Bug bug_;
  ProcessId self_;
  int promised_ = 0;
  History history_;
  // By token.
  std::vector<Sync> syncs_;
  // The entries that are safe on disk, or kNothing while not even the history's epoch is.
  int synced_ = kNothing;
  int commit_ = 0;
  Role role_ = Role::kLooking;

  // The candidate.
  ProcessSet promisers_;
  History best_;

  // The leader. A process is in step once it has stored a history of this epoch.
  ProcessSet in_step_;
  PerProcess<int> acked_;
};

Protocol<Zab> zab_protocol() {
  Protocol<Zab> protocol("zab", "ZooKeeper's atomic broadcast, on a disk");
  protocol.processes(3, 9)
      .option("bug", "the fault to switch on", bug_ids("zab"))
      .defaults([](Setting& setting) {
        if (bug_of(setting) == Bug::kHistoryTakenAgain) setting.processes = 5;
        setting.budgets.requests = 4;
        setting.budgets.losses = 4;
        setting.budgets.restarts = 2;
        // A node syncs no directory, and trusts what it reads after a restart.
        setting.budgets.disk_errors = 0;
        setting.file_system = FileSystem::kOrdered;
      });
  add_log_properties(protocol);
  return protocol;
}

PHI_REGISTER(zab_protocol);

}  // namespace
}  // namespace phi::zoo::zab
