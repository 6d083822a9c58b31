#pragma once

#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

#include "phi/base/bits.h"
#include "phi/core/process.h"
#include "phi/model/global_state.h"

namespace phi::sim {

// Which messages are on their way, and which links are cut. It knows messages by writer and number.
class Network final : public model::InFlight {
 public:
  enum class Arrival : std::uint8_t { kInOrder, kOvertakes, kAgain };

  explicit Network(std::size_t processes);
  void reset();

  // The next message of `from` sets out.
  [[gnu::always_inline]] void post(ProcessId from, ProcessSet recipients) {
    Outbox& writer = outboxes_[from];
    const ProcessSet in_flight = recipients - writer.cut_to;
    const std::uint32_t index = writer.posted++;
    writer.envelopes.push_back({in_flight, in_flight});
    awaiting_messages_ |= in_flight;
    if (index % kWordBits == 0 && index > 0) add_words(from);
    for (const ProcessId to : in_flight) {
      ++link_of(from, to).pending;
      word(from, to, index / kWordBits) |= bit_of(index);
      senders_[to].insert(from);
    }
  }

  // Takes a message off its link, if it is there.
  [[gnu::always_inline]] Arrival arrive(ProcessId from, std::uint32_t number, ProcessId to) {
    const std::uint32_t index = number - 1;
    Link& link = link_of(from, to);
    std::uint64_t& bits = word(from, to, index / kWordBits);
    if ((bits & bit_of(index)) == 0) return Arrival::kAgain;
    const bool overtakes =
        ((bits & (bit_of(index) - 1)) != 0) | (index / kWordBits > link.first_word);
    bits &= ~bit_of(index);
    outboxes_[from].envelopes[index].awaiting.erase(to);
    const ProcessSet senders = senders_[to] - only_if(--link.pending == 0, from);
    senders_[to] = senders;
    awaiting_messages_ = awaiting_messages_ - only_if(senders.empty(), to);
    if (is_long(from)) skip_empty_words(from, to);
    return overtakes ? Arrival::kOvertakes : Arrival::kInOrder;
  }
  // Of the `count` messages before that one, which come inside it even if they were lost.
  void arrive_carried(ProcessId from, std::uint32_t number, std::size_t count, ProcessId to);
  // Of a pending message.
  void lose(ProcessId from, std::uint32_t number, ProcessId to);
  void cut(ProcessId from, ProcessId to);
  void heal(ProcessId from, ProcessId to);

  std::uint32_t posted(ProcessId from) const { return outboxes_[from].posted; }
  // Those that the message is on its way to.
  ProcessSet awaiting(ProcessId from, std::uint32_t number) const override {
    return outboxes_[from].envelopes[number - 1].awaiting;
  }
  bool is_pending(ProcessId from, std::uint32_t number, ProcessId to) const {
    return awaiting(from, number).contains(to);
  }
  bool has_arrived(ProcessId from, std::uint32_t number, ProcessId to) const {
    const Envelope& envelope = outboxes_[from].envelopes[number - 1];
    return (envelope.unlost - envelope.awaiting).contains(to);
  }
  // The processes that a message is on its way to.
  ProcessSet awaiting_messages() const { return awaiting_messages_; }
  // The processes whose messages are on their way to `to`.
  ProcessSet senders(ProcessId to) const { return senders_[to]; }
  std::uint32_t pending(ProcessId from, ProcessId to) const { return link_of(from, to).pending; }
  // The number of the message on the link that has `older` ones before it.
  std::uint32_t nth_pending(ProcessId from, ProcessId to, std::uint32_t older) const {
    if (is_long(from)) return nth_pending_of_many(from, to, older);
    return static_cast<std::uint32_t>(base::nth_bit(link_of(from, to).bits, older)) + 1;
  }
  // The number of the message that has come over the link with `newer` ones after it, or of the
  // oldest such message, or 0.
  std::uint32_t nth_arrived(ProcessId from, ProcessId to, std::uint32_t newer) const;

  bool is_cut(ProcessId from, ProcessId to) const { return cut_off_[to].contains(from); }
  std::size_t cuts() const { return cuts_; }
  // For each process, those that cannot reach it.
  const std::vector<ProcessSet>& cut_off() const { return cut_off_; }

 private:
  // A link has a bit for each message of its writer, set while that is pending, in words of 64.
  // Most runs need only the first word.
  struct Link {
    std::uint64_t bits = 0;
    std::uint32_t pending = 0;
    // The earlier words are empty. This one is not, unless it is the last.
    std::uint32_t first_word = 0;
  };
  struct Envelope {
    // Those that it has reached or is on its way to.
    ProcessSet unlost;
    ProcessSet awaiting;
  };
  struct Outbox {
    std::vector<Envelope> envelopes;
    // Of the links from here, word by word.
    std::vector<std::uint64_t> further_words;
    ProcessSet cut_to;
    std::uint32_t posted = 0;
  };
  static constexpr std::uint32_t kWordBits = 64;

  static std::uint64_t bit_of(std::uint32_t index) { return std::uint64_t{1} << index % kWordBits; }
  // Without a branch, which would be mispredicted.
  static ProcessSet only_if(bool condition, ProcessId p) {
    return ProcessSet::from_bits(std::uint64_t{condition} << std::size_t{p});
  }

  bool is_long(ProcessId from) const { return posted(from) > kWordBits; }
  void add_words(ProcessId from);
  void skip_empty_words(ProcessId from, ProcessId to);
  std::uint32_t nth_pending_of_many(ProcessId from, ProcessId to, std::uint32_t older) const;

  Link& link_of(ProcessId from, ProcessId to) { return links_[to * processes_ + from]; }
  const Link& link_of(ProcessId from, ProcessId to) const { return links_[to * processes_ + from]; }
  const std::uint64_t& word(ProcessId from, ProcessId to, std::size_t at) const {
    if (at == 0) [[likely]] {
      return link_of(from, to).bits;
    }
    return outboxes_[from].further_words[(at - 1) * processes_ + to];
  }
  std::uint64_t& word(ProcessId from, ProcessId to, std::size_t at) {
    return const_cast<std::uint64_t&>(std::as_const(*this).word(from, to, at));
  }

  std::size_t processes_;
  std::vector<Outbox> outboxes_;
  std::vector<Link> links_;
  std::vector<ProcessSet> senders_;
  std::vector<ProcessSet> cut_off_;
  ProcessSet awaiting_messages_;
  std::size_t cuts_ = 0;
};

}  // namespace phi::sim
