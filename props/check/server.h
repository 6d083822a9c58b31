// A random protocol with clients that suits the monotonic search.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>

#include "phi/base/random.h"
#include "phi/protocol.h"

namespace phi::props {

// It does things at random, the same for each seed. It refuses calls, passes them on, and answers
// them at any node and any number of times. With some seeds p1 is special.
class Server {
 public:
  struct Message {
    std::optional<CallId> call;
    int value = 0;
    PHI_FIELDS(call, value)
  };
  using Output = int;
  using Operation = int;
  using Reply = int;
  using Context = phi::Context<Message, Output, Reply>;

  Server(ProcessId self, const Setting& setting)
      : seed_(static_cast<std::uint64_t>(setting.number("seed"))) {
    if (seed_ % 4 == 0 && self == 0) seed_ += 1000;
  }

  static void on_start(Context& context) { context.set_timer(0); }
  void on_timer(std::size_t /*timer*/, Context& context) { act(2, context); }
  void on_message(ProcessId /*from*/, const Message& message, Context& context) {
    if (message.call) call_ = message.call;
    act(message.value, context);
  }
  void on_call(CallId call, const Operation& operation, Context& context) {
    if (mood_ == 2) return context.refuse(call);
    call_ = call;
    act(3 + operation, context);
  }
  Message durable() const { return {seed_ % 2 == 0 ? call_ : std::nullopt, mark_}; }
  void on_restart(const Message& durable, Context& context) {
    call_ = durable.call;
    mark_ = durable.value;
    act(5, context);
  }

  PHI_FIELDS(call_, mark_, mood_)

 private:
  void act(int cause, Context& context) {
    base::Random random(base::mix(seed_, static_cast<unsigned>((cause * 3 + mood_) * 2 + mark_)));
    for (int i = 0; i < 2; ++i) {
      if (random.one_in(4))
        context.broadcast({random.one_in(2) ? call_ : std::nullopt, random.below(2)});
      if (random.one_in(4)) mark_ = random.below(2);
      if (random.one_in(4) && call_) context.reply(*call_, 2 * mood_ + mark_);
      if (random.one_in(3)) mood_ = random.below(3);
    }
  }

  std::uint64_t seed_;
  std::optional<CallId> call_;
  int mark_ = 0;
  int mood_ = 0;
};

}  // namespace phi::props
