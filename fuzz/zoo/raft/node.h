// Raft, after Ongaro and Ousterhout (2014), with the pre-vote and the leader's check of its quorum
// from Ongaro's thesis. It has no snapshots and no changes of membership.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>

#include "fuzz/zoo/common/bugs.h"
#include "fuzz/zoo/common/log.h"
#include "fuzz/zoo/raft/messages.h"
#include "phi/protocol.h"

namespace phi::zoo::raft {

class Node {
 public:
  using Message = raft::Message;
  using Output = LogEvent;
  using Context = phi::Context<Message, Output>;
  enum class Timer : std::uint8_t { kElection, kHeartbeat };
  enum class Role : std::uint8_t { kFollower, kPreCandidate, kCandidate, kLeader };

  struct Durable {
    int term;
    std::optional<ProcessId> vote;
    Log log;
    PHI_FIELDS(term, vote, log)
  };

  Node(ProcessId self, const Setting& setting);

  void on_start(Context& context);
  void on_message(ProcessId from, const Message& message, Context& context);
  void on_timer(Timer timer, Context& context);
  // Only a leader takes a request.
  void on_request(int request, Context& context);
  Durable durable() const;
  void on_restart(const Durable& durable, Context& context);

  bool leads() const { return role_ == Role::kLeader; }
  int term() const { return term_; }
  int commit() const { return commit_; }
  const Log& log() const { return log_; }

  Obsolete obsolete(ProcessId from, const Message& message) const;
  std::uint64_t abstract_state() const;
  std::string describe() const;
  PHI_FIELDS(term_, vote_, log_, role_, commit_, trusts_leader_, heard_, replies_, next_, match_)

 private:
  void handle(ProcessId from, const AskVote& ask, Context& context);
  void handle(ProcessId from, const Vote& vote, Context& context);
  void handle(ProcessId from, const Append& append, Context& context);
  void handle(ProcessId from, const Ack& ack, Context& context);

  void learn_term(int term, Context& context);
  void give_up_role();
  void follow(Context& context);
  void campaign(Role role, Context& context);
  void count_vote(ProcessId voter, Context& context);
  bool is_up_to_date(const AskVote& ask) const;

  void lead(Context& context);
  void check_quorum(Context& context);
  void replicate(ProcessSet followers, int most, Context& context);
  void advance_commit(Context& context);
  void apply_up_to(int index, Context& context);

  Bug bug_;
  std::size_t majority_;
  int batch_;
  bool no_op_;
  bool pre_vote_;
  bool check_quorum_;

  int term_ = 0;
  std::optional<ProcessId> vote_;
  Log log_;

  Role role_ = Role::kFollower;
  int commit_ = 0;
  // It leads, or has heard from a leader since its last timeout, and so grants no pre-vote.
  bool trusts_leader_ = false;
  // A candidate's voters, or those that have answered a leader since it last checked its quorum.
  ProcessSet heard_;
  std::size_t replies_ = 0;
  PerProcess<int> next_;
  PerProcess<int> match_;
};

}  // namespace phi::zoo::raft
