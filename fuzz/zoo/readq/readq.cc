// A register on Raft. Reads wait in a queue at the leader; a follower is caught up one entry at a
// time, from the marks in its answers.
#include <fmt/format.h>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include "fuzz/zoo/common/bugs.h"
#include "phi/properties.h"
#include "phi/protocol.h"

namespace phi::zoo::readq {
namespace {

using Register = history::Register;

struct Entry {
  int term = 0;
  CallId write;  // Its number is the value; 0 in a leader's first entry.
  bool operator==(const Entry&) const = default;
  std::string describe() const {
    return write.number == 0 ? fmt::format("noop@{}", term)
                             : fmt::format("w{}@{}", write.number, term);
  }
  PHI_FIELDS(term, write)
};
using Log = std::vector<Entry>;

struct Ask {
  int term, last_term, last;
  std::string describe() const {
    return fmt::format("Ask(term {}, last {}@{})", term, last, last_term);
  }
  PHI_FIELDS(term, last_term, last)
};
struct Vote {
  int term;
  std::string describe() const { return fmt::format("Vote(term {})", term); }
  PHI_FIELDS(term)
};
struct Outdated {
  int term;
  std::string describe() const { return fmt::format("Outdated(term {})", term); }
  PHI_FIELDS(term)
};
struct Append {
  int term, after, after_term;
  std::optional<Entry> entry;
  int commit;
  std::string describe() const {
    return fmt::format("Append(term {}, {} after {}@{}, commit {})", term, to_text(entry), after,
                       after_term, commit);
  }
  PHI_FIELDS(term, after, after_term, entry, commit)
};
struct Marks {
  int term, last, last_term, from_you, commit;
  std::string describe() const {
    return fmt::format("Marks(term {}, last {}@{}, confirmed {}, commit {})", term, last, last_term,
                       from_you, commit);
  }
  PHI_FIELDS(term, last, last_term, from_you, commit)
};
struct WantIndex {
  int read;
  std::string describe() const { return fmt::format("WantIndex(read {})", read); }
  PHI_FIELDS(read)
};
struct Ping {
  int term, tag;
  std::string describe() const { return fmt::format("Ping(term {}, tag {})", term, tag); }
  PHI_FIELDS(term, tag)
};
struct Pong {
  int term, tag;
  std::string describe() const { return fmt::format("Pong(term {}, tag {})", term, tag); }
  PHI_FIELDS(term, tag)
};
struct Index {
  int read, index;
  std::string describe() const { return fmt::format("Index(read {}, index {})", read, index); }
  PHI_FIELDS(read, index)
};

struct Stored {
  int term = 0;
  std::optional<ProcessId> vote;
  Log log;
  PHI_FIELDS(term, vote, log)
};

class ReadQueue {
 public:
  using Message = std::variant<Ask, Vote, Outdated, Append, Marks, WantIndex, Ping, Pong, Index>;
  using Output = properties::LogEvent<Entry>;
  using Operation = Register::Operation;
  using Reply = Register::Reply;
  using Context = phi::Context<Message, Output, Reply>;
  enum class Timer : std::uint8_t { kElection, kHeartbeat, kReadAgain };
  enum class Role : std::uint8_t { kFollower, kCandidate, kLeader };

  ReadQueue(ProcessId self, const Setting& setting)
      : bug_(bug_of(setting)), self_(self), next_(setting.processes), match_(setting.processes) {}

  static void on_start(Context& context) { wait_for_leader(context); }
  Stored durable() const { return stored_; }
  void on_restart(const Stored& stored, Context& context) {
    stored_ = stored;
    wait_for_leader(context);
  }

  void on_call(CallId call, const Operation& operation, Context& context) {
    if (operation.kind == Operation::Kind::kRead && leader_) {
      reads_[call.number] = {call, -1};
      return ask_for_index(call.number, context);
    }
    if (role_ != Role::kLeader) return context.refuse(call);
    stored_.log.push_back({stored_.term, call});
    for (const ProcessId p : context.others()) replicate(p, context);
  }

  void on_timer(Timer timer, Context& context) {
    if (timer == Timer::kHeartbeat) {
      for (const ProcessId p : context.others()) replicate(p, context);
      context.set_timer(Timer::kHeartbeat, 1);
    } else if (timer == Timer::kReadAgain) {
      for (const auto& [read, state] : std::map(reads_)) {
        if (state.second < 0 && leader_) ask_for_index(read, context);
      }
    } else {
      stand(context);
    }
  }

  void on_message(ProcessId from, const Message& message, Context& context) {
    std::visit([&](const auto& held) { on(from, held, context); }, message);
  }

