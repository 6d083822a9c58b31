#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <utility>

#include "phi/apps/courier.h"
#include "phi/apps/embedded.h"
#include "phi/apps/input_in.h"
#include "phi/apps/parcel.h"
#include "phi/core/context.h"
#include "phi/core/fields.h"
#include "phi/core/group.h"
#include "phi/core/node.h"
#include "phi/core/text.h"
#include "phi/core/view.h"
#include "phi/phi/coin.h"

namespace phi {

// One process of total-order broadcast, over one instance of vector consensus after another. It
// outputs parcels of commands, and never halts. A group with nothing to deliver writes nothing.
//
// On a correct consensus, all processes deliver the same commands in the same order, each once and
// those of one origin in the order of their submission; and with at most f crashes, all that an
// uncrashed process submits is delivered.
template <template <class> class Consensus = PhiCoin>
class Broadcast {
 public:
  // A writer's instances never decrease.
  struct Message {
    std::uint64_t instance = 0;
    typename Consensus<Batch>::Message content;

    std::string describe() const {
      return "instance " + to_text(instance) + ": " + to_text(content);
    }
    PHI_FIELDS(instance, content)
  };
  using Output = Parcel;
  using Context = phi::Context<Message, Output>;

  // To rejoin after a crash, start from the position() of another process. It must lie after every
  // instance in which this one has written, and all messages from there on must still arrive.
  Broadcast(ProcessId self, const Group& group, BroadcastPosition position = {})
      : Broadcast(self, group, std::move(position), Consensus<Batch>(self, group)) {}
  // Each instance is run by a copy of `fresh`.
  Broadcast(ProcessId self, const Group& group, BroadcastPosition position, Consensus<Batch> fresh)
      : courier_(self, group, std::move(position)), fresh_(std::move(fresh)), consensus_(fresh_) {}

  // Commands that are submitted while an instance runs go into the next together. Throws
  // std::length_error past kMaxCommandBytes.
  void submit(std::string_view command, Context& context) {
    courier_.submit(command);
    if (state_ == State::kIdle) go_on(context);
  }

  // Moves the position on even though nothing is to be delivered, for a process that can only
  // rejoin at a later one. Does nothing while an instance runs.
  void run_empty_instance(Context& context) {
    if (state_ != State::kIdle) return;
    begin_instance(context);
    go_on(context);
  }

  // The bytes that were submitted here and are not yet delivered. Nothing else limits them.
  std::size_t backlog() const { return courier_.backlog(); }
  const BroadcastPosition& position() const { return courier_.position(); }

  // Such a message is queued. A driver can bound that memory by holding it back, and with it all
  // later ones of its writer.
  bool is_early(const Message& message) const {
    return state_ == State::kUnstarted || message.instance > position().instance;
  }

  void on_start(Context& context) {
    if (state_ != State::kUnstarted) return;
    state_ = State::kIdle;
    go_on(context);
  }

  void on_message(ProcessId from, const Message& message, Context& context) {
    if (is_early(message)) {
      early_.emplace(message.instance, std::pair(from, message));
      return;
    }
    read(from, message, context);
    go_on(context);
  }

  void on_coin(std::size_t side, Context& context) {
    run(core::Event::coin(side), context);
    go_on(context);
  }

  Handling handling(ProcessId from, const Message& message) const {
    if (is_early(message)) return Handling::kWaits;
    const Batch* batch = input_in(message.content);
    if (batch != nullptr && courier_.has_news(*batch)) return Handling::kActs;
    if (message.instance < position().instance) return Handling::kDuplicate;
    if constexpr (OrdersItsMessages<Consensus<Batch>>) {
      if (state_ == State::kRunning) return consensus_.node().handling(from, message.content);
    }
    return Handling::kActs;
  }

  std::string describe() const {
    return "instance " + to_text(position().instance) + ": " +
           (state_ == State::kRunning ? to_text(consensus_.node()) : to_text(state_));
  }

  PHI_FIELDS(state_, courier_, consensus_, early_)

 private:
  enum class State : std::uint8_t { kUnstarted, kIdle, kRunning };

  void go_on(Context& context) {
    while (true) {
      if (state_ == State::kIdle && courier_.has_work()) {
        begin_instance(context);
      } else if (!early_.empty() && early_.begin()->first <= position().instance) {
        const auto next = early_.extract(early_.begin());
        read(next.mapped().first, next.mapped().second, context);
      } else {
        return;
      }
    }
  }

  void read(ProcessId from, const Message& message, Context& context) {
    // Even with nothing to put in, since the writer needs a quorum.
    if (state_ == State::kIdle && message.instance == position().instance) begin_instance(context);
    // The decision may omit this input, or has. Then it is part of our next.
    if (const Batch* batch = input_in(message.content)) courier_.take_up(*batch);
    if (message.instance < position().instance) return;
    run(core::Event::deliver(from, &message.content), context);
  }

  void begin_instance(Context& context) {
    state_ = State::kRunning;
    const Batch input = courier_.pack();
    run(core::Event::start(&input), context);
  }

  void run(const core::Event& event, Context& context) {
    consensus_.handle(event, context);
    bool decided = false;
    consensus_.pass_on(
        context, [this](auto content) { return Message{position().instance, std::move(content)}; },
        [&](const View<Batch>& decision) {
          deliver(decision, context);
          decided = true;
        });
    if (!decided) return;
    state_ = State::kIdle;
    courier_.next_instance();
    consensus_.renew(fresh_);
  }

  void deliver(const View<Batch>& decision, Context& context) {
    for (const ProcessId p : decision.known()) {
      for (const Parcel& parcel : *decision[p]) {
        if (courier_.deliver(parcel)) context.output(parcel);
      }
    }
  }

  State state_ = State::kUnstarted;
  detail::Courier courier_;
  Consensus<Batch> fresh_;
  detail::Embedded<Consensus<Batch>> consensus_;
  // By instance, and then in order of arrival.
  std::multimap<std::uint64_t, std::pair<ProcessId, Message>> early_;
};

}  // namespace phi
