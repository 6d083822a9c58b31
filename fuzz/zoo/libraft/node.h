// An instance of libraft as a node. This class is its raft_io and its application.
// docs/wrapping.md explains the pattern.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "fuzz/zoo/libraft/api.h"
#include "fuzz/zoo/libraft/heap.h"
#include "fuzz/zoo/libraft/inner_state.h"
#include "fuzz/zoo/libraft/log.h"
#include "fuzz/zoo/libraft/storage.h"
#include "fuzz/zoo/libraft/wire.h"
#include "phi/properties.h"
#include "phi/protocol.h"

namespace phi::libraft {

class Node : public wrap::Adapter<Node> {
 public:
  using Message = libraft::Message;
  using Output = properties::LogEvent<Entry>;
  using Operation = Register::Operation;
  using Reply = Register::Reply;
  using Context = phi::Context<Message, Output, Reply>;
  // The first two move the node's own clock on by that timeout, and tick. libraft has no leases, so
  // it must bear clocks that are as far apart as this makes them. The third stands for a sync in a
  // trace of format 1.
  enum class Timer : std::uint8_t { kElection, kHeartbeat, kDisk };

  // raft_io stores the term and the vote before it returns, so they need no sync.
  struct Durable {
    raft_term term = 0;
    raft_id vote = 0;
    Log log;
  };

  Node(ProcessId self, const Setting& setting);

  void on_start(Context& context) { on_restart(bootstrap(), context); }
  void on_message(ProcessId from, const Message& message, Context& context);
  void on_timer(Timer timer, Context& context);
  void on_sync(int token, bool ok, Context& context);
  Durable durable() const;
  void on_restart(const Durable& durable, Context& context);

  // Only a leader takes these. Where members change, a request is an order to change them, and a
  // coin says which.
  void on_call(CallId call, const Operation& operation, Context& context);
  void on_request(int request, Context& context);
  void on_coin(std::size_t side, Context& context);

  const ::raft& raft() const { return raft_; }
  bool leads() const { return raft_.state == RAFT_LEADER; }
  const Log& log() const { return storage_.log(); }
  ProcessSet voters() const;
  // libraft stops for good when it meets what must never happen.
  bool has_shut_down() const { return tick_ != nullptr && raft_.state == RAFT_UNAVAILABLE; }
  // It has given raft_io a message with no address, which the adapter refuses.
  bool has_sent_to_nobody() const { return sent_to_nobody_; }

  std::uint64_t abstract_state() const;
  std::string describe() const;
  Obsolete obsolete(ProcessId from, const Message& message) const;
  PHI_FIELDS(inner_, term_, vote_, storage_, machine_, has_led_term_, flipping_, sent_to_nobody_,
             matched_term_, matched_)
  // The last three are the same after each handler.
  PHI_IGNORED(raft_, io_, now_, tick_, receive_, callbacks_, election_set_for_, election_is_set_)

 private:
  // node.cc
  void connect_network();
  void connect_storage();
  Durable bootstrap() const;
  Disk* journal() const { return journaled_ ? &current_context().disk() : nullptr; }
  // Every call into the library lies between these two.
  [[nodiscard]] Scope begin(Context& context);
  void finish(Context& context);
  void note_match(const Message& message);
  void send(ProcessId to, Message message);
  void note_removal(int from);
  void store(Storage::Change change, std::function<void()> done);

  // application.cc
  void connect_application();
  void submit(Entry entry);

  ProcessId self_;
  std::size_t processes_;
  ProcessSet founders_;
  bool pre_vote_;
  bool no_op_;
  bool verify_acks_;
  bool members_change_;
  unsigned snapshot_every_;
  bool slow_disk_;
  bool forgetful_disk_;
  bool has_old_timers_;
  bool journaled_;
  unsigned heartbeat_timeout_;
  unsigned election_timeout_;

  raft_io io_{};
  raft_fsm fsm_{};
  ::raft raft_{};
  raft_io_tick_cb tick_ = nullptr;
  raft_io_recv_cb receive_ = nullptr;

  raft_time now_ = 0;
  InnerState inner_;
  // Null but during on_message.
  const Message* in_hand_ = nullptr;
  raft_term term_ = 0;
  raft_id vote_ = 0;
  Storage storage_;
  Machine machine_;
  // No callback runs inside the call that asked for it, as with libraft's own backend.
  std::vector<std::function<void()>> callbacks_;
  // The start of libraft's election timer, when ours was last set.
  raft_time election_set_for_ = 0;
  bool election_is_set_ = false;
  bool has_led_term_ = false;
  bool flipping_ = false;
  bool sent_to_nobody_ = false;
  // The log is known to match that of the leader of `matched_term_` up to `matched_`.
  int matched_term_ = 0;
  int matched_ = 0;
};

}  // namespace phi::libraft