  bool leads() const { return role_ == Role::kLeader; }
  int last() const { return static_cast<int>(stored_.log.size()); }
  int commit() const { return commit_; }
  int term() const { return stored_.term; }

  std::string describe() const {
    return fmt::format("{} in term {}, {}, commit {}, {} queued", to_text(role_), stored_.term,
                       to_text(stored_.log), commit_, queue_.size());
  }
  PHI_FIELDS(stored_, role_, leader_, answered_, commit_, value_, from_leader_, next_, match_,
             queue_, pings_, reads_)

 private:
  struct Queued {
    int tag, read;
    ProcessId reader;
    int index;
    ProcessSet vouched;
    PHI_FIELDS(tag, read, reader, index, vouched)
  };

  bool is_majority(std::size_t count) const { return 2 * count > next_.size(); }
  const Entry& entry_at(int index) const {
    return stored_.log[static_cast<std::size_t>(index - 1)];
  }
  int term_at(int index) const { return index >= 1 && index <= last() ? entry_at(index).term : 0; }
  static void wait_for_leader(Context& context) { context.set_timer(Timer::kElection, 4); }

  // False for a message of an earlier term.
  bool see(int term, Context& context) {
    if (term <= stored_.term) return term == stored_.term;
    if (leads()) {
      context.cancel_timer(Timer::kHeartbeat);
      wait_for_leader(context);
    }
    enter(term);
    return true;
  }
  void enter(int term) {
    stored_.term = term;
    stored_.vote.reset();
    role_ = Role::kFollower;
    leader_.reset();
    from_leader_ = 0;
    queue_.clear();
  }
  bool follow(ProcessId from, int term, Context& context) {
    if (!see(term, context)) {
      context.send(from, Outdated{stored_.term});
      return false;
    }
    role_ = Role::kFollower;
    leader_ = from;
    wait_for_leader(context);
    return true;
  }

  void stand(Context& context) {
    enter(stored_.term + 1);
    stored_.vote = self_;
    role_ = Role::kCandidate;
    answered_ = {self_};
    wait_for_leader(context);
    context.send_each(context.others(), Ask{stored_.term, term_at(last()), last()});
  }
  void on(ProcessId from, const Ask& message, Context& context) {
    const bool fit =
        std::pair(message.last_term, message.last) >= std::pair(term_at(last()), last());
    if (!see(message.term, context) || !fit || stored_.vote.value_or(from) != from) return;
    stored_.vote = from;
    wait_for_leader(context);
    context.send(from, Vote{message.term});
  }
  void on(ProcessId from, const Vote& message, Context& context) {
    if (role_ != Role::kCandidate || message.term != stored_.term) return;
    answered_.insert(from);
    if (!is_majority(answered_.size())) return;
    role_ = Role::kLeader;
    leader_ = self_;
    context.output(properties::Elected<Entry>{stored_.term, stored_.log});
    stored_.log.push_back({stored_.term, {}});
    next_.fill(last());
    match_.fill(0);
    context.cancel_timer(Timer::kElection);
    on_timer(Timer::kHeartbeat, context);
  }
  void on(ProcessId /*from*/, const Outdated& message, Context& context) {
    see(message.term, context);
  }

  void replicate(ProcessId p, Context& context) {
    const int next = next_[p];
    context.send(p, Append{stored_.term, next - 1, term_at(next - 1),
                           next <= last() ? std::optional(entry_at(next)) : std::nullopt, commit_});
  }
  void on(ProcessId from, const Append& message, Context& context) {
    if (!follow(from, message.term, context)) return;
    if (message.after <= last() && term_at(message.after) == message.after_term) {
      const int end = message.after + (message.entry ? 1 : 0);
      const bool is_new = message.entry && term_at(end) != message.entry->term;
      if (is_new) {
        if (end <= last()) context.output(properties::Removed{end});
        stored_.log.resize(static_cast<std::size_t>(message.after));
        stored_.log.push_back(*message.entry);
      }
      from_leader_ = std::max(from_leader_, end);
      apply(std::min(message.commit, end), context);
    }
    context.send(from, Marks{stored_.term, last(), term_at(last()), from_leader_, commit_});
  }
  void on(ProcessId from, const Marks& message, Context& context) {
    if (!see(message.term, context) || !leads()) return;
    const bool is_prefix = message.last <= last() && term_at(message.last) == message.last_term;
    const int shared = is_prefix              ? message.last
                       : message.from_you > 0 ? message.from_you
                                              : message.commit;
    next_[from] = shared + 1;
    match_[from] = std::max(match_[from], shared);
    std::size_t copies = 1;
    for (const ProcessId p : context.others()) copies += match_[p] >= shared ? 1U : 0U;
    if (is_majority(copies) && term_at(shared) == stored_.term) apply(shared, context);
    if (shared < last()) replicate(from, context);
  }
  void apply(int up_to, Context& context) {
    while (commit_ < up_to) {
      const Entry entry = entry_at(++commit_);
      context.output(properties::Applied<Entry>{stored_.term, commit_, entry});
      if (entry.write.number == 0) continue;
      value_ = entry.write.number;
      if (leads() && entry.term == stored_.term) context.reply(entry.write, Reply::ok());
    }
    std::erase_if(reads_, [&](const auto& read) {
      const auto& [call, index] = read.second;
      if (index < 0 || index > commit_) return false;
      context.reply(call, Reply::of(value_));
      return true;
    });
  }

