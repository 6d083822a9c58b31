#pragma once

#include <cstddef>
#include <functional>
#include <string>
#include <string_view>
#include <utility>

#include "phi/apps/broadcast.h"
#include "phi/apps/embedded.h"
#include "phi/apps/parcel.h"
#include "phi/apps/store.h"
#include "phi/core/codec.h"
#include "phi/core/context.h"
#include "phi/core/fields.h"
#include "phi/core/group.h"
#include "phi/core/node.h"
#include "phi/core/text.h"
#include "phi/phi/coin.h"

namespace phi {

// One replica of an active-active key-value store: each takes operations, and each applies all of
// them in the broadcast's order. It outputs every operation that it applies, its own in the order
// of their submission. A replica that hears from fewer than n − f − 1 others serves nothing.
template <template <class> class Consensus = PhiCoin>
class Replica {
 public:
  using Message = typename Broadcast<Consensus>::Message;
  using Output = Applied;
  using Context = phi::Context<Message, Output>;

  Replica(ProcessId self, const Group& group) : Replica(Broadcast<Consensus>(self, group)) {}
  // Rejoins from the snapshot() of another, under the rule for Broadcast's position. Throws
  // DecodeError for bytes that hold no snapshot, and std::invalid_argument for another group's.
  Replica(ProcessId self, const Group& group, std::string_view snapshot)
      : Replica(self, group, detail::read_snapshot(snapshot)) {}
  // On a broadcast that has delivered nothing yet.
  explicit Replica(Broadcast<Consensus> broadcast) : broadcast_(std::move(broadcast)) {}

  // Throws std::length_error if key and value together pass kMaxCommandBytes, less 7.
  void submit(const Operation& operation, Context& context) {
    broadcast_.act([&](auto& node, auto& inner) { node.submit(to_bytes(operation), inner); },
                   context);
    apply_delivered(context);
  }

  // It may lag behind other replicas. For a linearizable read, submit Operation::get.
  const Store& store() const { return store_; }
  // The store and its position.
  std::string snapshot() const { return detail::write_snapshot(position(), store_); }

  // These four are Broadcast's.
  void run_empty_instance(Context& context) {
    broadcast_.act([](auto& node, auto& inner) { node.run_empty_instance(inner); }, context);
    apply_delivered(context);
  }
  std::size_t backlog() const { return broadcast_.node().backlog(); }
  const BroadcastPosition& position() const { return broadcast_.node().position(); }
  bool is_early(const Message& message) const { return broadcast_.node().is_early(message); }

  void on_start(Context& context) { run(core::Event::start(), context); }
  void on_message(ProcessId from, const Message& message, Context& context) {
    run(core::Event::deliver(from, &message), context);
  }
  void on_coin(std::size_t side, Context& context) { run(core::Event::coin(side), context); }
  Handling handling(ProcessId from, const Message& message) const {
    return broadcast_.node().handling(from, message);
  }

  std::string describe() const {
    return broadcast_.node().describe() + "; store " + to_text(store_);
  }

  PHI_FIELDS(broadcast_, store_)

 private:
  Replica(ProcessId self, const Group& group, detail::Snapshot snapshot)
      : broadcast_(Broadcast<Consensus>(self, group, std::move(snapshot.position))),
        store_(std::move(snapshot.store)) {}

  void run(const core::Event& event, Context& context) {
    broadcast_.handle(event, context);
    apply_delivered(context);
  }

  void apply_delivered(Context& context) {
    broadcast_.pass_on(context, std::identity(), [&](const Parcel& parcel) {
      for (const std::string_view command : parcel) {
        auto operation = from_bytes<Operation>(command);
        auto before = detail::apply_to(store_, operation);
        context.output({parcel.origin, std::move(operation), std::move(before)});
      }
    });
  }

  detail::Embedded<Broadcast<Consensus>> broadcast_;
  Store store_;
};

}  // namespace phi
