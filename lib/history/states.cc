#include "phi/history/states.h"

#include <functional>

namespace phi::history {

States::States(AnyHistory& history, std::span<const std::size_t> calls)
    : history_(history),
      calls_(calls),
      encodings_(history.begin_key(calls)),
      by_hash_(calls.size()),
      transitions_(2 * calls.size()) {
  bounds_.reserve(calls.size() + 2);
  bounds_ = {0, encodings_.size()};
  by_hash_[std::hash<std::string>()(encodings_)] = 0;
}

States::Transition States::apply(std::uint32_t state, std::uint32_t call) {
  std::uint32_t& known = transitions_[std::uint64_t{state} << 32 | call];
  if (known == NumberMap::kAbsent) {
    const bool as_recorded = history_.apply(encoding(state), calls_[call], next_);
    known = 2 * (next_ == encoding(state) ? state : number_of_next()) + (as_recorded ? 1 : 0);
  }
  return {.next = known / 2, .gives_recorded_reply = known % 2 == 1};
}

std::uint32_t States::number_of_next() {
  if (history_.next_is_observable()) return intern_next();
  if (!unobservable_) unobservable_ = intern_next();
  return *unobservable_;
}

std::uint32_t States::intern_next() {
  // Of two states with one hash, the second is kept under the next hash.
  for (std::uint64_t hash = std::hash<std::string>()(next_);; ++hash) {
    std::uint32_t& number = by_hash_[hash];
    if (number == NumberMap::kAbsent) {
      number = static_cast<std::uint32_t>(size());
      encodings_ += next_;
      bounds_.push_back(encodings_.size());
    }
    if (encoding(number) == next_) return number;
  }
}

std::string_view States::encoding(std::uint32_t state) const {
  return {encodings_.data() + bounds_[state], bounds_[state + 1] - bounds_[state]};
}

std::size_t States::bytes() const {
  return encodings_.size() + bounds_.size() * sizeof(std::size_t) + by_hash_.bytes() +
         transitions_.bytes();
}

}  // namespace phi::history