  void ask_for_index(int read, Context& context) {
    context.set_timer(Timer::kReadAgain, 2);
    if (leads()) return on(self_, WantIndex{read}, context);
    context.send(*leader_, WantIndex{read});
  }
  void on(ProcessId from, const WantIndex& message, Context& context) {
    if (!leads() || term_at(commit_) != stored_.term) return;
    auto queued = std::ranges::find(queue_, message.read, &Queued::read);
    if (queued == queue_.end()) {
      // A read's own number comes again if it is queued again, so an old pong can vouch for it.
      const int tag = bug_ == Bug::kContextReused ? message.read : ++pings_;
      queued = queue_.insert(queued, {tag, message.read, from, commit_, {self_}});
    }
    context.send_each(context.others(), Ping{stored_.term, queued->tag});
  }
  void on(ProcessId from, const Ping& message, Context& context) {
    if (follow(from, message.term, context)) context.send(from, Pong{stored_.term, message.tag});
  }
  // A majority for one read vouches for all that were queued before it.
  void on(ProcessId from, const Pong& message, Context& context) {
    if (!see(message.term, context)) return;
    const auto queued = std::ranges::find(queue_, message.tag, &Queued::tag);
    if (queued == queue_.end()) return;
    queued->vouched.insert(from);
    if (!is_majority(queued->vouched.size())) return;
    const std::vector<Queued> done(queue_.begin(), queued + 1);
    queue_.erase(queue_.begin(), queued + 1);
    for (const Queued& each : done) {
      const Index index{each.read, each.index};
      each.reader == self_ ? on(self_, index, context) : context.send(each.reader, index);
    }
  }
  void on(ProcessId /*from*/, const Index& message, Context& context) {
    if (!reads_.contains(message.read)) return;
    reads_[message.read].second = message.index;
    apply(commit_, context);
  }

  Bug bug_;
  ProcessId self_;
  Stored stored_;
  Role role_ = Role::kFollower;
  std::optional<ProcessId> leader_;
  ProcessSet answered_;
  int commit_ = 0;
  Register::Value value_;
  int from_leader_ = 0;  // How far this term's leader has confirmed the log.
  PerProcess<int> next_, match_;
  std::vector<Queued> queue_;
  int pings_ = 0;
  std::map<int, std::pair<CallId, int>> reads_;  // With the index to wait for, or -1.
};

bool all_catch_up(const World<ReadQueue>& world) {
  for (const ProcessId leader : world.uncrashed()) {
    if (!world.node(leader).leads()) continue;
    for (const ProcessId p : world.uncrashed()) {
      if (world.node(p).term() == world.node(leader).term() &&
          world.node(p).commit() == world.node(leader).last())
        continue;
      return world.fail(p, " has applied ", world.node(p).commit(), " of the ",
                        world.node(leader).last(), " entries of ", leader);
    }
    return true;
  }
  return world.fail("nobody leads");
}

Protocol<ReadQueue> readq_protocol() {
  Protocol<ReadQueue> protocol("readq", "a register on Raft, with queued reads");
  protocol.processes(3, 5)
      .option("bug", "the fault to switch on", bug_ids("readq"))
      .defaults([](Setting& setting) {
        setting.budgets.calls = 8;
        setting.budgets.retries = 0;
        setting.budgets.losses = 4;
        setting.budgets.restarts = 2;
      })
      .stores_before_sending()
      .operation("read", [](int) { return Register::Operation::read(); })
      .operation("write", [](int call) { return Register::Operation::write(call); })
      .linearizable<Register>()
      .eventually("all-catch-up", "all running nodes apply a leader's whole log", all_catch_up);
  properties::add_log_safety(protocol);
  return protocol;
}

PHI_REGISTER(readq_protocol);

}  // namespace
}  // namespace phi::zoo::readq
