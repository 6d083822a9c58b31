// A step by what came in and what went out, whatever the state. Bugs that need an old message show
// as a rare one: an answer from before an election that makes an output, say. It needs no
// abstract_state().
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "phi/sim/simulator.h"

namespace phi::fuzz {

struct Transition {
  // Each aspect has few values, so that an unusual step stands out in it. All take in the kinds of
  // the messages that came and went, whether there was an output, and the timers that are set.
  enum Aspect : std::uint8_t {
    kAge,          // what both ends have done since the message was sent
    kPair,         // that, and the transition before it at the same process
    kSupport,      // how many have heard of the process's phase, have answered, and have restarted
                   // since
    kEarlierLife,  // what the process sent last before its restart, and whether that has arrived
    kCause,        // the transition that sent the message
    kOthersSupport,  // kSupport for each other process whose phase began before someone's restart
  };
  static constexpr std::size_t kAspects = 6;

  // 0 where an aspect does not apply.
  std::array<std::uint64_t, kAspects> hashes;
  // The length of the run after it.
  std::uint32_t steps;
};

class Transitions {
 public:
  explicit Transitions(const sim::Simulator& simulator)
      : simulator_(simulator), pasts_(simulator.processes()) {}

  void reset();
  // After a step of one process.
  void note(const sim::Step& step);
  // Of the run so far: one for each step that has an effect, or changes which timers are set.
  std::span<const Transition> all() const { return all_; }

 private:
  // Of one process. A time is the length of the run.
  struct Past {
    EffectList::Place effects;
    std::uint64_t timers = 0;
    std::uint64_t last_hash = 0;
    std::uint32_t restarted_at = 0;
    std::uint32_t output_at = 0;
    // The number of the last message of an earlier life.
    std::uint32_t legacy = 0;
    bool died_in_step = false;
    // A phase begins when it sends to several others, unless that only repeats the last such kind
    // of message, with no answer or new role to cause it.
    std::uint64_t phase_kind = 0;
    std::uint32_t phase_at = 0;
    std::uint32_t phase_before_at = 0;
    // Those that have had a message of this phase; of them, those that it has heard from after
    // that, and those that have restarted.
    ProcessSet reached;
    ProcessSet answered;
    ProcessSet lapsed;

    std::uint64_t support() const {
      return reached.size() << 16 | answered.size() << 8 | lapsed.size();
    }
  };

  struct Sending {
    std::uint32_t time = 0;
    // Of the transition.
    std::uint32_t hash = 0;
  };

  void note_restart(const sim::Step& step);
  // Up to two.
  unsigned restarts_since(std::uint32_t time) const {
    return (restarted_at_[0] > time ? 1U : 0U) + (restarted_at_[1] > time ? 1U : 0U);
  }
  std::uint64_t company_of(ProcessId p) const;
  void follow_causes(const sim::Step& step, std::uint32_t sent_at);
  std::uint64_t age_of(const sim::Step& step, std::uint32_t sent_at) const;
  std::uint64_t legacy_of(ProcessId p) const;

  const sim::Simulator& simulator_;
  std::vector<Past> pasts_;
  // By sender, and then by the number of the message.
  std::vector<std::vector<Sending>> sendings_{pasts_.size()};
  // By sender and recipient: when the sender's phase first reached the other.
  std::vector<std::uint32_t> reached_at_ =
      std::vector<std::uint32_t>(pasts_.size() * pasts_.size());
  // The last two restarts of any process.
  std::array<std::uint32_t, 2> restarted_at_{};
  std::vector<Transition> all_;
};

}  // namespace phi::fuzz
