#include "fuzz/zoo/raft/node.h"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

namespace phi::zoo::raft {
namespace {

// In heartbeats.
constexpr Ticks kElectionDelay = 3;

}  // namespace

Node::Node(ProcessId /*self*/, const Setting& setting)
    : bug_(bug_of(setting)),
      majority_(setting.processes / 2 + 1),
      batch_(setting.number("batch")),
      no_op_(setting.option("no-op") == "on"),
      pre_vote_(setting.option("pre-vote") == "on"),
      check_quorum_(setting.option("check-quorum") == "on"),
      next_(setting.processes),
      match_(setting.processes) {}

void Node::on_start(Context& context) { follow(context); }

Node::Durable Node::durable() const {
  return {bug_ == Bug::kTermNotPersisted ? 0 : term_,
          bug_ == Bug::kVoteNotPersisted ? std::nullopt : vote_, log_};
}

void Node::on_restart(const Durable& durable, Context& context) {
  term_ = durable.term;
  vote_ = durable.vote;
  log_ = durable.log;
  follow(context);
}

void Node::on_message(ProcessId from, const Message& message, Context& context) {
  std::visit([&](const auto& content) { handle(from, content, context); }, message);
}

void Node::on_timer(Timer timer, Context& context) {
  if (timer == Timer::kHeartbeat) {
    replicate(context.others(), 0, context);
    context.set_timer(Timer::kHeartbeat);
  } else if (leads()) {
    check_quorum(context);
  } else {
    campaign(pre_vote_ ? Role::kPreCandidate : Role::kCandidate, context);
  }
}

void Node::on_request(int request, Context& context) {
  if (!leads()) return;
  log_.append({term_, request});
  replicate(context.others(), batch_, context);
}

// Elections.

void Node::learn_term(int term, Context& context) {
  if (term <= term_) return;
  term_ = term;
  vote_.reset();
  if (leads() && bug_ == Bug::kDeposedLeaderUsesNewTerm) {
    replicate(context.others(), batch_, context);
  }
  // Others keep their timers, or a candidate that cannot win would hold off one that can.
  leads() ? follow(context) : give_up_role();
}

// What no handler will read again is cleared, so that a proof takes such nodes for one.
void Node::give_up_role() {
  trusts_leader_ = false;
  if (std::exchange(role_, Role::kFollower) == Role::kFollower) return;
  heard_.clear();
  replies_ = 0;
  next_.fill(0);
  if (bug_ != Bug::kMatchKept) match_.fill(0);
}

void Node::follow(Context& context) {
  if (leads()) context.cancel_timer(Timer::kHeartbeat);
  give_up_role();
  context.set_timer(Timer::kElection, kElectionDelay);
}

void Node::campaign(Role role, Context& context) {
  follow(context);
  role_ = role;
  const bool pre = role == Role::kPreCandidate;
  const AskVote ask{term_ + 1, pre, log_.last(), log_.last_term()};
  // The term and the vote are on the disk before anyone hears of them.
  if (!pre) {
    ++term_;
    vote_ = context.self();
  }
  context.broadcast(ask);
  heard_ = {context.self()};
  replies_ = 1;
}

bool Node::is_up_to_date(const AskVote& ask) const {
  if (bug_ == Bug::kVoteIgnoresLog) return true;
  if (bug_ == Bug::kVoteTooStrict && ask.last < log_.last()) return false;
  return std::pair(ask.last_term, ask.last) >= std::pair(log_.last_term(), log_.last());
}

void Node::handle(ProcessId from, const AskVote& ask, Context& context) {
  if (ask.pre) {
    if (bug_ == Bug::kPreVoteLowerTermDropped && ask.term < term_) return;
    const bool granted = ask.term > term_ && !trusts_leader_ && is_up_to_date(ask);
    return context.send(from, Vote{granted ? ask.term : term_, true, granted});
  }
  learn_term(ask.term, context);
  const bool free = !vote_ || *vote_ == from || (bug_ == Bug::kVoteForNodeZero && *vote_ == 0);
  const bool granted = ask.term == term_ && free && is_up_to_date(ask);
  if (granted) {
    vote_ = from;
    follow(context);
  }
  context.send(from, Vote{term_, false, granted});
}

void Node::handle(ProcessId from, const Vote& vote, Context& context) {
  if (!vote.granted) return learn_term(vote.term, context);
  if (role_ != (vote.pre ? Role::kPreCandidate : Role::kCandidate)) return;
  if (vote.term != (vote.pre ? term_ + 1 : term_) && bug_ != Bug::kStaleVoteCounted) return;
  count_vote(from, context);
}

void Node::count_vote(ProcessId voter, Context& context) {
  heard_.insert(voter);
  if ((bug_ == Bug::kVoteCountedTwice ? ++replies_ : heard_.size()) < majority_) return;
  role_ == Role::kPreCandidate ? campaign(Role::kCandidate, context) : lead(context);
}

void Node::lead(Context& context) {
  role_ = Role::kLeader;
  trusts_leader_ = pre_vote_;
  heard_ = {context.self()};
  next_.fill(log_.last() + 1);
  context.output(Elected{term_, log_.entries()});
  if (no_op_) log_.append({term_, 0});
  replicate(context.others(), batch_, context);
  context.set_timer(Timer::kHeartbeat);
  if (check_quorum_ && bug_ != Bug::kPartialLinkLivelock) {
    context.set_timer(Timer::kElection, kElectionDelay);
  } else {
    context.cancel_timer(Timer::kElection);
  }
}

void Node::check_quorum(Context& context) {
  if (heard_.size() < majority_) return follow(context);
  heard_ = {context.self()};
  context.set_timer(Timer::kElection, kElectionDelay);
}

// Replication.

void Node::replicate(ProcessSet followers, int most, Context& context) {
  for (const ProcessId to : followers) {
    const int previous = next_[to] - 1;
    Append append{term_, previous, log_.term_at(previous), commit_};
    for (int index = previous + 1; index <= std::min(previous + most, log_.last()); ++index) {
      append.entries[append.count++] = log_[index];
    }
    context.send(to, append);
  }
}

void Node::handle(ProcessId from, const Append& append, Context& context) {
  learn_term(append.term, context);
  if (append.term < term_) return context.send(from, Ack{term_, false, log_.last()});
  follow(context);
  trusts_leader_ = pre_vote_;
  if (append.previous > log_.last()) return context.send(from, Ack{term_, false, log_.last()});
  if (log_.term_at(append.previous) != append.previous_term) {
    return context.send(from, Ack{term_, false, std::min(commit_, append.previous - 1)});
  }
  if (bug_ == Bug::kVoteClearedWithinTerm) vote_.reset();
  if (bug_ == Bug::kLateAppendTruncates) cut(log_, append.previous, context);
  int matched = append.previous;
  for (std::size_t i = 0; i < append.count; ++i, ++matched) {
    if (log_.term_at(matched + 1) == append.entries[i].term) continue;
    cut(log_, matched, context);
    log_.append(append.entries[i]);
  }
  const int verified = bug_ == Bug::kCommitUnverifiedTail ? log_.last() : matched;
  apply_up_to(std::min(append.commit, verified), context);
  context.send(from, Ack{term_, true, matched});
}

void Node::handle(ProcessId from, const Ack& ack, Context& context) {
  learn_term(ack.term, context);
  if (!leads() || (ack.term < term_ && bug_ != Bug::kStaleAckCounted)) return;
  if (check_quorum_) heard_.insert(from);
  if (ack.matched) {
    // The bound matters only where a fault has let two nodes append in one term.
    match_[from] = std::clamp(ack.index, match_[from], log_.last());
    next_[from] = match_[from] + 1;
    advance_commit(context);
  } else {
    next_[from] = std::min(next_[from], ack.index + 1);
    match_[from] = std::min(match_[from], ack.index);
  }
  if (next_[from] <= log_.last()) replicate({from}, batch_, context);
}

void Node::advance_commit(Context& context) {
  for (int index = log_.last(); index > commit_; --index) {
    if (log_.term_at(index) != term_ && bug_ != Bug::kCommitOldTerm) return;
    std::size_t copies = 1;
    for (const ProcessId p : context.others()) copies += match_[p] >= index ? 1U : 0U;
    if (copies >= majority_) return apply_up_to(index, context);
  }
}

void Node::apply_up_to(int index, Context& context) {
  while (commit_ < index) {
    ++commit_;
    context.output(Applied{term_, commit_, log_[commit_]});
  }
}

// A term never falls, and a node that follows in a term never stands or leads in it.
Obsolete Node::obsolete(ProcessId /*from*/, const Message& message) const {
  const int term = std::visit([](const auto& content) { return content.term; }, message);
  if (term > term_ || bug_ == Bug::kTermNotPersisted) return Obsolete::kNo;
  bool matters = term == term_;
  if (const auto* vote = std::get_if<Vote>(&message)) {
    matters = vote->granted && ((matters && role_ == Role::kCandidate && !vote->pre) ||
                                bug_ == Bug::kStaleVoteCounted);
    return matters ? Obsolete::kNo : Obsolete::kIgnored;
  }
  if (std::holds_alternative<Ack>(message)) {
    if (bug_ == Bug::kStaleAckCounted) return Obsolete::kNo;
    return matters && role_ >= Role::kCandidate ? Obsolete::kNo : Obsolete::kIgnored;
  }
  const auto* ask = std::get_if<AskVote>(&message);
  return matters || (ask != nullptr && ask->pre) ? Obsolete::kNo : Obsolete::kAnswered;
}

std::uint64_t Node::abstract_state() const {
  const int counters = std::min(term_, 7) << 4 | std::min(commit_, 3) << 2;
  return log_.shape() << 8 | static_cast<std::uint64_t>(counters | static_cast<int>(role_));
}

std::string Node::describe() const {
  return fmt::format("{}, term {}, vote {}, log {}, commit {}", to_text(role_), term_,
                     to_text(vote_), log_.describe(), commit_);
}

}  // namespace phi::zoo::raft
