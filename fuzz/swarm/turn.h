// Runs in turns. A turn is one cause, such as a timer, a call or an old message, and all that
// follows from it. Each multicast reaches just a quorum, and its other copies stay behind. So a run
// of a hundred steps has about ten choices, and those are the ones that deep bugs are made of.
//
// A turn says roughly what is to happen, and has its own seed for the details. So it means much the
// same after a change to the turns before it.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "fuzz/swarm/chance.h"
#include "phi/base/random.h"
#include "phi/model/setting.h"

namespace phi::swarm {

struct Turn {
  enum class Cause : std::uint8_t {
    kTimer,
    kRequest,
    kStimulus,  // a call, a wait or the like
    kRestart,
    kRestartWithin,  // the process will restart at one of its next effects
    kRelease,        // a message that has stayed behind arrives
    kRecall,         // the process gets its old messages again, and nobody hears what it answers
    kSync,           // a sync that has stayed behind completes
    kFault,          // of a disk or a clock
  };
  static constexpr std::size_t kCauses = 9;
  // Where the cause comes.
  enum class Target : std::uint8_t { kProcess, kLastSender, kLastMulticaster };
  // Whom the multicasts reach.
  enum class Quorum : std::uint8_t {
    kNew,
    kSame,       // that of the turn before
    kIdle,       // those that have heard nothing for longest, and so know least
    kScattered,  // another for each multicast
    kAll,
  };
  static constexpr std::size_t kQuorums = 5;
  // The highest `starved` and `last_sending`. Together they take four bits of a schedule.
  static constexpr unsigned kMostStarved = 3;
  static constexpr unsigned kMostSendings = 12;

  Cause cause = Cause::kTimer;
  Target target = Target::kProcess;
  ProcessId process = {};
  Quorum quorum = Quorum::kNew;
  // At most one of these is not 0. That multicast of the turn reaches less than a quorum. After so
  // many steps that send, the turn ends, and all that is in flight stays behind.
  unsigned starved = 0;
  unsigned last_sending = 0;
  // One sync stays behind.
  bool slow_disk = false;
  std::uint8_t seed = 0;
};

// Whether anything but a message can happen to a started process, at a moment that a search picks.
bool suits_turns(const Setting& setting);

// Draws turns. Its chances are drawn themselves, since each bug needs another mix.
class TurnMix {
 public:
  TurnMix(const Setting& setting, base::Random& random);

  // `last` is the turn before, or null.
  Turn draw(const Turn* last, base::Random& random) const;

 private:
  void follow_cut(const Turn& last, Turn& turn, base::Random& random) const;

  std::size_t processes_;
  // These are for each turn.
  Chance starve_;
  Chance end_early_;
  Chance slow_disk_;
  Chance new_quorum_;
  Chance idle_quorum_;
  Chance scatter_;
  Chance reach_all_;
  Chance same_target_;
  Chance repeat_;
  // These are for each turn that follows one which was starved or ended early.
  Chance restart_next_;
  Chance recall_next_;
  // By cause.
  std::array<unsigned, Turn::kCauses> weights_{};
};

}  // namespace phi::swarm
