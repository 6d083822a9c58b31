#include "phi/model/clocks.h"

#include <bit>

namespace phi::model {
namespace {

std::size_t lowest(std::uint32_t bits) { return static_cast<std::size_t>(std::countr_zero(bits)); }

}  // namespace

Clocks::Clocks(const Setting& setting, std::size_t processes)
    : drift_(setting.budgets.drift),
      max_delay_(setting.budgets.max_delay),
      always_paused_(setting.budgets.pauses == kUnlimited),
      clocks_(processes) {}

void Clocks::reset() {
  time_ = 0;
  paused_.clear();
  for (Clock& clock : clocks_) {
    clock.hundredths = 0;
    clock.pace = Pace::kTrue;
    clock.armed = 0;
    clock.sent.clear();
  }
}

Ticks Clocks::hundredths_a_tick(const Clock& clock) const {
  if (clock.pace == Pace::kTrue) return 100;
  return clock.pace == Pace::kSlow ? 100 - drift_ : 100 + drift_;
}

Ticks Clocks::due(ProcessId p, std::size_t timer) const {
  const Clock& clock = clocks_[p];
  const Ticks left = std::max<Ticks>(100 * clock.deadlines[timer] - clock.hundredths, 0);
  const Ticks rate = hundredths_a_tick(clock);
  return time_ + (left + rate - 1) / rate;
}

Ticks Clocks::first_due(ProcessId p) const {
  Ticks first = kNever;
  for (std::uint32_t rest = armed(p); rest != 0; rest &= rest - 1) {
    first = std::min(first, due(p, lowest(rest)));
  }
  return first;
}

std::uint32_t Clocks::due_by(ProcessId p, Ticks moment) const {
  if (moment == kNever) return armed(p);
  std::uint32_t found = 0;
  for (std::uint32_t rest = armed(p); rest != 0; rest &= rest - 1) {
    if (due(p, lowest(rest)) <= moment) found |= 1U << lowest(rest);
  }
  return found;
}

void Clocks::advance_to(Ticks moment) {
  for (Clock& clock : clocks_) clock.hundredths += (moment - time_) * hundredths_a_tick(clock);
  time_ = moment;
}

void Clocks::note_event(ProcessId p, const EffectList& effects, std::uint32_t timers) {
  Clock& clock = clocks_[p];
  paused_.erase(p);
  if (bounds_delay()) clock.sent.resize(effects.recipients.size(), time_);
  clock.armed &= ~timers;
  for (; timers != 0; timers &= timers - 1) {
    const std::size_t timer = lowest(timers);
    if (effects.timers[timer] == 0) continue;
    clock.armed |= 1U << timer;
    clock.deadlines[timer] = read(p) + effects.timers[timer];
  }
}

// The checker bounds time far below what a word holds.
std::vector<std::uint32_t> Clocks::pack() const {
  std::vector<std::uint32_t> words;
  const auto put = [&](auto value) { words.push_back(static_cast<std::uint32_t>(value)); };
  put(time_);
  for (const ProcessId p : ProcessSet::all(clocks_.size())) {
    const Clock& clock = clocks_[p];
    put(clock.hundredths / 100);
    put(clock.hundredths % 100);
    put(clock.pace);
    put(paused_.contains(p));
    put(clock.armed);
    for (std::uint32_t rest = clock.armed; rest != 0; rest &= rest - 1) {
      put(clock.deadlines[lowest(rest)]);
    }
    put(clock.sent.size());
    std::ranges::for_each(clock.sent, put);
  }
  return words;
}

void Clocks::unpack(std::span<const std::uint32_t> words) {
  reset();
  auto next = words.begin();
  time_ = *next++;
  for (const ProcessId p : ProcessSet::all(clocks_.size())) {
    Clock& clock = clocks_[p];
    clock.hundredths = Ticks{*next++} * 100;
    clock.hundredths += *next++;
    clock.pace = static_cast<Pace>(*next++);
    if (*next++ != 0) paused_.insert(p);
    clock.armed = *next++;
    for (std::uint32_t rest = clock.armed; rest != 0; rest &= rest - 1) {
      clock.deadlines[lowest(rest)] = *next++;
    }
    clock.sent.resize(*next++);
    for (Ticks& moment : clock.sent) moment = *next++;
  }
}

}  // namespace phi::model
