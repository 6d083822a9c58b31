// How a node acts. A node does no I/O: its handlers tell a Context what they want done, the
// context notes it in Effects, and a driver (the simulator, the checker, the runtime, or a node
// that wraps another) carries it out.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <stdexcept>
#include <type_traits>
#include <utility>

#include "phi/core/effects.h"
#include "phi/core/log.h"
#include "phi/core/process.h"

namespace phi {

inline constexpr std::size_t kMaxCoinSides = 1 << 16;

template <class Message, class Output, class Reply = NoReply>
class Context {
 public:
  Context(ProcessId self, std::size_t processes, Effects<Message, Output, Reply>& effects)
      : effects_(effects), others_(ProcessSet::all(processes).without(self)), self_(self) {}

  ProcessId self() const { return self_; }
  ProcessSet others() const { return others_; }

  // One message for all the others. A crash may lose any of its copies, unless the protocol
  // declares shared_memory().
  void broadcast(Message message) { write(others_, std::move(message)); }

  void send(ProcessId to, Message message) {
    if (to >= kMaxProcesses || !others_.contains(to)) [[unlikely]]
      check_is_self(to);
    write({to}, std::move(message));
  }

  // A send to each in turn: a crash can come between any two.
  void send_each(ProcessSet recipients, const Message& message) {
    for (const ProcessId to : recipients) send(to, message);
  }

  // Tells the world outside of something: a decision, a delivery, a commit.
  void output(Output value) {
    announce(EffectList::Kind::kOutput);
    effects_.outputs.push_back(std::move(value));
    effects_.output_positions.push_back(static_cast<std::uint32_t>(effects_.messages.size()));
  }

  // Answers a client's call, now or in any later step, and at any node.
  void reply(CallId call, Reply value) { answer(call, std::move(value)); }
  // Tells the client that this attempt has no effect, and never will. Only within its on_call.
  void refuse(CallId call) {
    if (std::exchange(effects_.call_in_hand, {}) != call) {
      throw std::logic_error("a node can refuse a call only within its on_call, and once");
    }
    answer(call, std::nullopt);
  }

  Disk& disk() const {
    if (effects_.disk == nullptr) {
      throw std::logic_error("for a disk, a node needs on_sync(int token, bool ok, Context&)");
    }
    return *effects_.disk;
  }

  // This process's own clock. It stands still within a handler.
  Ticks now() const {
    if (!effects_.now) throw std::logic_error("for now(), the protocol needs uses_clock()");
    effects_.clock_was_read = true;
    return *effects_.now;
  }

  // Adds a line to this step in the story of a run. A search formats nothing, but the arguments are
  // evaluated as in any call: for one that is costly, pass a function that returns it.
  template <class First, class... Rest>
  void log(const First& first, const Rest&... rest) const {
    if (detail::log_sink != nullptr) [[unlikely]]
      detail::write_to_log(others_.size() + 1, first, rest...);
  }

  // The node gets no further event.
  void halt() { effects_.halted = true; }

  // Sets a timer, or sets it anew. It fires once. While faults go on it may fire at any moment;
  // after that, `delay` rounds of timers from now. In a protocol that uses a clock, it fires after
  // `delay` ticks of now(). `timer` is a number or an enum, below 32.
  template <class Timer>
  void set_timer(Timer timer, Ticks delay = 1) {
    if (delay < 1 || delay > kMaxDelay) {
      throw std::invalid_argument("a timer's delay is 1 at least, and 1,000,000,000 at most");
    }
    touch_timer(static_cast<std::size_t>(timer), static_cast<std::uint32_t>(delay));
  }
  template <class Timer>
  void cancel_timer(Timer timer) {
    touch_timer(static_cast<std::size_t>(timer), 0);
  }

  // Asks for one call of on_coin with a side below `sides`. Other events may come first.
  void flip_coin(std::size_t sides) {
    if (sides == 0 || sides > kMaxCoinSides) {
      throw std::invalid_argument("a coin has 1 to 65536 sides");
    }
    if (effects_.coin_sides != 0) throw std::logic_error("a node flips one coin at a time");
    effects_.coin_sides = static_cast<std::uint32_t>(sides);
  }

 private:
  void announce(EffectList::Kind kind) {
    if (effects_.listener != nullptr) [[unlikely]]
      effects_.listener->before_effect(kind);
  }

  void check_is_self(ProcessId to) const {
    if (to != self_) throw std::invalid_argument("a node can send only to a process of its group");
    if (!effects_.delivers_to_self) {
      throw std::invalid_argument("here a node can send only to another process of its group");
    }
  }

  void answer(CallId call, std::optional<Reply> value) {
    static_assert(!std::is_same_v<Reply, NoReply>,
                  "a node with clients has: using Context = phi::Context<Message, Output, Reply>;");
    announce(EffectList::Kind::kReply);
    const EffectList::Place end = effects_.end();
    effects_.answers.push_back({call, !value, end.sends + end.outputs});
    effects_.replies.push_back(std::move(value));
  }

  void write(ProcessSet to, Message&& message) {
    announce(EffectList::Kind::kSend);
    effects_.messages.push_back(std::move(message));
    effects_.recipients.push_back(to);
  }

  void touch_timer(std::size_t timer, std::uint32_t delay) {
    if (timer >= kMaxTimers) throw std::invalid_argument("timers are numbered from 0 to 31");
    effects_.timers[timer] = delay;
    effects_.timers_touched |= 1U << timer;
  }

  Effects<Message, Output, Reply>& effects_;
  ProcessSet others_;
  ProcessId self_;
};

}  // namespace phi
