// What a node has done, for a driver to carry out.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "phi/core/call_id.h"
#include "phi/core/disk.h"
#include "phi/core/process.h"

namespace phi {

inline constexpr std::size_t kMaxTimers = 32;

// A reading of a node's clock, or a span on it, in a unit of the protocol's own choice.
using Ticks = std::int64_t;
inline constexpr Ticks kMaxDelay = 1'000'000'000;

// A node's sends, outputs and replies as one ordered list, with its timers and its coin. This part
// does not depend on the node's types. A crash within a handler is a place in the list.
struct EffectList {
  // A place between two effects, given by how many of each kind come before it.
  struct Place {
    std::uint32_t sends = 0;
    std::uint32_t outputs = 0;
    std::uint32_t replies = 0;

    std::uint32_t total() const { return sends + outputs + replies; }
    bool operator==(const Place&) const = default;
  };
  enum class Kind : std::uint8_t { kSend, kOutput, kReply };
  // A reply to a client, without its value.
  struct Answer {
    CallId call;
    bool refuses = false;
    // How many sends and outputs came before it.
    std::uint32_t position = 0;
  };
  // Is told of each effect just before it joins the list, while the handler is still running.
  struct Listener {
    virtual void before_effect(Kind kind) = 0;

   protected:
    ~Listener() = default;
  };

  Place end() const {
    return {static_cast<std::uint32_t>(recipients.size()),
            static_cast<std::uint32_t>(output_positions.size()),
            static_cast<std::uint32_t>(answers.size())};
  }
  // Of the effect that follows `place`, which is not the end.
  Kind kind_at(Place place) const {
    if (place.replies < answers.size() &&
        answers[place.replies].position <= place.sends + place.outputs) {
      return Kind::kReply;
    }
    return place.outputs < output_positions.size() && output_positions[place.outputs] <= place.sends
               ? Kind::kOutput
               : Kind::kSend;
  }
  static Place after(Place place, Kind kind) {
    ++(kind == Kind::kSend ? place.sends : kind == Kind::kOutput ? place.outputs : place.replies);
    return place;
  }
  Place next(Place place) const { return after(place, kind_at(place)); }
  // Calls `send(index)`, `output(index)` or `reply(index)` for each effect after `from`, in order.
  // Each kind is indexed from 0.
  template <class Send, class Output, class Reply>
  void for_each(Place from, Send send, Output output, Reply reply) const {
    // A crash may have taken outputs back since the caller noted that place.
    if (from.outputs > end().outputs) from.outputs = end().outputs;
    for (Place at = from; at != end(); at = next(at)) {
      if (kind_at(at) == Kind::kSend) send(at.sends);
      if (kind_at(at) == Kind::kOutput) output(at.outputs);
      if (kind_at(at) == Kind::kReply) reply(at.replies);
    }
  }
  template <class Send, class Output>
  void for_each(Place from, Send send, Output output) const {
    for_each(from, send, output, [](std::uint32_t) {});
  }

  // A bit for each timer that is set.
  std::uint32_t timers_set() const {
    std::uint32_t set = 0;
    for (std::size_t timer = 0; timer < kMaxTimers; ++timer) {
      if (timers[timer] != 0) set |= 1U << timer;
    }
    return set;
  }

  // The list is stored by kind, since sends are by far the most common. For each message, this is
  // who is to get it.
  std::vector<ProcessSet> recipients;
  // For each output, how many messages came before it.
  std::vector<std::uint32_t> output_positions;
  std::vector<Answer> answers;

  // For each timer, its delay, or 0 if it is not set.
  std::array<std::uint32_t, kMaxTimers> timers{};
  // A bit for each timer that was set or cancelled since the driver last cleared this.
  std::uint32_t timers_touched = 0;
  // The sides of the coin that the node waits for, or 0.
  std::uint32_t coin_sides = 0;
  bool halted = false;
  // A proof without a clock holds only while this stays false.
  bool clock_was_read = false;
  // Null, unless a simulator is waiting for a crash point.
  Listener* listener = nullptr;

  // The driver sets the rest, to say what it offers.
  bool delivers_to_self = false;
  Disk* disk = nullptr;
  std::optional<Ticks> now;
  // During on_call, until the node has refused it.
  std::optional<CallId> call_in_hand;
};

// The Reply of a node that has no clients.
struct NoReply {};

// The list with the messages, outputs and replies themselves. Handlers only append; a driver keeps
// or clears it as it likes.
template <class Message, class Output, class Reply = NoReply>
struct Effects : EffectList {
  std::vector<Message> messages;
  std::vector<Output> outputs;
  // A refusal has no value.
  std::vector<std::optional<Reply>> replies;

  // Empties the list and keeps its memory. Timers, the coin and `halted` stay.
  void clear_lists() {
    messages.clear();
    recipients.clear();
    outputs.clear();
    output_positions.clear();
    replies.clear();
    answers.clear();
  }

  // Removes the effects after `place`.
  void truncate(Place place) {
    if (place.total() == 0) return clear_lists();
    while (messages.size() > place.sends) messages.pop_back();
    while (outputs.size() > place.outputs) outputs.pop_back();
    while (replies.size() > place.replies) replies.pop_back();
    answers.resize(place.replies);
    recipients.resize(place.sends);
    output_positions.resize(place.outputs);
  }
};

}  // namespace phi
