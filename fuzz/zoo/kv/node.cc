// A node changes its state in memory, and each event ends by having the disk catch up. Votes and
// acknowledgements vouch for that state, so they are held until it is stored.
#include "fuzz/zoo/kv/node.h"

#include <fmt/format.h>

#include <algorithm>
#include <iterator>
#include <utility>

#include "phi/base/random.h"

namespace phi::zoo::kv {

Node::Node(ProcessId self, const Setting& setting)
    : self_(self),
      bug_(bug_of(setting)),
      snapshot_every_(setting.number("snapshot-every")),
      lease_(lease_length(setting)),
      makes_promises_(lease_ > 0 || !setting.rules.posix_disk),
      restarts_(setting.budgets.restarts),
      state_{{}, Log(Snapshot{0, 0, setting.members(), {}})},
      wal_(bug_, !setting.rules.posix_disk),
      followers_(setting.processes) {}

void Node::on_start(Context& context) { await_leader(context); }

void Node::on_restart(Context& context) {
  wal_.recover(context.disk(), state_);
  store_ = log().snapshot().store;
  applied_ = log().base();
  apply_committed(context);
  // It may have made a promise just before the crash.
  promise(context);
  persist(context);
}

void Node::on_message(ProcessId from, const Message& message, Context& context) {
  dispatch(from, message, context);
  persist(context);
}

void Node::on_timer(Timer timer, Context& context) {
  if (timer == Timer::kHeartbeat) {
    replicate(context);
  } else if (may_stand()) {
    stand(false, context);
  }
  persist(context);
}

void Node::on_sync(int /*token*/, bool ok, Context& context) {
  if (!ok) {
    // The changes may be lost, and a second sync would succeed without them.
    role_ = Role::kStopped;
    context.halt();
    return;
  }
  wal_.continue_batch(context.disk());
  if (wal_.busy()) return;
  release(std::exchange(covered_, 0), context);
  if (leads()) advance_commit(context);
  apply_committed(context);
  persist(context);
}

void Node::dispatch(ProcessId from, const Message& message, Context& context) {
  std::visit([&](const auto& content) { handle(from, content, context); }, message);
}

void Node::send_once_stored(ProcessId to, Message message) {
  held_.push_back({to, std::move(message)});
}

void Node::persist(Context& context) {
  while (!wal_.busy()) {
    if (wal_.lacks_some_of(state_)) {
      covered_ = held_.size();
      wal_.begin_batch(state_, context.disk());
    } else if (held_.empty()) {
      return;
    } else {
      release(held_.size(), context);
    }
  }
}

void Node::release(std::size_t count, Context& context) {
  for (std::size_t i = 0; i < count; ++i) {
    Held held = std::move(held_[i]);
    if (held.to == self_) {
      dispatch(self_, held.message, context);
    } else {
      context.send(held.to, std::move(held.message));
    }
  }
  held_.erase(held_.begin(), std::next(held_.begin(), static_cast<std::ptrdiff_t>(count)));
}

std::int64_t Node::held_answers() const {
  return std::ranges::count_if(held_, [&](const Held& held) {
    return held.to != self_ && !std::holds_alternative<AskVote>(held.message);
  });
}

// A node that follows in a term never stands or leads in it. But a crash can take a term back until
// it is synced, and a second crash can take back what the first recovery has read.
Obsolete Node::obsolete(ProcessId /*from*/, const Message& message) const {
  const int lasting = restarts_ == 0 ? term() : restarts_ == 1 ? wal_.lasting_term() : 0;
  const auto is_over = [&](int of, bool matters_in_its_term) {
    return of < lasting || (of == lasting && (of < term() || !matters_in_its_term));
  };
  const auto* vote = std::get_if<Vote>(&message);
  const auto* ack = std::get_if<Ack>(&message);
  const bool is_ignored = vote != nullptr
                              ? is_over(vote->term, vote->granted && role_ == Role::kCandidate)
                              : ack != nullptr && is_over(ack->term, role_ != Role::kFollower);
  return is_ignored ? Obsolete::kIgnored : Obsolete::kNo;
}

std::uint64_t Node::abstract_state() const {
  const auto few = [](int number) { return static_cast<std::uint64_t>(std::clamp(number, 0, 3)); };
  const std::uint64_t digest =
      static_cast<std::uint64_t>(role_) | few(term()) << 2 | few(term() - log().last_term()) << 4 |
      few(log().last() - state_.commit) << 6 | few(state_.commit) << 8 |
      std::uint64_t{change_is_pending()} << 10 | std::uint64_t{handed_over_} << 11;
  return base::mix(digest, log().members().bits());
}

std::string Node::describe() const {
  return fmt::format("{} in term {}, log {}, synced {}, applied {}, members {}", to_text(role_),
                     term(), log().describe(), wal_.synced(), applied_, to_text(log().members()));
}

}  // namespace phi::zoo::kv
