#pragma once

#include <cstdint>

#include "phi/core/effects.h"

namespace phi::model {

// A moment within a handler at which its process crashes: just before or just after one of its
// effects. Effects are numbered from 1 over the whole run, across restarts.
struct CrashPoint {
  // Which effects `number` counts. A trace names a write, an output or a reply; a search, which
  // does not know what a handler is about to do, counts all together.
  enum class Of : std::uint8_t { kWrites, kOutputs, kEffects, kReplies };
  static constexpr std::uint32_t kMaxNumber = (1U << 29) - 1;

  std::uint32_t number = 0;
  Of of = Of::kWrites;
  bool before = false;

  // The points within a handler, in order: just before its first effect, just after that, just
  // before its second, and so on. They are indexed from 0.
  static constexpr CrashPoint nth(std::uint32_t index) {
    return {index / 2 + 1, Of::kEffects, index % 2 == 0};
  }

  // How many of the effects that it counts come before that place.
  std::uint32_t count_in(EffectList::Place end) const {
    if (of == Of::kEffects) return end.total();
    return of == Of::kWrites ? end.sends : of == Of::kOutputs ? end.outputs : end.replies;
  }
  std::uint32_t count_in(const EffectList& effects) const { return count_in(effects.end()); }
  // The same point, with `number` counted from that place, or from the end of the list.
  CrashPoint past(EffectList::Place end) const { return {number + count_in(end), of, before}; }
  CrashPoint past(const EffectList& effects) const { return past(effects.end()); }

  // As Step::number. Just after write k is k.
  constexpr std::uint32_t pack() const {
    return number | static_cast<std::uint32_t>(of) << 29 | (before ? 1U << 31 : 0U);
  }
  static constexpr CrashPoint unpack(std::uint32_t word) {
    return {word & kMaxNumber, static_cast<Of>(word >> 29 & 3), word >> 31 != 0};
  }
};

}  // namespace phi::model
