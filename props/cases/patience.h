// Progress that is slow, unlikely or does not last.
#pragma once

#include <algorithm>
#include <cstdint>
#include <string>

#include "phi/protocol.h"

namespace cases {

// One process, which is to become ready and stay so.
//   ticks       RIGHT: it counts 500 ticks of one round, as etcd counts its timeouts.
//   doubling    RIGHT: its timeout doubles twelve times.
//   streak      RIGHT: it needs ten heads in a row, and tries again after a round.
//   rare-flip   RIGHT: it needs one side in 20,000, and has no timer.
//   wobble      RIGHT: ready, then not, then ready for good, while it ticks for ever.
//   flap        WRONG for `stays-ready`: ready in every other round.
//   wide-never  WRONG: it draws a timeout of 150 to 300 rounds each time, and is never ready.
//   slow-never  WRONG: never ready, with a tick in each round and a timer of 10,000 rounds.
//   bad-side    WRONG: ready, unless a coin of 300 sides shows the last.
class Sleeper {
 public:
  using Message = int;
  using Output = int;
  using Context = phi::Context<Message, Output>;

  Sleeper(phi::ProcessId, const phi::Setting& setting) : way_(setting.option("case")) {}

  void on_start(Context& context) {
    if (way_ == "rare-flip") return context.flip_coin(20'000);
    if (way_ == "bad-side") return context.flip_coin(300);
    context.set_timer(0);
    if (way_ == "slow-never") context.set_timer(1, 10'000);
  }
  void on_message(phi::ProcessId, int, Context&) {}
  void on_timer(std::size_t timer, Context& context) {
    if (way_ == "streak") return context.flip_coin(2);
    if (way_ == "wide-never") return context.flip_coin(150);
    if (timer == 1) return context.set_timer(1, 10'000);
    if (way_ == "ticks") ready_ = ++count_ == 500;
    if (way_ == "doubling") ready_ = ++count_ == 12;
    if (way_ == "flap") ready_ = !ready_;
    if (way_ == "wobble") {
      count_ = std::min(count_ + 1, 3);
      ready_ = count_ != 2;
    }
    if (ready_ && (way_ == "ticks" || way_ == "doubling")) return;
    context.set_timer(0, way_ == "doubling" ? 1 << count_ : 1);
  }
  void on_coin(std::size_t side, Context& context) {
    if (way_ == "wide-never") return context.set_timer(0, 150 + static_cast<phi::Ticks>(side));
    if (way_ == "streak") count_ = side == 0 ? count_ + 1 : 0;
    ready_ = way_ == "streak" ? count_ == 10 : way_ == "rare-flip" ? side == 0 : side != 299;
    if (ready_ || way_ == "bad-side") return;
    if (way_ == "rare-flip") return context.flip_coin(20'000);
    count_ > 0 ? context.flip_coin(2) : context.set_timer(0);
  }
  bool ready() const { return ready_; }

  PHI_FIELDS(count_, ready_)

 private:
  std::string way_;
  int count_ = 0;
  bool ready_ = false;
};

inline phi::Protocol<Sleeper> sleeper() {
  const auto is_ready = [](const phi::World<Sleeper>& world) {
    return world.node(phi::ProcessId(0)).ready();
  };
  return phi::Protocol<Sleeper>("sleeper", "slow, unlikely and passing progress")
      .processes(1, 1)
      .option("case", "what it waits for",
              {"ticks", "doubling", "streak", "rare-flip", "wobble", "flap", "wide-never",
               "slow-never", "bad-side"})
      .eventually("ready", "it is ready", is_ready)
      .eventually_always("stays-ready", "it is ready", is_ready);
}

}  // namespace cases
