// The events that a node handles, and the one place that calls its handlers. The simulator, the
// checker, the host, the runtime and a node within another all go through dispatch().
#pragma once

#include <cstddef>
#include <cstdint>
#include <stdexcept>

#include "phi/core/call_id.h"
#include "phi/core/node.h"
#include "phi/core/process.h"

namespace phi::core {

struct Event {
  // Each says what `number` and `value` mean for it.
  enum class Kind : std::uint8_t {
    kStart,      // value: the Input, or null for none
    kDeliver,    // value: the Message, which `from` has sent
    kCoin,       // number: the side that it shows
    kTimer,      // number: the timer
    kRequest,    // number: the request
    kRestart,    // value: the durable state, if the node has durable()
    kCall,       // value: the Operation of `call`
    kSync,       // number: the token of the sync that has completed
    kSyncError,  // number: the token of the sync that has failed
    // The rest happen only to a simulated process, and call no handler.
    kWriteback,  // number: a part of the plan for what the next crash leaves of the disk
    kCorrupt,    // number: the stored byte in which a bit flips
    kUnshown,    // number: how many of the last outputs a crash takes back
    kTick,       // number: what the next handler reads on its clock
  };

  Kind kind = Kind::kStart;
  std::uint32_t number = 0;
  // The event does not own it.
  const void* value = nullptr;
  ProcessId from = {};
  CallId call = {};

  static Event start(const void* input = nullptr) { return {Kind::kStart, 0, input}; }
  static Event deliver(ProcessId from, const void* message) {
    return {Kind::kDeliver, 0, message, from};
  }
  static Event coin(std::size_t side) { return {Kind::kCoin, static_cast<std::uint32_t>(side)}; }

  bool calls_handler() const { return kind <= Kind::kSyncError; }

  template <class T>
  const T& get() const {
    return *static_cast<const T*>(value);
  }
};

// Calls the handler for the event, which appends what it does to `effects`. A timer that fires is
// no longer set, and a coin that falls is no longer awaited. Throws what the handler throws.
template <class N>
[[gnu::always_inline]] inline void dispatch(N& node, const Event& event, ProcessId self,
                                            std::size_t processes, EffectsOf<N>& effects) {
  using Kind = Event::Kind;
  ContextOf<N> context(self, processes, effects);
  if (event.kind == Kind::kDeliver) [[likely]] {
    node.on_message(event.from, event.get<typename N::Message>(), context);
  } else if (event.kind == Kind::kStart) {
    if constexpr (StartsWithInput<N>) {
      if (event.value != nullptr) node.on_start(event.get<typename N::Input>(), context);
    }
    if constexpr (StartsWithoutInput<N>) {
      if (event.value == nullptr) node.on_start(context);
    }
  } else if (event.kind == Kind::kCoin) {
    effects.coin_sides = 0;
    if constexpr (HandlesCoins<N>) {
      node.on_coin(std::size_t{event.number}, context);
    } else {
      throw std::logic_error("the node flipped a coin, but has no on_coin(std::size_t, Context&)");
    }
  } else if (event.kind == Kind::kTimer) {
    effects.timers[event.number] = 0;
    if constexpr (HandlesTimers<N>) node.on_timer(static_cast<TimerOf<N>>(event.number), context);
  } else if (event.kind == Kind::kRequest) {
    if constexpr (HandlesRequests<N>) node.on_request(static_cast<int>(event.number), context);
  } else if (event.kind == Kind::kRestart) {
    if constexpr (Restarts<N>) {
      node.on_restart(event.get<DurableOf<N>>(), context);
    } else if constexpr (RestartsFromDisk<N>) {
      node.on_restart(context);
    }
  } else if (event.kind == Kind::kCall) {
    if constexpr (HandlesCalls<N>) {
      effects.call_in_hand = event.call;
      node.on_call(event.call, event.get<typename N::Operation>(), context);
      effects.call_in_hand.reset();
    }
  } else if constexpr (HandlesSyncs<N>) {
    node.on_sync(static_cast<int>(event.number), event.kind == Kind::kSync, context);
  }
  // This is said at once, since a search of such a protocol never fires a timer to find out.
  if (!HandlesTimers<N> && effects.timers_touched != 0 && effects.timers_set() != 0) [[unlikely]] {
    throw std::logic_error("the node set a timer, but has no on_timer(Timer, Context&)");
  }
}

}  // namespace phi::core
