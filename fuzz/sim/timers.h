#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <optional>
#include <vector>

#include "phi/core/context.h"
#include "phi/core/process.h"

namespace phi::sim {

// The timers that are set, on a clock that counts rounds. The clock stands still while timers may
// fire at any moment, so each has its whole delay ahead of it when the fair suffix begins. For a
// protocol that uses a clock, rounds are the ticks of real time, and these follow its Clocks.
class Timers {
 public:
  explicit Timers(std::size_t processes)
      : armed_(processes), deadlines_(processes), set_in_step_(processes) {}

  void reset() {
    for (const ProcessId p : owners_) armed_[p] = 0;
    owners_.clear();
    now_ = 0;
    longest_ = 1;
  }

  // Takes over what a handler did to its timers.
  void update(ProcessId p, EffectList& effects, std::size_t step) {
    for (unsigned rest = effects.timers_touched; rest != 0; rest &= rest - 1) {
      const auto timer = static_cast<std::size_t>(std::countr_zero(rest));
      set(p, timer, effects.timers[timer]);
      set_in_step_[p][timer] = step;
    }
    effects.timers_touched = 0;
  }
  void set(ProcessId p, std::size_t timer, std::uint32_t delay) {
    deadlines_[p][timer] = now_ + delay;
    longest_ = std::max<std::uint64_t>(longest_, delay);
    armed_[p] = (armed_[p] & ~(1U << timer)) | (delay > 0 ? 1U << timer : 0U);
    armed_[p] == 0 ? owners_.erase(p) : owners_.insert(p);
  }
  // Of a timer that is set.
  void move(ProcessId p, std::size_t timer, std::uint64_t round) { deadlines_[p][timer] = round; }
  void advance_to(std::uint64_t round) { now_ = std::max(now_, round); }

  // From here on, longest() counts only the timers that these have set, and those set later.
  void measure_from_here(ProcessSet among) {
    longest_ = 1;
    for (const ProcessId p : owners_& among) {
      for (unsigned rest = armed_[p]; rest != 0; rest &= rest - 1) {
        longest_ = std::max(longest_,
                            deadline(p, static_cast<std::size_t>(std::countr_zero(rest))) - now_);
      }
    }
  }

  std::uint64_t now() const { return now_; }
  // The longest delay, and 1 at least.
  std::uint64_t longest() const { return longest_; }
  // The processes that have a timer set.
  ProcessSet owners() const { return owners_; }
  // A bit for each timer of p that is set.
  unsigned armed(ProcessId p) const { return armed_[p]; }
  std::uint64_t deadline(ProcessId p, std::size_t timer) const { return deadlines_[p][timer]; }

  // A bit for each timer of p whose deadline is `round`.
  unsigned due(ProcessId p, std::uint64_t round) const {
    unsigned found = 0;
    for (unsigned rest = armed_[p]; rest != 0; rest &= rest - 1) {
      if (deadline(p, static_cast<std::size_t>(std::countr_zero(rest))) == round)
        found |= rest & -rest;
    }
    return found;
  }
  std::uint64_t earliest(ProcessSet among) const {
    std::uint64_t round = std::numeric_limits<std::uint64_t>::max();
    for (const ProcessId p : owners_& among) {
      for (unsigned rest = armed_[p]; rest != 0; rest &= rest - 1) {
        round = std::min(round, deadlines_[p][static_cast<std::size_t>(std::countr_zero(rest))]);
      }
    }
    return round;
  }

  // Of the timers that have been left alone since that step, the one that is due first.
  struct Choice {
    ProcessId owner;
    std::uint32_t timer;
  };
  std::optional<Choice> earliest_left_alone(ProcessSet among, std::size_t since) const {
    std::optional<Choice> first;
    for (const ProcessId p : owners_& among) {
      for (unsigned rest = armed_[p]; rest != 0; rest &= rest - 1) {
        const auto timer = static_cast<std::uint32_t>(std::countr_zero(rest));
        if (set_in_step_[p][timer] > since) continue;
        if (!first || deadline(p, timer) < deadline(first->owner, first->timer)) first = {p, timer};
      }
    }
    return first;
  }

 private:
  std::vector<unsigned> armed_;
  std::vector<std::array<std::uint64_t, kMaxTimers>> deadlines_;
  std::vector<std::array<std::size_t, kMaxTimers>> set_in_step_;
  ProcessSet owners_;
  std::uint64_t now_ = 0;
  std::uint64_t longest_ = 1;
};

}  // namespace phi::sim
