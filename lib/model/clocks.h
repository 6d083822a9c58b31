// Real time, and the clock and the timers of each process, for a protocol that uses a clock. The
// simulator and the checker share this class.
//
// Steps take no time. Time passes only in a step of its own, or up to a timer that then fires. It
// cannot pass the moment at which a timer or a message is due, unless that process is paused.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <span>
#include <vector>

#include "phi/core/effects.h"
#include "phi/core/process.h"
#include "phi/model/setting.h"

namespace phi::model {

class Clocks {
 public:
  enum class Pace : std::uint8_t { kTrue, kSlow, kFast };
  static constexpr Ticks kNever = std::numeric_limits<Ticks>::max();

  Clocks(const Setting& setting, std::size_t processes);
  void reset();

  Ticks time() const { return time_; }
  Ticks read(ProcessId p) const { return clocks_[p].hundredths / 100; }
  Pace pace(ProcessId p) const { return clocks_[p].pace; }
  ProcessSet paused() const { return paused_; }
  // A bit for each timer of p that is set.
  std::uint32_t armed(ProcessId p) const { return clocks_[p].armed; }
  // The real time at which that timer is due, and now if it is overdue.
  Ticks due(ProcessId p, std::size_t timer) const;
  // Whether more than `max-delay` has passed since that message was sent.
  bool has_expired(ProcessId from, std::uint32_t number) const {
    return expiry(from, number) < time_;
  }

  // The latest moment to which time can pass. `oldest(from, to)` is the number of the oldest
  // message on that link, or 0.
  template <class Oldest>
  Ticks horizon(ProcessSet active, Oldest oldest) const {
    Ticks latest = kNever;
    for (const ProcessId p : always_paused_ ? ProcessSet() : active - paused_) {
      latest = std::min(latest, first_due(p));
      for (const ProcessId from : ProcessSet::all(bounds_delay() ? clocks_.size() : 0)) {
        if (const std::uint32_t number = oldest(from, p)) {
          latest = std::min(latest, std::max(expiry(from, number), time_));
        }
      }
    }
    return latest;
  }
  // A bit for each timer of p that is due by then.
  std::uint32_t due_by(ProcessId p, Ticks moment) const;

  void advance_to(Ticks moment);
  void set_pace(ProcessId p, Pace pace) { clocks_[p].pace = pace; }
  // For a process that has not started.
  void set_ahead(ProcessId p, Ticks ticks) { clocks_[p].hundredths += 100 * ticks; }
  // A pause lasts until the next event of the process.
  void pause(ProcessId p) { paused_.insert(p); }
  // Forgets the timers of a process that has crashed or halted.
  void stop(ProcessId p) { clocks_[p].armed = 0; }
  // Call this after each handler, with a bit for each timer that it set, cancelled or was run for.
  void note_event(ProcessId p, const EffectList& effects, std::uint32_t timers);

  std::vector<std::uint32_t> pack() const;
  void unpack(std::span<const std::uint32_t> words);

 private:
  struct Clock {
    // Drift is in percent, so this needs no rounding.
    Ticks hundredths = 0;
    Pace pace = Pace::kTrue;
    std::uint32_t armed = 0;
    // On this clock.
    std::array<Ticks, kMaxTimers> deadlines{};
    // The real time of each message, if their delay is bounded.
    std::vector<Ticks> sent;
  };

  bool bounds_delay() const { return max_delay_ != kUnlimited; }
  Ticks expiry(ProcessId from, std::uint32_t number) const {
    return bounds_delay() ? clocks_[from].sent[number - 1] + max_delay_ : kNever;
  }
  Ticks first_due(ProcessId p) const;
  Ticks hundredths_a_tick(const Clock& clock) const;

  std::uint32_t drift_;
  std::uint32_t max_delay_;
  // With unlimited pauses, a run need not spell them out.
  bool always_paused_;
  Ticks time_ = 0;
  ProcessSet paused_;
  std::vector<Clock> clocks_;
};

}  // namespace phi::model
