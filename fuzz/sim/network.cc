#include "phi/sim/network.h"

#include <algorithm>
#include <bit>

namespace phi::sim {

Network::Network(std::size_t processes)
    : processes_(processes),
      outboxes_(processes),
      links_(processes * processes),
      senders_(processes),
      cut_off_(processes) {
  for (Outbox& outbox : outboxes_) outbox.envelopes.reserve(processes + 8);
}

void Network::reset() {
  for (const ProcessId p : ProcessSet::all(processes_)) {
    Outbox& outbox = outboxes_[p];
    outbox.envelopes.clear();
    outbox.further_words.clear();
    outbox.posted = 0;
    outbox.cut_to = senders_[p] = cut_off_[p] = {};
  }
  std::ranges::fill(links_, Link{});
  awaiting_messages_.clear();
  cuts_ = 0;
}

void Network::add_words(ProcessId from) {
  std::vector<std::uint64_t>& words = outboxes_[from].further_words;
  words.resize(words.size() + processes_);
  for (const ProcessId to : ProcessSet::all(processes_)) skip_empty_words(from, to);
}

void Network::skip_empty_words(ProcessId from, ProcessId to) {
  std::uint32_t& first = link_of(from, to).first_word;
  while ((first + 1) * kWordBits < posted(from) && word(from, to, first) == 0) ++first;
}

std::uint32_t Network::nth_pending_of_many(ProcessId from, ProcessId to,
                                           std::uint32_t older) const {
  for (std::uint32_t at = link_of(from, to).first_word;; ++at) {
    const std::uint64_t bits = word(from, to, at);
    const auto count = static_cast<std::uint32_t>(std::popcount(bits));
    if (older < count)
      return at * kWordBits + static_cast<std::uint32_t>(base::nth_bit(bits, older)) + 1;
    older -= count;
  }
}

void Network::arrive_carried(ProcessId from, std::uint32_t number, std::size_t count,
                             ProcessId to) {
  for (; count > 0 && --number > 0; --count) {
    outboxes_[from].envelopes[number - 1].unlost.insert(to);
    arrive(from, number, to);
  }
}

void Network::lose(ProcessId from, std::uint32_t number, ProcessId to) {
  outboxes_[from].envelopes[number - 1].unlost.erase(to);
  arrive(from, number, to);
}

void Network::cut(ProcessId from, ProcessId to) {
  while (pending(from, to) > 0) lose(from, nth_pending(from, to, 0), to);
  cut_off_[to].insert(from);
  outboxes_[from].cut_to.insert(to);
  ++cuts_;
}

void Network::heal(ProcessId from, ProcessId to) {
  cut_off_[to].erase(from);
  outboxes_[from].cut_to.erase(to);
  --cuts_;
}

std::uint32_t Network::nth_arrived(ProcessId from, ProcessId to, std::uint32_t newer) const {
  std::uint32_t found = 0;
  for (std::uint32_t number = posted(from); number > 0; --number) {
    if (!has_arrived(from, number, to)) continue;
    found = number;
    if (newer-- == 0) break;
  }
  return found;
}

}  // namespace phi::sim
