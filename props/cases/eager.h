// Steps that leave their node as it is, which the monotonic search takes once and at once.
#pragma once

#include "phi/properties.h"
#include "props/cases/gate.h"

namespace cases {

// p1 replicates one entry to p2, which applies it when told and keeps no commit index. It has only
// the ready-made properties, so each declaration is phi's own.
//   truncates  WRONG: each Append cuts the log and appends, so a duplicate removes an applied
//   entry. compares   RIGHT: an Append that matches changes nothing.
class Follower {
 public:
  enum : int { kReady = Gate::kPackets, kAppend, kAck, kCommit };
  using Message = int;
  using Output = phi::properties::LogEvent<int>;
  using Context = phi::Context<Message, Output>;

  Follower(phi::ProcessId, const phi::Setting& setting)
      : truncates_(setting.option("case") == "truncates"), gate_(setting) {}

  void on_start(Context& context) { Gate::send_packets(context); }
  void on_message(phi::ProcessId from, int message, Context& context) {
    if (message < Gate::kPackets && gate_.opens(message)) context.send(from, kReady);
    if (message == kReady) context.send(from, kAppend);
    if (message == kAck) context.send(from, kCommit);
    if (message == kCommit) context.output(phi::properties::Applied<int>{1, 1, log_[0]});
    if (message != kAppend) return;
    if (truncates_ && !log_.empty()) context.output(phi::properties::Removed{1});
    log_ = {7};
    context.send(from, kAck);
  }

  PHI_FIELDS(gate_, log_)

 private:
  bool truncates_;
  Gate gate_;
  std::vector<int> log_;
};

inline phi::Protocol<Follower> follower() {
  auto protocol = gated<Follower>("follower", "one entry is replicated", {"truncates", "compares"});
  phi::properties::add_log_safety(protocol);
  return protocol;
}

// p1 sends items 1 and 2, and p2 delivers them. Each property "reads only inputs and outputs",
// which is all that interface.md and the checker's own warning ask of by_outputs().
//   as-they-come  WRONG: it breaks at-most-once by a duplicate, and in-order by a reordering.
//   in-sequence   RIGHT.
class Courier {
 public:
  enum : int { kReady = Gate::kPackets, kFirst, kSecond };
  using Message = int;
  using Output = int;
  using Context = phi::Context<Message, Output>;

  Courier(phi::ProcessId, const phi::Setting& setting)
      : counts_(setting.option("case") == "in-sequence"), gate_(setting) {}

  void on_start(Context& context) { Gate::send_packets(context); }
  void on_message(phi::ProcessId from, int message, Context& context) {
    if (message < Gate::kPackets) {
      if (gate_.opens(message)) context.send(from, kReady);
    } else if (message == kReady) {
      if (count_ < 2) context.send(from, kFirst + count_++);
    } else if (!counts_ || message == kFirst + count_) {
      count_ += counts_ ? 1 : 0;
      context.output(message - kReady);
    }
  }

  PHI_FIELDS(gate_, count_)

 private:
  bool counts_;
  Gate gate_;
  int count_ = 0;
};

inline phi::Protocol<Courier> courier() {
  const auto delivered = [](const phi::World<Courier>& world) -> const std::vector<int>& {
    return world.outputs(phi::ProcessId(1));
  };
  return gated<Courier>("courier", "two items are delivered", {"as-they-come", "in-sequence"})
      .by_outputs("at-most-once", "no item is delivered twice",
                  [=](const phi::World<Courier>& world) {
                    return std::ranges::count(delivered(world), 1) <= 1 &&
                           std::ranges::count(delivered(world), 2) <= 1;
                  })
      .by_outputs("in-order", "item 1 is delivered first", [=](const phi::World<Courier>& world) {
        return delivered(world).empty() || delivered(world).front() == 1;
      });
}

}  // namespace cases
