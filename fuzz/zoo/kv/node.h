// A key-value store on Raft, after Ongaro's thesis (2014). Each subject has a file:
//
//   node.cc         events, and when a message may leave
//   election.cc     votes, and a follower's promise to its leader
//   replication.cc  entries, snapshots and commits
//   clients.cc      writes, and reads by read-index or by lease
//   membership.cc   changes of members, and transfer of leadership
//   wal.cc          the disk
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "fuzz/zoo/common/bugs.h"
#include "fuzz/zoo/kv/log.h"
#include "fuzz/zoo/kv/messages.h"
#include "fuzz/zoo/kv/store.h"
#include "fuzz/zoo/kv/wal.h"
#include "phi/properties.h"
#include "phi/protocol.h"

namespace phi::zoo::kv {

// For this many ticks after it has heard from a leader, a node helps nobody else to lead.
inline constexpr Ticks kPromise = 20;
inline constexpr Ticks kHeartbeat = 6;

class Node {
 public:
  using Message = kv::Message;
  using Output = properties::LogEvent<Entry>;
  using Operation = kv::Operation;
  using Reply = kv::Reply;
  using Context = phi::Context<Message, Output, Reply>;
  enum class Timer : std::uint8_t { kElection, kHeartbeat };
  enum class Role : std::uint8_t { kFollower, kCandidate, kLeader, kStopped };

  Node(ProcessId self, const Setting& setting);

  void on_start(Context& context);
  void on_restart(Context& context);
  void on_message(ProcessId from, const Message& message, Context& context);
  void on_timer(Timer timer, Context& context);
  void on_sync(int token, bool ok, Context& context);
  void on_call(CallId call, const Operation& operation, Context& context);
  // A request is an order of the operator, and a coin says which.
  void on_request(int request, Context& context);
  void on_coin(std::size_t side, Context& context);

  Role role() const { return role_; }
  bool leads() const { return role_ == Role::kLeader; }
  int term() const { return state_.ballot.term; }
  const Log& log() const { return state_.log; }
  int applied() const { return applied_; }

  // How many answers to other nodes wait for a sync.
  std::int64_t held_answers() const;

  Obsolete obsolete(ProcessId from, const Message& message) const;
  std::uint64_t abstract_state() const;
  std::string describe() const;
  PHI_FIELDS(state_, wal_, held_, covered_, store_, applied_, role_, promised_until_, voters_,
             blocks_a_candidate_, followers_, reads_, reads_begun_, handed_over_, flipping_)

 private:
  struct Held {
    ProcessId to;
    Message message;
    PHI_FIELDS(to, message)
  };
  // What a leader knows of a node, itself included.
  struct Follower {
    int next = 1;
    int match = 0;
    int reads_confirmed = 0;
    Ticks lease_until = 0;
    PHI_FIELDS(next, match, reads_confirmed, lease_until)
  };
  struct Read {
    int number = 0;
    CallId call;
    Reply reply;
    PHI_FIELDS(number, call, reply)
  };

  // node.cc
  void dispatch(ProcessId from, const Message& message, Context& context);
  void send_once_stored(ProcessId to, Message message);
  void persist(Context& context);
  void release(std::size_t count, Context& context);

  // election.cc
  void handle(ProcessId from, const AskVote& ask, Context& context);
  void handle(ProcessId from, const Vote& vote, Context& context);
  void learn_term(int term, Context& context);
  void follow(Context& context);
  Ticks now(const Context& context) const { return makes_promises_ ? context.now() : 0; }
  void promise(Context& context);
  void await_leader(Context& context) const;
  void await_outcome(Context& context) const;
  void stand(bool invited, Context& context);
  void lead(Context& context);

  // replication.cc
  void handle(ProcessId from, const Append& append, Context& context);
  void handle(ProcessId from, const Install& install, Context& context);
  void handle(ProcessId from, const Ack& ack, Context& context);
  bool accept_leader(ProcessId from, int term, Context& context);
  void acknowledge(ProcessId leader, const Ack& ack, Context& context);
  void restore(const Snapshot& snapshot, Context& context);
  void propose(Entry entry, Context& context);
  void replicate(Context& context);
  void replicate_to(ProcessId to, Context& context);
  void advance_commit(Context& context);
  void apply_committed(Context& context);
  bool has_committed_in_term() const { return log().term_at(state_.commit) == term(); }

  // clients.cc
  void read(CallId call, const Operation& get, Context& context);
  void apply(const Write& write, bool answer, Context& context);
  void note_support(ProcessId from, const Stamp& stamp, Context& context);
  void answer_confirmed_reads(Context& context);
  bool holds_lease(Ticks now) const;

  // membership.cc
  void handle(ProcessId from, const TakeOver& invitation, Context& context);
  void add_or_remove(ProcessId p, Context& context);
  void hand_over(ProcessId heir, Context& context);
  bool may_stand() const;
  bool change_is_pending() const { return log().last_change() > state_.commit; }

  // Whether a majority of the members is such that `holds(ProcessId, const Follower&)`.
  template <class Holds>
  bool majority(Holds holds) const {
    const ProcessSet members = log().members();
    ProcessSet found;
    for (const ProcessId p : members) {
      if (holds(p, followers_[p])) found.insert(p);
    }
    return is_majority(found, members);
  }

  ProcessId self_;
  Bug bug_;
  int snapshot_every_;
  // In ticks, and 0 if reads go by read-index alone.
  Ticks lease_;
  // Only a lease needs a clock. In stored traces, a node without one makes promises all the same.
  bool makes_promises_;
  std::uint32_t restarts_;

  Persistent state_;
  Wal wal_;
  // The batch that is under way stores all that the first `covered_` of these rely on.
  std::vector<Held> held_;
  std::size_t covered_ = 0;

  Store store_;
  int applied_ = 0;

  Role role_ = Role::kFollower;
  Ticks promised_until_ = 0;
  ProcessSet voters_;
  // Though no member, it has been asked for its vote, and had the newer log.
  bool blocks_a_candidate_ = false;

  PerProcess<Follower> followers_;
  std::vector<Read> reads_;
  int reads_begun_ = 0;
  bool handed_over_ = false;
  bool flipping_ = false;
};

// How long a leader may serve reads by itself after a majority has answered what it sent.
Ticks lease_length(const Setting& setting);

}  // namespace phi::zoo::kv
