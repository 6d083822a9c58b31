// A partition of Kafka. p1 is the controller, which stores who leads and which brokers are in sync
// (the ISR). An entry is committed once all of those have it, so any of them can lead next. A
// broker stores only its life, which counts its restarts: its log does not survive one.
#include <fmt/format.h>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <variant>

#include "fuzz/zoo/common/bugs.h"
#include "fuzz/zoo/common/log.h"
#include "fuzz/zoo/common/log_properties.h"
#include "phi/protocol.h"

namespace phi::zoo::isr {
namespace {

constexpr ProcessId kController(0);
// A smaller ISR commits nothing, as with min.insync.replicas.
constexpr std::size_t kMinInSync = 2;

// What the controller stores, and tells the brokers.
struct Metadata {
  // The stamp rises with every change, the version with the ISR, and the epoch with the leader.
  int stamp = 0, version = 0, epoch = 0;
  std::optional<ProcessId> leader;
  ProcessSet isr;
  PerProcess<int> lives;

  std::string describe() const {
    return fmt::format("epoch {} of {}, isr {} v{}, lives {}", epoch, to_text(leader), to_text(isr),
                       version, to_text(lives));
  }
  PHI_FIELDS(stamp, version, epoch, leader, isr, lives)
};

struct Heartbeat {
  int life, stamp;
  std::string describe() const { return fmt::format("heartbeat of life {}", life); }
  PHI_FIELDS(life, stamp)
};

// The leader asks to add a broker to that version of the ISR, or to remove it.
struct Alter {
  int version;
  bool adds;
  ProcessId broker;
  int life;
  bool operator==(const Alter&) const = default;
  std::string describe() const {
    return fmt::format("{} {} of life {}, v{}", adds ? "add" : "remove", to_text(broker), life,
                       version);
  }
  PHI_FIELDS(version, adds, broker, life)
};

struct Refusal {
  Alter alter;
  std::string describe() const { return "refusal to " + alter.describe(); }
  PHI_FIELDS(alter)
};

// It also tells the leader how many of its entries the follower has.
struct Fetch {
  int epoch, life, end;
  std::string describe() const {
    return fmt::format("fetch after {} in epoch {}, life {}", end, epoch, life);
  }
  PHI_FIELDS(epoch, life, end)
};

struct Records {
  int epoch;
  Log log;
  int commit;
  std::string describe() const {
    return fmt::format("records {} in epoch {}, commit {}", log.describe(), epoch, commit);
  }
  PHI_FIELDS(epoch, log, commit)
};

class Isr {
 public:
  using Message = std::variant<Metadata, Heartbeat, Alter, Refusal, Fetch, Records>;
  using Output = LogEvent;
  using Context = phi::Context<Message, Output>;
  enum class Timer : std::uint8_t { kSession, kTick, kLag };

  Isr(ProcessId self, const Setting& setting)
      : bug_(bug_of(setting)), self_(self), followers_(setting.processes) {
    known_.isr = ProcessSet::all(setting.processes) - ProcessSet{kController};
    known_.lives = PerProcess<int>(setting.processes);
  }

  void on_start(Context& context) {
    if (self_ == kController) return elect(context);
    context.set_timer(Timer::kTick);
  }
  std::pair<int, std::optional<Metadata>> durable() const {
    return {life_, self_ == kController ? std::optional(known_) : std::nullopt};
  }
  void on_restart(const std::pair<int, std::optional<Metadata>>& stored, Context& context) {
    life_ = stored.first + 1;
    if (self_ != kController) return on_timer(Timer::kTick, context);
    known_ = stored.second.value_or(known_);
    context.set_timer(Timer::kSession, 4);
  }

  void on_request(int request, Context& context) {
    if (!leads()) return;
    log_.append({known_.epoch, request});
    context.set_timer(Timer::kLag, 3);
    advance(context);
    context.send_each(known_.isr - ProcessSet{self_}, Records{known_.epoch, log_, commit_});
  }

  void on_timer(Timer timer, Context& context) {
    if (timer == Timer::kSession) {
      // The last member stays, since nobody else is known to have all that is committed.
      if (!known_.leader || known_.isr.size() == 1) return;
      known_.isr.erase(*known_.leader);
      elect(context);
    } else if (timer == Timer::kTick) {
      context.send(kController, Heartbeat{life_, known_.stamp});
      if (pending_) context.send(kController, *pending_);
      fetch(context);
      context.set_timer(Timer::kTick);
    } else if (leads() && commit_ < log_.last()) {
      for (const ProcessId p : known_.isr - ProcessSet{self_}) {
        if (followers_[p].end < log_.last()) ask(false, p, context);
      }
      context.set_timer(Timer::kLag, 3);
    }
  }

  void on_message(ProcessId from, const Message& message, Context& context) {
    std::visit([&](const auto& held) { on(from, held, context); }, message);
  }

  std::string describe() const {
    if (self_ == kController) return known_.describe();
    return fmt::format("{} in epoch {}, life {}, {}, commit {}", leads() ? "leader" : "follower",
                       known_.epoch, life_, log_.describe(), commit_);
  }
  PHI_FIELDS(known_, life_, log_, matched_, commit_, inherited_, followers_, pending_)

 private:
  struct Follower {
    int life = 0, end = 0;
    PHI_FIELDS(life, end)
  };

  bool leads() const { return known_.leader == self_; }

