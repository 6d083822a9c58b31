// A random protocol that suits the monotonic search.
#pragma once

#include <cstddef>
#include <cstdint>

#include "phi/base/random.h"
#include "phi/protocol.h"

namespace phi::props {

// It does things at random, the same for each seed, in epochs that only rise. It answers an old
// question and ignores old news. It stores between its sends, and with some seeds p1 is special.
class Drifter {
 public:
  struct Message {
    enum class Kind : std::uint8_t { kQuestion, kNews };
    Kind kind;
    int epoch;
    int value;
    PHI_FIELDS(kind, epoch, value)
  };
  struct Durable {
    int epoch = 0;
    int mark = 0;
    PHI_FIELDS(epoch, mark)
  };
  using Output = int;
  using Context = phi::Context<Message, Output>;

  Drifter(ProcessId self, const Setting& setting)
      : seed_(static_cast<std::uint64_t>(setting.number("seed"))),
        values_(setting.number("values")) {
    if (seed_ % 4 == 0 && self == 0) seed_ += 1000;
  }

  void on_start(Context& context) { context.set_timer(0); }
  void on_timer(std::size_t /*timer*/, Context& context) {
    ++disk_.epoch;
    act(10, context.self(), context);
    context.set_timer(0);
  }
  void on_message(ProcessId from, const Message& message, Context& context) {
    if (message.epoch < disk_.epoch) {
      if (message.kind == Message::Kind::kQuestion)
        context.send(from, {Message::Kind::kNews, disk_.epoch, mood_});
      return;
    }
    disk_.epoch = message.epoch;
    act(2 * message.value + static_cast<int>(message.kind), from, context);
  }
  void on_request(int /*request*/, Context& context) { act(11, context.self(), context); }
  Durable durable() const { return disk_; }
  void on_restart(const Durable& durable, Context& context) {
    disk_ = durable;
    act(12, context.self(), context);
  }

  int epoch() const { return disk_.epoch; }
  Obsolete obsolete(ProcessId /*from*/, const Message& message) const {
    if (message.epoch >= disk_.epoch) return Obsolete::kNo;
    return message.kind == Message::Kind::kQuestion ? Obsolete::kAnswered : Obsolete::kIgnored;
  }
  PHI_FIELDS(disk_, mood_)

 private:
  void act(int cause, ProcessId to, Context& context) {
    base::Random random(base::mix(
        seed_, static_cast<unsigned>(((cause * 3 + mood_) * 2 + disk_.mark) * 4 + disk_.epoch)));
    for (int i = 0; i < 2; ++i) {
      const Message message{static_cast<Message::Kind>(random.below(2)), disk_.epoch,
                            random.below(2)};
      if (random.one_in(3))
        to == context.self() ? context.broadcast(message) : context.send(to, message);
      if (random.below(64) < values_) context.output(random.below(values_));
      if (random.one_in(4)) disk_.mark = random.below(2);
      if (random.one_in(4)) mood_ = random.below(3);
    }
  }

  std::uint64_t seed_;
  // The more there are, the more often it outputs one, and the more that tells of its state.
  int values_;
  Durable disk_;
  int mood_ = 0;
};

}  // namespace phi::props
