#include "fuzz/zoo/libraft/node.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <limits>
#include <utility>

#include "phi/base/random.h"

namespace phi::libraft {
namespace {

// libraft's own defaults, in milliseconds.
constexpr unsigned kElectionTimeout = 1000;
constexpr unsigned kHeartbeatTimeout = 100;
// With `time=coarse`. It is so long that the milliseconds of single events never add up to it.
constexpr unsigned kCoarseHeartbeatTimeout = 10'000'000;

}  // namespace

Node::Node(ProcessId self, const Setting& setting)
    : self_(self),
      processes_(setting.processes),
      founders_(setting.members()),
      pre_vote_(setting.option("pre-vote") == "on"),
      no_op_(setting.option("no-op") == "on"),
      verify_acks_(setting.option("acks") == "verified"),
      members_change_(setting.option("members") == "changing"),
      snapshot_every_(static_cast<unsigned>(setting.number("snapshot-every"))),
      slow_disk_(setting.option("disk") == "slow"),
      forgetful_disk_(setting.option("disk") == "forgetful"),
      has_old_timers_(!setting.rules.confirms_lack_of_progress),
      journaled_(slow_disk_ && !has_old_timers_),
      heartbeat_timeout_(setting.option("time") == "coarse" ? kCoarseHeartbeatTimeout
                                                            : kHeartbeatTimeout),
      election_timeout_(heartbeat_timeout_ == kHeartbeatTimeout ? kElectionTimeout
                                                                : 2 * heartbeat_timeout_),
      inner_{raft_, now_, heartbeat_timeout_ == kHeartbeatTimeout ? 1 : heartbeat_timeout_} {
  install_heap();
  connect_network();
  connect_storage();
  connect_application();
}

void Node::connect_network() {
  io_.version = 1;
  io_.init = [](raft_io*, raft_id, const char*) { return 0; };
  io_.start = [](raft_io*, unsigned, raft_io_tick_cb tick, raft_io_recv_cb receive) {
    current().tick_ = tick;
    current().receive_ = receive;
    return 0;
  };
  io_.time = [](raft_io*) { return current().now_; };
  // The schedule decides when a timeout comes.
  io_.random = [](raft_io*, int lowest, int) { return lowest; };
  io_.send = [](raft_io*, raft_io_send* request, const raft_message* message,
                raft_io_send_cb done) {
    if (message->server_address == nullptr) {
      current().sent_to_nobody_ = true;
      return RAFT_NOCONNECTION;
    }
    current().send(process_of(message->server_id), from_libraft(*message));
    if (done != nullptr) current().callbacks_.emplace_back([=] { done(request, 0); });
    return 0;
  };
}

void Node::connect_storage() {
  io_.load = [](raft_io*, raft_term* term, raft_id* vote, raft_snapshot** snapshot,
                raft_index* first, raft_entry** entries, std::size_t* count) {
    Node& node = current();
    const Log& log = node.storage_.stored();
    *term = node.term_;
    *vote = node.vote_;
    *snapshot = log.snapshot ? to_libraft(*log.snapshot) : nullptr;
    *first = widen(log.base + 1);
    *entries = to_libraft(log.entries);
    *count = log.entries.size();
    return 0;
  };
  io_.set_term = [](raft_io*, raft_term term) {
    current().has_led_term_ &= current().term_ == term;
    current().term_ = term;
    current().vote_ = 0;
    return 0;
  };
  io_.set_vote = [](raft_io*, raft_id vote) {
    current().vote_ = vote;
    return 0;
  };
  io_.append = [](raft_io*, raft_io_append* request, const raft_entry* entries, unsigned count,
                  raft_io_append_cb done) {
    current().store(Storage::Append{from_libraft(entries, count)}, [=] { done(request, 0); });
    return 0;
  };
  io_.truncate = [](raft_io*, raft_index from) {
    current().note_removal(narrow(from));
    current().store(Storage::Truncate{narrow(from) - 1}, nullptr);
    return 0;
  };
  io_.snapshot_put = [](raft_io*, unsigned trailing, raft_io_snapshot_put* request,
                        const raft_snapshot* snapshot, raft_io_snapshot_put_cb done) {
    if (trailing == 0) current().note_removal(narrow(snapshot->index) + 1);
    current().store(Storage::Put{from_libraft(*snapshot), static_cast<int>(trailing)},
                    [=] { done(request, 0); });
    return 0;
  };
  io_.snapshot_get = [](raft_io*, raft_io_snapshot_get* request, raft_io_snapshot_get_cb done) {
    current().callbacks_.emplace_back([=] {
      const std::optional<Snapshot>& snapshot = current().storage_.stored().snapshot;
      snapshot ? done(request, to_libraft(*snapshot), 0) : done(request, nullptr, RAFT_NOTFOUND);
    });
    return 0;
  };
}

// What raft_bootstrap would store at a founder. Elections begin with term 2.
Node::Durable Node::bootstrap() const {
  if (!founders_.contains(self_)) return {};
  Durable founded{1, 0, {}};
  founded.log.entries.push_back({1});
  for (const ProcessId p : founders_)
    founded.log.entries[0].configuration.push_back({static_cast<std::uint8_t>(p)});
  return founded;
}

Node::Durable Node::durable() const {
  return {term_, forgetful_disk_ ? 0 : vote_, journaled_ ? bootstrap().log : storage_.stored()};
}

void Node::on_restart(const Durable& durable, Context& context) {
  const auto scope = begin(context);
  term_ = durable.term;
  vote_ = durable.vote;
  storage_.recover(durable.log, journal());
  expect_success(raft_init(&raft_, &io_, &fsm_, id_of(self_), address_of(self_)), "raft_init");
  raft_set_election_timeout(&raft_, election_timeout_);
  raft_set_heartbeat_timeout(&raft_, heartbeat_timeout_);
  raft_set_install_snapshot_timeout(&raft_, election_timeout_);
  const unsigned threshold =
      snapshot_every_ == 0 ? std::numeric_limits<unsigned>::max() : snapshot_every_;
  raft_set_snapshot_threshold(&raft_, threshold);
  raft_set_snapshot_trailing(&raft_, threshold);
  raft_set_pre_vote(&raft_, pre_vote_);
  expect_success(raft_start(&raft_), "raft_start");
  finish(context);
}

void Node::on_message(ProcessId from, const Message& message, Context& context) {
  const auto scope = begin(context);
  note_match(message);
  raft_message raw = to_libraft(from, message);
  in_hand_ = &message;
  receive_(&io_, &raw);
  in_hand_ = nullptr;
  finish(context);
}

void Node::on_timer(Timer timer, Context& context) {
  if (timer == Timer::kDisk) return on_sync(0, true, context);
  const auto scope = begin(context);
  if (timer == Timer::kElection) election_is_set_ = false;
  now_ += timer == Timer::kElection ? election_timeout_ : heartbeat_timeout_;
  tick_(&io_);
  finish(context);
}

void Node::on_sync(int /*token*/, bool /*ok*/, Context& context) {
  const auto scope = begin(context);
  storage_.finish();
  finish(context);
}

void Node::note_match(const Message& message) {
  const bool appends = message.kind == Message::Kind::kAppend;
  if ((!appends && !message.snapshot) || message.term < narrow(term_)) return;
  if (std::exchange(matched_term_, message.term) != message.term) matched_ = 0;
  if (appends && log().term_at(message.index) != message.index_term) return;
  matched_ = std::max(matched_, message.index + static_cast<int>(message.entries.size()));
}

void Node::send(ProcessId to, Message message) {
  if (verify_acks_ && message.kind == Message::Kind::kAck && message.rejected == 0) {
    message.index = std::min(message.index, message.term == matched_term_ ? matched_ : 0);
  }
  current_context().send(to, std::move(message));
}

void Node::note_removal(int from) {
  if (from <= log().last()) current_context().output(properties::Removed{from});
}

void Node::store(Storage::Change change, std::function<void()> done) {
  const bool is_remembered = slow_disk_ && in_hand_ != nullptr;
  storage_.request(std::move(change), is_remembered ? to_bytes(*in_hand_) : "", std::move(done));
}

Node::Scope Node::begin(Context& context) {
  // libraft restarts its election timer by noting the time, which shows only if that has changed.
  if (!has_old_timers_) ++now_;
  return enter(context);
}

void Node::finish(Context& context) {
  if (leads() && !std::exchange(has_led_term_, true)) {
    context.output(properties::Elected<Entry>{narrow(term_), log().entries, log().base});
    if (no_op_) submit({});
  }
  do {
    storage_.proceed(slow_disk_, journal());
    for (const auto& callback : std::exchange(callbacks_, {})) callback();
  } while (!callbacks_.empty());

  // Format 1 began the wait anew at every event. Progress is judged now, and that would starve it.
  if (has_old_timers_ || !election_is_set_ || election_set_for_ != raft_.election_timer_start) {
    context.set_timer(Timer::kElection, kElectionTimeout / kHeartbeatTimeout);
  }
  election_is_set_ = true;
  election_set_for_ = raft_.election_timer_start;
  leads() ? context.set_timer(Timer::kHeartbeat) : context.cancel_timer(Timer::kHeartbeat);
  if (!has_old_timers_) return;
  storage_.busy() ? context.set_timer(Timer::kDisk) : context.cancel_timer(Timer::kDisk);
}

// A term never falls, and a node that follows in a term never stands or leads in it. Pre-votes and
// a sole voter are exceptions to the second.
Obsolete Node::obsolete(ProcessId /*from*/, const Message& message) const {
  if (message.term > narrow(term_) || pre_vote_ || members_change_) return Obsolete::kNo;
  const bool is_old = message.term < narrow(term_);
  switch (message.kind) {
    case Message::Kind::kAskVote:
      return is_old ? Obsolete::kAnswered : Obsolete::kNo;
    case Message::Kind::kVote:
      return is_old || !message.granted || raft_.state != RAFT_CANDIDATE ? Obsolete::kIgnored
                                                                         : Obsolete::kNo;
    case Message::Kind::kAck:
      return is_old || raft_.state == RAFT_FOLLOWER ? Obsolete::kIgnored : Obsolete::kNo;
    default:
      return Obsolete::kNo;
  }
}

std::uint64_t Node::abstract_state() const {
  const auto few = [](int number) { return static_cast<std::uint64_t>(std::clamp(number, 0, 7)); };
  std::uint64_t digest = few(narrow(term_)) << 8 | few(narrow(raft_.commit_index)) << 4 |
                         (log().snapshot ? 8U : 0U) | (storage_.busy() ? 4U : 0U) | raft_.state;
  for (int index = 2; index <= 5; ++index) digest = digest << 3 | few(log().term_at(index));
  return base::mix(digest, voters().bits());
}

std::string Node::describe() const {
  constexpr std::array kStates = {"unavailable", "follower", "candidate", "leader"};
  return fmt::format("{}, term {}, log {}, stored {}, commit {}, voters {}",
                     kStates.at(raft_.state), term_, log().describe(), raft_.last_stored,
                     raft_.commit_index, to_text(voters()));
}

}  // namespace phi::libraft
