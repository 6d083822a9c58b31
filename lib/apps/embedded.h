#pragma once

#include <cstddef>
#include <cstdint>
#include <utility>

#include "phi/core/context.h"
#include "phi/core/event.h"
#include "phi/core/fields.h"
#include "phi/core/node.h"
#include "phi/core/process.h"

namespace phi::detail {

// A node inside another. Its writes and coins go to the outer node's context, and its outputs to
// the outer node.
template <class Inner>
class Embedded {
  static_assert(!HandlesTimers<Inner>, "a node with timers cannot be embedded");

 public:
  explicit Embedded(Inner node) : node_(std::move(node)) {}

  const Inner& node() const { return node_; }

  // What these two do is kept until pass_on().
  template <class Outer>
  void handle(const core::Event& event, const Outer& outer) {
    const bool is_coin = event.kind == core::Event::Kind::kCoin;
    if (is_coin && std::exchange(coin_, Coin::kNone) == Coin::kStale) return;
    core::dispatch(node_, event, outer.self(), outer.others().size() + 1, effects_);
  }
  // For a call of the node that is no event, such as `submit`.
  template <class Call, class Outer>
  void act(Call call, const Outer& outer) {
    ContextOf<Inner> context(outer.self(), outer.others().size() + 1, effects_);
    call(node_, context);
  }

  // In the order of their making, writes `wrap(message)` for each message and calls `take(output)`
  // for each output.
  template <class Outer, class Wrap, class Take>
  void pass_on(Outer& outer, Wrap wrap, Take take) {
    const auto write = [&](std::size_t index) {
      if (effects_.recipients[index] == outer.others()) {
        outer.broadcast(wrap(std::move(effects_.messages[index])));
      } else {
        outer.send_each(effects_.recipients[index], wrap(std::move(effects_.messages[index])));
      }
    };
    effects_.for_each({}, write,
                      [&](std::size_t index) { take(std::move(effects_.outputs[index])); });
    effects_.clear_lists();
    if (effects_.coin_sides != 0 && coin_ == Coin::kNone) {
      coin_ = Coin::kAsked;
      outer.flip_coin(effects_.coin_sides);
    }
  }

  // Puts a copy of `fresh` in the node's place, and keeps the memory.
  void renew(const Inner& fresh) {
    node_ = fresh;
    effects_.coin_sides = 0;
    effects_.halted = false;
    if (coin_ == Coin::kAsked) coin_ = Coin::kStale;
  }

  PHI_FIELDS(node_, coin_, effects_.coin_sides)

 private:
  // A coin cannot be called off. One that an earlier node asked for is stale, and may have the
  // wrong number of sides for this one.
  enum class Coin : std::uint8_t { kNone, kAsked, kStale };

  Inner node_;
  Coin coin_ = Coin::kNone;
  EffectsOf<Inner> effects_;
};

}  // namespace phi::detail
