// An atomic register, after Attiya, Bar-Noy and Dolev (1995), whose replicas store only their
// incarnation: how often they have restarted. They recover from each other, with the crash vectors
// of Michael, Ports, Sharma and Szekeres (2017). Each also coordinates one call at a time.
#include <fmt/format.h>

#include <algorithm>
#include <cstdint>
#include <optional>
#include <string>
#include <utility>

#include "fuzz/zoo/common/bugs.h"
#include "phi/protocol.h"

namespace phi::zoo {
namespace {

// Version 0 stands for nothing. Each write has a value of its own, so that can break a tie.
struct Versioned {
  int version = 0;
  int value = 0;

  bool operator<(const Versioned& other) const {
    return std::pair(version, value) < std::pair(other.version, other.value);
  }
  std::string describe() const {
    return version == 0 ? "nothing" : fmt::format("{}@{}", value, version);
  }
  PHI_FIELDS(version, value)
};

// A query, a store and a recovery are all one round: each replica keeps the newer of its own value
// and the one in the request, and answers with that.
struct AbdMessage {
  enum class Kind : std::uint8_t { kRequest, kAnswer };
  Kind kind;
  // The coordinator's incarnation, and the number of the round within that.
  int incarnation;
  int round;
  Versioned value;
  // In an answer, the latest incarnation of each process that the replica knows of.
  PerProcess<int> crash_vector = {};

  std::string describe() const {
    const std::string text =
        fmt::format("{} {}.{}, {}", to_text(kind), incarnation, round, value.describe());
    return kind == Kind::kRequest ? text : text + ", vector " + to_text(crash_vector);
  }
  PHI_FIELDS(kind, incarnation, round, value, crash_vector)
};

class Abd {
 public:
  using Message = AbdMessage;
  using Output = int;
  using Operation = history::Register::Operation;
  using Reply = history::Register::Reply;
  using Context = phi::Context<Message, Output, Reply>;
  enum class Timer : std::uint8_t { kResend };
  enum class Phase : std::uint8_t { kIdle, kQuery, kStore, kRecovery };

  Abd(ProcessId self, const Setting& setting)
      : bug_(bug_of(setting)),
        self_(self),
        crash_vector_(setting.processes),
        heard_of_(setting.processes) {}

  void on_start(Context& /*context*/) {}
  int durable() const { return crash_vector_[self_]; }
  void on_restart(const int& incarnation, Context& context) {
    crash_vector_[self_] = incarnation + 1;
    begin(Phase::kRecovery, {}, context);
  }

  void on_call(CallId call, const Operation& operation, Context& context) {
    if (phase_ != Phase::kIdle) return context.refuse(call);
    call_ = call;
    to_write_ = operation.value;
    begin(Phase::kQuery, {}, context);
  }

  void on_timer(Timer /*timer*/, Context& context) { ask(context); }

  void on_message(ProcessId from, const Message& message, Context& context) {
    if (message.kind == Kind::kAnswer) return count(from, message, context);
    if (phase_ == Phase::kRecovery) return;
    value_ = std::max(value_, message.value);
    // With the fault, any sender that has ever restarted is taken at its word.
    const int known = bug_ == Bug::kIncarnationRolledBack ? 0 : crash_vector_[from];
    if (from != self_ && message.incarnation > known) crash_vector_[from] = message.incarnation;
    context.send(from, {Kind::kAnswer, message.incarnation, message.round, value_, crash_vector_});
  }

  // Rounds only rise, and so do incarnations.
  Obsolete obsolete(ProcessId /*from*/, const Message& message) const {
    const int first_open = phase_ == Phase::kIdle ? round_ + 1 : round_;
    const bool is_over =
        std::pair(message.incarnation, message.round) < std::pair(crash_vector_[self_], first_open);
    return message.kind == Kind::kAnswer && is_over ? Obsolete::kIgnored : Obsolete::kNo;
  }

