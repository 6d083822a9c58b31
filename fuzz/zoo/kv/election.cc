#include <tuple>
#include <utility>

#include "fuzz/zoo/kv/node.h"
#include "phi/base/random.h"

namespace phi::zoo::kv {

void Node::handle(ProcessId from, const AskVote& ask, Context& context) {
  // A lease rests on this. It also keeps a removed node from disturbing the others.
  if (!ask.invited && (leads() || now(context) < promised_until_)) return;
  learn_term(ask.term, context);
  const bool behind =
      std::tuple(ask.last_term, ask.last) < std::tuple(log().last_term(), log().last());
  const bool granted = !behind && ask.term == term() && state_.ballot.vote.value_or(from) == from;
  if (behind && !may_stand() && !std::exchange(blocks_a_candidate_, true)) await_outcome(context);
  if (granted) {
    state_.ballot.vote = from;
    await_outcome(context);
  }
  send_once_stored(from, Vote{term(), granted});
}

void Node::handle(ProcessId from, const Vote& vote, Context& context) {
  learn_term(vote.term, context);
  if (role_ != Role::kCandidate || vote.term != term() || !vote.granted) return;
  voters_.insert(from);
  if (is_majority(voters_, log().members())) lead(context);
}

void Node::learn_term(int term, Context& context) {
  if (term <= this->term()) return;
  state_.ballot = {term, std::nullopt};
  follow(context);
}

void Node::follow(Context& context) {
  // What no handler will read again is cleared, so that a proof takes such nodes for one.
  voters_.clear();
  if (std::exchange(role_, Role::kFollower) != Role::kLeader) return;
  followers_.fill({});
  reads_begun_ = 0;
  // Their clients will time out.
  reads_.clear();
  handed_over_ = false;
  context.cancel_timer(Timer::kHeartbeat);
  await_leader(context);
}

void Node::promise(Context& context) {
  blocks_a_candidate_ = false;
  if (makes_promises_) promised_until_ = context.now() + kPromise;
  await_leader(context);
}

// No shorter than a promise, and different for each node, so that votes are seldom split.
void Node::await_leader(Context& context) const {
  context.set_timer(Timer::kElection, kPromise + static_cast<Ticks>(2 * self_));
}

// As if at random, or the same nodes could split the vote for ever.
void Node::await_outcome(Context& context) const {
  const std::uint64_t lot = base::mix(self_, static_cast<std::uint64_t>(term()));
  context.set_timer(Timer::kElection, kPromise + static_cast<Ticks>(lot % 32));
}

void Node::stand(bool invited, Context& context) {
  role_ = Role::kCandidate;
  state_.ballot = {term() + 1, self_};
  voters_.clear();
  blocks_a_candidate_ = false;
  await_outcome(context);
  for (const ProcessId p : log().members().without(self_)) {
    send_once_stored(p, AskVote{term(), log().last(), log().last_term(), invited});
  }
  send_once_stored(self_, Vote{term(), true});
}

void Node::lead(Context& context) {
  role_ = Role::kLeader;
  followers_.fill({.next = log().last() + 1});
  voters_.clear();
  context.cancel_timer(Timer::kElection);
  context.output(properties::Elected<Entry>{term(), log().entries(), log().base()});
  // Only with an entry of its own term can a leader learn what is committed.
  propose({term(), {}}, context);
}

}  // namespace phi::zoo::kv
