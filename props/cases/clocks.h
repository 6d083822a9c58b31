// p2 asks p1 for a lease, and must not hold it once p1 takes it to be over.
//   from-asking   RIGHT: p2 counts from the moment at which it asked.
//   absolute      WRONG: p1 sends the end by its own clock. Two hosts' clocks do not begin
//   together. stamped       WRONG: p2 takes p1's stamp from its own clock for the time on the way.
//   by-timer      WRONG: p2 holds until a timer fires, and a host's timers are late.
//   long          RIGHT: as from-asking, with a lease of 70,000 ticks.
//   long-timers   WRONG: p1 waits 10,000 ticks, and p2 70,000.
//   beating       WRONG: p2 counts from the grant's arrival, and p1 has a timer for each tick.
#pragma once

#include "props/cases/gate.h"

namespace cases {

class Lessee {
 public:
  struct Message {
    phi::Ticks asked;
    phi::Ticks granted;
    PHI_FIELDS(asked, granted)
  };
  enum class Output : std::uint8_t { kHolds, kOver };
  enum class Timer : std::uint8_t { kEnd, kBeat };
  using Context = phi::Context<Message, Output>;

  Lessee(phi::ProcessId, const phi::Setting& setting)
      : way_(setting.option("case")), lease_(way_.starts_with("long") ? 70'000 : 10) {}

  void on_start(Context& context) {
    if (context.self() == 0 && way_ == "beating") context.set_timer(Timer::kBeat);
    if (context.self() == 0) return;
    context.broadcast({context.now(), 0});
    if (is_by_timer()) context.set_timer(Timer::kEnd, lease_ - 1);
  }
  void on_message(phi::ProcessId, const Message& message, Context& context) {
    const phi::Ticks now = context.now();
    if (context.self() == 0) {
      context.set_timer(Timer::kEnd, way_ == "long-timers" ? 10'000 : lease_);
      return context.broadcast({message.asked, now});
    }
    until_ = message.asked + lease_;
    if (way_ == "absolute") until_ = message.granted + lease_;
    if (way_ == "stamped") until_ = now + lease_ - std::max<phi::Ticks>(now - message.granted, 0);
    if (way_ == "beating") until_ = now + lease_;
    if (is_by_timer()) until_ = over_ ? 0 : 1'000'000'000;
    if (now < until_) context.output(Output::kHolds);
  }
  void on_timer(Timer timer, Context& context) {
    if (timer == Timer::kBeat) return context.set_timer(Timer::kBeat);
    over_ = true;
    until_ = 0;
    context.output(Output::kOver);
  }
  phi::Ticks until() const { return until_; }

  PHI_FIELDS(until_, over_)

 private:
  bool is_by_timer() const { return way_ == "by-timer" || way_ == "long-timers"; }

  std::string way_;
  phi::Ticks lease_;
  phi::Ticks until_ = 0;
  bool over_ = false;
};

inline phi::Protocol<Lessee> lease_protocol(std::string name, phi::Ticks longest,
                                            std::vector<std::string> ways) {
  return phi::Protocol<Lessee>(std::move(name), "one lease")
      .processes(2, 2)
      .many_outputs()
      .option("case", "see the header", std::move(ways))
      .defaults([](phi::Setting& setting) { setting.budgets.duplicates = 0; })
      .uses_clock(longest)
      .always("exclusive", "p2 holds no lease that is over", [](const phi::World<Lessee>& world) {
        const phi::ProcessId holder(1);
        return !has_output(world, 0, Lessee::Output::kOver) ||
               world.now(holder) >= world.node(holder).until();
      });
}
inline phi::Protocol<Lessee> lessee() {
  return lease_protocol("lessee", 10,
                        {"from-asking", "absolute", "stamped", "by-timer", "beating"});
}
inline phi::Protocol<Lessee> long_lessee() {
  return lease_protocol("long-lessee", 70'000, {"long", "long-timers"});
}

}  // namespace cases
