// Only a leader serves clients. A write goes through the log. A read does not, so the leader must
// know that nobody has replaced it: from its lease, or else by asking a majority (read-index).
#include <algorithm>
#include <utility>

#include "fuzz/zoo/kv/node.h"

namespace phi::zoo::kv {

// The leader's clock may run slow while a follower's runs fast, and a clock shows whole ticks.
Ticks lease_length(const Setting& setting) {
  if (setting.option("reads") != "lease") return 0;
  const Ticks drift = bug_of(setting) == Bug::kLeaseIgnoresDrift ? 0 : setting.budgets.drift;
  return (kPromise - 1) * (100 - drift) / (100 + drift);
}

void Node::on_call(CallId call, const Operation& operation, Context& context) {
  if (!leads()) {
    context.refuse(call);
  } else if (operation.kind == Operation::Kind::kGet) {
    read(call, operation, context);
  } else {
    propose({term(), Write{call, operation}}, context);
    persist(context);
  }
}

// A retry puts a write into the log a second time. A client has one call open at most, so it is
// enough to remember its newest, and nobody waits for the answer to an older one.
void Node::apply(const Write& write, bool answer, Context& context) {
  const int newest = store_.newest(write.call.client);
  if (write.call.number > newest || bug_ == Bug::kRetryAppliedTwice) store_.apply(write);
  if (answer && write.call.number >= newest) context.reply(write.call, Reply::ok());
}

void Node::read(CallId call, const Operation& get, Context& context) {
  if (!has_committed_in_term() && bug_ != Bug::kReadBeforeOwnCommit) {
    context.refuse(call);
  } else if (holds_lease(now(context))) {
    context.reply(call, store_.read(get));
  } else {
    // A leader has applied all that it has committed, so the answer is ready.
    reads_.push_back({++reads_begun_, call, store_.read(get)});
    replicate(context);
    answer_confirmed_reads(context);
  }
}

void Node::note_support(ProcessId from, const Stamp& stamp, Context& context) {
  Follower& follower = followers_[from];
  // The follower's promise began at some moment after the message left.
  const Ticks start = bug_ == Bug::kLeaseCountedFromAck ? now(context) : stamp.sent;
  follower.lease_until = std::max(follower.lease_until, start + lease_);
  follower.reads_confirmed = std::max(follower.reads_confirmed, stamp.reads);
  answer_confirmed_reads(context);
}

void Node::answer_confirmed_reads(Context& context) {
  const auto unconfirmed = std::ranges::find_if(reads_, [&](const Read& read) {
    return !majority([&](ProcessId p, const Follower& follower) {
      return p == self_ || follower.reads_confirmed >= read.number;
    });
  });
  for (auto read = reads_.begin(); read != unconfirmed; ++read) {
    context.reply(read->call, read->reply);
  }
  reads_.erase(reads_.begin(), unconfirmed);
}

bool Node::holds_lease(Ticks now) const {
  // An invitation to take over can arrive at any time, so the lease is gone for the whole term.
  if (handed_over_ && bug_ != Bug::kTransferWithinLease) return false;
  return majority([&](ProcessId p, const Follower& follower) {
    return p == self_ || now < follower.lease_until;
  });
}

}  // namespace phi::zoo::kv