  std::string describe() const {
    return fmt::format("{}, holds {}, vector {}", to_text(phase_), value_.describe(),
                       to_text(crash_vector_));
  }
  PHI_FIELDS(value_, crash_vector_, phase_, round_, newest_, quorum_, heard_of_, call_, to_write_)

 private:
  using Kind = Message::Kind;

  void begin(Phase phase, Versioned value, Context& context) {
    phase_ = phase;
    ++round_;
    newest_ = value;
    quorum_.clear();
    heard_of_.fill(0);
    ask(context);
  }

  void ask(Context& context) {
    ProcessSet replicas = context.others();
    if (phase_ != Phase::kRecovery) replicas.insert(self_);
    const Versioned value = phase_ == Phase::kStore ? newest_ : Versioned{};
    context.send_each(replicas - quorum_, {Kind::kRequest, crash_vector_[self_], round_, value});
    context.set_timer(Timer::kResend);
  }

  // A replica that has restarted since it answered may have lost what it vouched for. So an answer
  // counts only while none in the round tells of a later incarnation of its sender.
  void count(ProcessId from, const Message& answer, Context& context) {
    if (phase_ == Phase::kIdle || answer.incarnation != crash_vector_[self_] ||
        answer.round != round_)
      return;
    for (const ProcessId p : context.others() | ProcessSet{self_}) {
      if (answer.crash_vector[p] <= heard_of_[p]) continue;
      heard_of_[p] = answer.crash_vector[p];
      quorum_.erase(p);
    }
    if (answer.crash_vector[from] < heard_of_[from]) return;
    quorum_.insert(from);
    if (phase_ != Phase::kStore) newest_ = std::max(newest_, answer.value);
    if (2 * quorum_.size() > crash_vector_.size()) conclude(context);
  }

  void conclude(Context& context) {
    if (phase_ == Phase::kQuery) {
      // A read stores what it has found, so that no later read finds less.
      return begin(Phase::kStore, to_write_ ? Versioned{newest_.version + 1, *to_write_} : newest_,
                   context);
    }
    context.cancel_timer(Timer::kResend);
    if (std::exchange(phase_, Phase::kIdle) == Phase::kRecovery) {
      value_ = std::max(value_, newest_);
      if (bug_ != Bug::kCrashVectorNotRecovered) crash_vector_ = heard_of_;
    } else if (to_write_) {
      context.reply(call_, Reply::ok());
    } else {
      context.reply(call_, newest_.version == 0 ? Reply::of({}) : Reply::of(newest_.value));
    }
    // So that nodes which differ only in how their last round went are in one state.
    newest_ = {};
    quorum_.clear();
    heard_of_.fill(0);
    call_ = {};
    to_write_.reset();
  }

  Bug bug_;
  ProcessId self_;

  // The replica.
  Versioned value_;
  PerProcess<int> crash_vector_;

  // The coordinator. It goes by the answers alone, as a client on another machine would.
  Phase phase_ = Phase::kIdle;
  int round_ = 0;
  Versioned newest_;
  ProcessSet quorum_;
  PerProcess<int> heard_of_;
  CallId call_;
  std::optional<int> to_write_;
};

Protocol<Abd> abd_protocol() {
  Protocol<Abd> protocol("abd", "an atomic register, with recovery of a lost value");
  protocol.processes(3, 9)
      .option("bug", "the fault to switch on", bug_ids("abd"))
      .defaults([](Setting& setting) {
        setting.budgets.calls = 8;
        // A write that is sent again would take effect twice.
        setting.budgets.retries = 0;
        setting.budgets.losses = 8;
        setting.budgets.restarts = 3;
      })
      .operation("read", [](int) { return Abd::Operation::read(); })
      .operation("write", [](int call) { return Abd::Operation::write(call); })
      .obsolete(&Abd::obsolete)
      .bounded_by_budgets()
      .linearizable<history::Register>();
  return protocol;
}

PHI_REGISTER(abd_protocol);

}  // namespace
}  // namespace phi::zoo
