// What a hosted member and its supervisor share: the member's journal, and its orders. It lies
// apart from the segment, and the node never sees it.
#pragma once

#include <array>
#include <atomic>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <string>

#include "fuzz/util/hash.h"
#include "phi/core/any_node.h"
#include "phi/core/codec.h"
#include "phi/core/effects.h"
#include "phi/host/clock.h"
#include "phi/sim/step.h"

namespace phi::run {

// That of the members' hosts, so that the time of an event says what its node's clock read.
using Clock = host::BootClock;

// A start, a request or a call that a member is to take.
struct Order {
  sim::Step step;
  // Of a request or a call.
  int number = 0;
};

// One handler that a member has run.
struct Handled {
  // By this, the events of all members are in an order in which no effect precedes its cause.
  Clock::time_point time;
  sim::Step step;
  // Of a request or a call.
  int number = 0;
  std::uint64_t digest = 0;
};

struct Desk {
  static constexpr std::size_t kEvents = 1 << 14;

  // The member writes these. They count events over all its lives.
  std::atomic<std::uint64_t> begun;
  std::atomic<std::uint64_t> finished;
  // The effects of so many are stored and sent.
  std::atomic<std::uint64_t> committed;
  // As of then: the head of the member's log, and the hash of its stored state, or 0 if it had
  // none. After a kill, they show whether the next commit had begun to take effect.
  std::atomic<std::uint64_t> head;
  std::atomic<std::uint64_t> stored;
  // All its events are committed, and it will read the clock again before the next.
  std::atomic<bool> idle;
  std::atomic<std::int64_t> heap;
  // Why it has given up.
  std::array<char, 1024> error;

  // The supervisor writes these.
  alignas(128) std::atomic<std::uint64_t> copied;
  // How many orders there have been. `order` is the last, and only one is open at a time.
  std::atomic<std::uint64_t> orders;
  Order order;
  // Unless 0, the member has itself killed that many nanoseconds into its next event.
  std::atomic<std::int64_t> kill_delay;

  std::array<Handled, kEvents> events;

  Handled& event(std::uint64_t index) { return events[index % kEvents]; }
};

// A hash of the node's effects after `from`. `bytes` is scratch space.
inline std::uint64_t digest_effects(const core::AnyNode& node, EffectList::Place from,
                                    std::string& bytes) {
  bytes.clear();
  const EffectList& effects = node.effects();
  const EffectList::Place end = effects.end();
  for (std::uint32_t i = from.sends; i < end.sends; ++i) {
    encode(effects.recipients[i], bytes);
    node.message(i).encode(bytes);
  }
  for (std::uint32_t i = from.outputs; i < end.outputs; ++i) {
    node.type().output->encode(node.effect(EffectList::Kind::kOutput, i), bytes);
  }
  for (std::uint32_t i = from.replies; i < end.replies; ++i) {
    encode(effects.answers[i].call, bytes);
    node.type().reply->encode(node.effect(EffectList::Kind::kReply, i), bytes);
  }
  return util::hash_bytes(bytes);
}

}  // namespace phi::run
