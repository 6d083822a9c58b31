#include <algorithm>
#include <stdexcept>
#include <utility>

#include "fuzz/zoo/kv/node.h"

namespace phi::zoo::kv {
namespace {

constexpr int kMaxBatch = 64;

}  // namespace

// The follower's side.

bool Node::accept_leader(ProcessId from, int term, Context& context) {
  learn_term(term, context);
  if (term < this->term()) {
    send_once_stored(from, Ack{this->term(), {}, false, log().last()});
    return false;
  }
  follow(context);
  promise(context);
  return true;
}

void Node::acknowledge(ProcessId leader, const Ack& ack, Context& context) {
  if (bug_ == Bug::kAckBeforeSync) {
    context.send(leader, ack);
  } else {
    send_once_stored(leader, ack);
  }
}

void Node::handle(ProcessId from, const Append& append, Context& context) {
  if (!accept_leader(from, append.term, context)) return;
  if (!log().matches(append.previous, append.previous_term)) {
    const int try_after = std::min(append.previous - 1, log().last());
    acknowledge(from, {term(), append.stamp, false, try_after}, context);
    return;
  }
  int index = append.previous;
  for (const Entry& entry : append.entries) {
    if (log().matches(++index, entry.term)) continue;
    if (index <= log().base()) throw std::runtime_error("the leader contradicts a snapshot");
    if (index <= log().last()) {
      state_.log.keep_up_to(index - 1);
      wal_.outdate_after(index - 1);
      context.output(properties::Removed{index});
    }
    state_.log.append(entry);
  }
  state_.commit = std::max(state_.commit, std::min(append.commit, index));
  apply_committed(context);
  acknowledge(from, {term(), append.stamp, true, index}, context);
}

void Node::handle(ProcessId from, const Install& install, Context& context) {
  if (!accept_leader(from, install.term, context)) return;
  const Snapshot& snapshot = install.snapshot;
  if (snapshot.index > state_.commit) {
    // A log that holds the snapshot's last entry may go on with some that the leader counts on.
    if (!log().matches(snapshot.index, snapshot.term) || bug_ == Bug::kLateSnapshotCutsLog) {
      restore(snapshot, context);
    }
    state_.commit = snapshot.index;
    apply_committed(context);
  }
  acknowledge(from, {term(), install.stamp, true, snapshot.index}, context);
}

void Node::restore(const Snapshot& snapshot, Context& context) {
  if (log().last() > snapshot.index) context.output(properties::Removed{snapshot.index + 1});
  Snapshot own = snapshot;
  if (bug_ == Bug::kSnapshotKeepsConflict && log().last() >= snapshot.index) {
    own.term = log().term_at(snapshot.index);
  }
  wal_.outdate_after(applied_);
  state_.log = Log(std::move(own));
  store_ = snapshot.store;
  applied_ = snapshot.index;
}

// The leader's side. It sends entries while it is still storing them.

void Node::propose(Entry entry, Context& context) {
  state_.log.append(std::move(entry));
  replicate(context);
}

void Node::replicate(Context& context) {
  // A node that is being removed should hear of it.
  const ProcessSet recipients = log().members() | log().members_at(state_.commit);
  for (const ProcessId p : recipients.without(self_)) replicate_to(p, context);
  context.set_timer(Timer::kHeartbeat, kHeartbeat);
}

void Node::replicate_to(ProcessId to, Context& context) {
  const Stamp stamp{reads_begun_, now(context)};
  const int previous = followers_[to].next - 1;
  if (previous < log().base()) {
    context.send(to, Install{term(), stamp, log().snapshot()});
    return;
  }
  const auto first = log().entries().begin() + (previous - log().base());
  const int count = std::min(log().last() - previous, kMaxBatch);
  context.send(to, Append{term(), stamp, previous, log().term_at(previous), state_.commit,
                          std::vector<Entry>(first, first + count)});
}

void Node::handle(ProcessId from, const Ack& ack, Context& context) {
  learn_term(ack.term, context);
  if (!leads() || ack.term != term()) return;
  note_support(from, ack.stamp, context);
  Follower& follower = followers_[from];
  const int was_next = follower.next;
  if (ack.matched) {
    follower.match = std::max(follower.match, ack.index);
    follower.next = std::max(follower.next, follower.match + 1);
  } else {
    follower.next = std::max(follower.match, std::min(follower.next - 1, ack.index)) + 1;
  }
  if (follower.next != was_next && follower.next <= log().last()) replicate_to(from, context);
  advance_commit(context);
}

void Node::advance_commit(Context& context) {
  followers_[self_].match = wal_.synced();
  for (int index = wal_.synced(); index > state_.commit && log().term_at(index) == term();
       --index) {
    if (majority([&](ProcessId, const Follower& follower) { return follower.match >= index; })) {
      state_.commit = index;
    }
  }
  apply_committed(context);
  if (!log().members().contains(self_) && !change_is_pending()) follow(context);
}

// Both sides. A node applies only what it has stored, so it never has to take an entry back.

void Node::apply_committed(Context& context) {
  while (applied_ < std::min(state_.commit, wal_.synced())) {
    const Entry& entry = log()[++applied_];
    context.output(properties::Applied<Entry>{term(), applied_, entry});
    if (const auto* write = std::get_if<Write>(&entry.command)) {
      apply(*write, leads() && entry.term == term(), context);
    }
  }
  if (applied_ - log().base() >= snapshot_every_) state_.log.compact(applied_, store_);
}

}  // namespace phi::zoo::kv