  void publish(Context& context) {
    ++known_.stamp;
    context.send_each(context.others(), known_);
  }
  void elect(Context& context) {
    ++known_.version;
    ++known_.epoch;
    known_.leader = known_.isr.size() == 0 ? std::nullopt : std::optional(*known_.isr.begin());
    context.set_timer(Timer::kSession, 4);
    publish(context);
  }
  void on(ProcessId from, const Heartbeat& heartbeat, Context& context) {
    if (heartbeat.life > known_.lives[from]) {
      known_.lives[from] = heartbeat.life;
      if (known_.isr.contains(from)) ++known_.version;
      known_.isr.erase(from);
      return known_.leader == from ? elect(context) : publish(context);
    }
    if (known_.leader == from) context.set_timer(Timer::kSession, 4);
    if (heartbeat.stamp < known_.stamp) context.send(from, known_);
  }
  void on(ProcessId from, const Alter& alter, Context& context) {
    // The leader will see from the metadata whether an earlier copy was granted.
    if (alter.version != known_.version) return;
    if (is_void(alter)) return context.send(from, Refusal{alter});
    alter.adds ? known_.isr.insert(alter.broker) : known_.isr.erase(alter.broker);
    ++known_.version;
    publish(context);
  }
  // The controller will never grant it.
  bool is_void(const Alter& alter) const {
    return alter.version < known_.version ||
           (alter.adds && alter.life < known_.lives[alter.broker]);
  }

  void on(ProcessId /*from*/, const Metadata& metadata, Context& context) {
    // What was meant for an earlier life may count on a log that is gone.
    if (metadata.stamp <= known_.stamp || metadata.lives[self_] != life_) return;
    const bool is_new_epoch = metadata.epoch > known_.epoch;
    known_ = metadata;
    if (pending_ && is_void(*pending_)) pending_.reset();
    if (is_new_epoch) {
      matched_ = 0;
      inherited_ = log_.last();
      followers_.fill({});
      if (leads()) {
        context.output(Elected{known_.epoch, log_.entries()});
        context.set_timer(Timer::kLag, 3);
      }
      fetch(context);
    }
    if (leads()) advance(context);
  }

  void fetch(Context& context) {
    if (known_.leader && !leads())
      context.send(*known_.leader, Fetch{known_.epoch, life_, matched_});
  }
  void on(ProcessId /*from*/, const Records& records, Context& context) {
    if (records.epoch != known_.epoch) return;
    if (records.log.last() > matched_) {
      const auto& ours = log_.entries();
      const auto shared = std::ranges::mismatch(ours, records.log.entries()).in1 - ours.begin();
      cut(log_, static_cast<int>(shared), context);
      log_ = records.log;
      matched_ = log_.last();
      fetch(context);
    }
    apply_up_to(records.commit, context);
  }

  void on(ProcessId from, const Fetch& request, Context& context) {
    // A fetch of an earlier epoch tells of a log that may since have been cut.
    if (!leads() || (request.epoch != known_.epoch && bug_ != Bug::kStaleFetchCounted)) return;
    Follower& follower = followers_[from];
    if (request.life > follower.life) follower = {request.life, 0};
    if (request.life < follower.life) return;
    follower.end = std::max(follower.end, request.end);
    advance(context);
    // An earlier leader may have committed any inherited entry.
    if (!known_.isr.contains(from) && follower.end >= std::max(commit_, inherited_)) {
      ask(true, from, context);
    }
    if (request.end < log_.last()) context.send(from, Records{known_.epoch, log_, commit_});
  }
  void ask(bool adds, ProcessId broker, Context& context) {
    const Alter alter{known_.version, adds, broker, followers_[broker].life};
    if (pending_ || is_void(alter)) return;
    pending_ = alter;
    context.send(kController, alter);
  }
  void on(ProcessId /*from*/, const Refusal& refusal, Context& /*context*/) {
    // A refusal leaves the version as it is, so that alone does not say which change is meant.
    if (!pending_ || refusal.alter.version != pending_->version) return;
    if (refusal.alter == *pending_ || bug_ == Bug::kOldRefusalCounted) pending_.reset();
  }

  // A broker that the leader has asked to add may be in the ISR already.
  void advance(Context& context) {
    if (known_.isr.size() < kMinInSync) return;
    ProcessSet awaited = known_.isr - ProcessSet{self_};
    if (pending_) awaited.insert(pending_->broker);
    int end = log_.last();
    for (const ProcessId p : awaited) end = std::min(end, followers_[p].end);
    apply_up_to(end, context);
  }
  void apply_up_to(int end, Context& context) {
    while (commit_ < end) {
      ++commit_;
      context.output(Applied{known_.epoch, commit_, log_[commit_]});
    }
  }

  Bug bug_;
  ProcessId self_;
  Metadata known_;

  // A broker. Its first `matched_` entries are known to be those of this epoch's leader.
  int life_ = 0;
  Log log_;
  int matched_ = 0;
  int commit_ = 0;

  // The leader.
  int inherited_ = 0;
  PerProcess<Follower> followers_;
  std::optional<Alter> pending_;
};

Protocol<Isr> isr_protocol() {
  Protocol<Isr> protocol("isr", "Kafka's replication to the brokers that are in sync");
  protocol.processes(4, 9)
      .option("bug", "the fault to switch on", bug_ids("isr"))
      .defaults([](Setting& setting) {
        setting.budgets.requests = 4;
        setting.budgets.losses = 4;
        setting.budgets.restarts = 2;
      })
      .stores_before_sending();
  add_log_properties(protocol);
  return protocol;
}

PHI_REGISTER(isr_protocol);

}  // namespace
}  // namespace phi::zoo::isr
