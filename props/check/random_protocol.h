// Small protocols that do things at random, the same for each seed. They are symmetric, and end.
#pragma once

#include <cstddef>
#include <cstdint>

#include "phi/base/random.h"
#include "phi/phi/order_rule.h"
#include "phi/protocol.h"

namespace phi::props {

struct RandomMessage {
  std::uint32_t number = 0;
  std::uint8_t kind = 0;
  ProcessSet about;
  PHI_FIELDS(number, kind, about)
};

class RandomNode {
 public:
  using Input = int;
  using Message = RandomMessage;
  using Output = std::uint8_t;
  using Context = phi::Context<Message, Output>;

  RandomNode(ProcessId /*self*/, const Setting& setting)
      : seed_(static_cast<std::uint64_t>(setting.number("seed"))) {}

  void on_start(int input, Context& context) { react(input == 0 ? kStart : kStart + 1, context); }
  void on_message(ProcessId from, const Message& message, Context& context) {
    const bool mentions = message.about.contains(context.self());
    const bool known = last_.contains(from);
    last_ = {from};
    react(message.kind * 4U + (mentions ? 2U : 0U) + (known ? 1U : 0U), context);
  }
  void on_coin(std::size_t side, Context& context) {
    flipping_ = false;
    react(kCoin + side, context);
  }

  PHI_FIELDS(mood_, written_, outputs_, flipping_, last_)
  PHI_IGNORED(halted_)

 protected:
  enum Cause : std::uint8_t { kStart = 10, kCoin = 20, kTimer = 30, kRequest = 40, kRestart = 50 };

  base::Random react(std::uint64_t cause, Context& context) {
    base::Random random(base::mix(base::mix(seed_, mood_), cause));
    mood_ = random.below<std::uint8_t>(2);
    const bool starts = cause == kStart || cause == kStart + 1;
    for (int effect = 0; effect < 2; ++effect) {
      const bool writes = random.one_in(starts && effect == 0 ? 1 : 4);
      const bool replies = random.one_in(3) && !broadcasts_only_ && !last_.empty();
      const bool outputs = random.one_in(5);
      const auto value = random.below<std::uint8_t>(2);
      if (writes && written_ < 2) {
        const Message message{broadcasts_only_ ? written_ + 1U : 0U, value, last_};
        replies ? context.send(last_.front(), message) : context.broadcast(message);
        ++written_;
      }
      if (outputs && outputs_ == 0) {
        context.output(value);
        ++outputs_;
      }
    }
    if (random.one_in(6) && cause >= kStart && cause < kCoin && !flipping_) {
      flipping_ = true;
      context.flip_coin(2);
    }
    if (random.one_in(2) && outputs_ > 0) halt(context);
    return random;
  }

  void halt(Context& context) {
    context.halt();
    halted_ = true;
  }

  std::uint64_t seed_;
  bool broadcasts_only_ = false;
  // As the ledger says too.
  bool halted_ = false;
  std::uint8_t mood_ = 0;
  std::uint8_t written_ = 0;
  std::uint8_t outputs_ = 0;
  bool flipping_ = false;
  // The writer of the last message.
  ProcessSet last_;
};

// It orders its messages. Those of kind 1 wait until it has written twice; from then on it
// discards the others.
class OrderingNode : public RandomNode {
 public:
  OrderingNode(ProcessId self, const Setting& setting)
      : RandomNode(self, setting), order_(setting.processes, 0) {
    broadcasts_only_ = true;
  }

  void on_start(int input, Context& context) {
    started_ = true;
    RandomNode::on_start(input, context);
    release(context);
  }
  void on_message(ProcessId from, const Message& message, Context& context) {
    order_.keep(from, message.number, message);
    release(context);
  }
  void on_coin(std::size_t side, Context& context) {
    RandomNode::on_coin(side, context);
    release(context);
  }
  Handling handling(ProcessId from, const Message& message) const {
    if (order_.was_handled(from, message.number)) return Handling::kDuplicate;
    if (!order_.is_next(from, message.number) || !is_due(message)) return Handling::kWaits;
    return is_late(message) ? Handling::kDiscards : Handling::kActs;
  }

  PHI_FIELDS(mood_, written_, outputs_, flipping_, last_, started_, order_)

 private:
  bool is_due(const Message& message) const {
    return started_ && !halted_ && (message.kind == 0 || written_ == 2);
  }
  bool is_late(const Message& message) const { return message.kind == 0 && written_ == 2; }
  void release(Context& context) {
    order_.release([&](const Message& message) { return is_due(message); },
                   [&](ProcessId from, const Message& message) {
                     if (!is_late(message)) RandomNode::on_message(from, message, context);
                   });
  }

  bool started_ = false;
  detail::OrderRule<Message> order_;
};

// It has timers, takes requests and restarts.
class BusyNode : public RandomNode {
 public:
  using RandomNode::RandomNode;

  void on_start(int input, Context& context) {
    RandomNode::on_start(input, context);
    context.set_timer(0, static_cast<std::uint16_t>(1 + input));
  }
  void on_timer(std::size_t timer, Context& context) {
    base::Random random = react(kTimer + timer, context);
    if (timer == 0 && random.one_in(2)) context.set_timer(1, 1);
  }
  void on_request(int request, Context& context) {
    if (react(kRequest + static_cast<std::size_t>(request), context).one_in(2)) {
      context.cancel_timer(0);
    }
  }
  std::uint8_t durable() const { return written_; }
  void on_restart(std::uint8_t written, Context& context) {
    written_ = written;
    react(kRestart, context);
  }
};

// It has no fields and cannot be copied.
class SealedNode {
 public:
  using Input = int;
  using Message = RandomMessage;
  using Output = std::uint8_t;
  using Context = RandomNode::Context;

  SealedNode(ProcessId self, const Setting& setting) : node_(self, setting) {}
  SealedNode(const SealedNode&) = delete;
  SealedNode& operator=(const SealedNode&) = delete;

  void on_start(int input, Context& context) { node_.on_start(input, context); }
  void on_message(ProcessId from, const Message& message, Context& context) {
    node_.on_message(from, message, context);
  }
  void on_coin(std::size_t side, Context& context) { node_.on_coin(side, context); }

 private:
  RandomNode node_;
};

}  // namespace phi::props
