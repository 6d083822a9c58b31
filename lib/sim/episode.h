// Runs in episodes. Steps drawn one by one make a bland run, in which every message is a little
// late and none very. Bugs want the opposite: a part of the system gets far ahead while the rest
// hears nothing, and then the parts change. An episode holds back some of the messages and lets the
// others flow; a swarm configuration, drawn once a run, says which faults occur at all and how
// often.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "phi/base/random.h"
#include "phi/sim/enabled.h"
#include "phi/sim/simulator.h"
#include "phi/sim/stragglers.h"

namespace phi::sim {

struct SwarmConfig {
  static SwarmConfig draw(const Setting& setting, base::Random& random);
  // The same, and in half of the runs single messages stay behind.
  static SwarmConfig draw_with_stragglers(const Setting& setting, base::Random& random);

  // Each is a chance in 256. These are for each step:
  unsigned duplicate = 0;
  unsigned drop = 0;
  unsigned early_timer = 0;
  unsigned early_request = 0;
  unsigned early_stimulus = 0;
  // By kind, for further_kinds(). Of a stimulus, which is one of the role kRequest, this is its
  // weight among the stimuli instead.
  std::array<std::uint8_t, kMaxStepKinds> further{};
  unsigned end = 0;  // the episode ends
  // For each output, and for each moment at which the episode's messages have all arrived:
  unsigned end_at_output = 0;
  unsigned end_at_lull = 0;
  unsigned request = 0;
  unsigned stimulus = 0;
  unsigned redirect = 0;  // for each refusal: another process is called
  unsigned probe = 0;     // for each answer: the other processes are called next
  // For each episode:
  unsigned crash = 0;
  unsigned restart = 0;
  unsigned cut = 0;
  unsigned writeback = 0;  // a restart keeps some of what is not synced
  unsigned loss = 0;       // for each crash or restart: it takes messages with it
  unsigned slow_disk = 0;  // for each process: its syncs are held back
  unsigned brief = 0;      // time passes once at most, so whatever was about to expire has not
  unsigned stale = 0;      // messages from earlier episodes flow too
  unsigned shuffle = 0;    // messages flow in any order, not in that of sending
  // A bit for each Episodes::Shape that may be drawn.
  unsigned shapes = 1;
  StragglerConfig stragglers;
};

class Episodes {
 public:
  explicit Episodes(Simulator& simulator);

  // Goes on with the simulator's run for about that many steps, or until nothing can happen.
  void play(const SwarmConfig& config, base::Random& random, std::size_t steps);

  // Which messages flow.
  enum class Shape : std::uint8_t {
    kAll,
    kClique,  // those within one group
    kSplit,   // those within a group, and within the rest
    kLinks,   // those on some of the one-way links
    kKinds,   // on each link, those of some kinds
  };
  static constexpr unsigned kShapes = 5;

 private:
  struct Envelope {
    ProcessId from;
    ProcessId to;
    std::uint32_t number;
  };

  bool chance(unsigned in_256) { return in_256 != 0 && (random_->next() & 255) < in_256; }
  ProcessSet draw_group();
  void begin_episode();
  void inject_faults();
  void draw_offsets();
  void prepare_restart(ProcessId p, bool ahead);
  void follow_crash(ProcessId p);
  void cut_links();
  // Those of `among` to which the message flows.
  ProcessSet flows(ProcessId from, std::uint32_t number, ProcessSet among) const;
  void collect(ProcessId from, std::uint32_t first);
  bool attempt(const Step& step);
  bool attempt_at(Step::Kind kind, ProcessId p);
  bool deliver();
  bool duplicate();
  bool bring_stragglers(ProcessId to, std::optional<std::size_t> kind, bool may_repeat = true);
  void follow_sending(ProcessId p, std::uint32_t first);
  bool wake(bool by_request);
  ProcessId draw_involved(ProcessSet able);
  bool stimulate();
  bool call_until_taken(ProcessId first, ProcessSet others);
  bool further_fault();
  bool step();

  Simulator& simulator_;
  Stragglers stragglers_;
  // Those of further_kinds() that occur in the setting, by role.
  std::vector<const StepKind*> faults_;
  std::vector<const StepKind*> stimuli_;
  const SwarmConfig* config_ = nullptr;
  base::Random* random_ = nullptr;
  Shape shape_ = Shape::kAll;
  ProcessSet group_;
  ProcessSet slow_disks_;
  std::uint64_t salt_ = 0;
  // CrashLosses::count, when the last crash was followed up.
  std::size_t crashes_seen_ = 0;
  unsigned held_ = 0;
  bool shuffled_ = false;
  bool ending_ = false;
  // When a brief episode began.
  std::optional<Ticks> brief_since_;
  bool time_stands_ = false;
  // These have just sent something, and are to restart, or to get old messages.
  ProcessSet to_restart_;
  ProcessSet to_answer_;
  // Those that are to be called next.
  ProcessSet to_probe_;
  // The messages that flow and have not arrived, from `next_` on.
  std::vector<Envelope> envelopes_;
  std::size_t next_ = 0;
};

// How long a run's generated part is to be.
std::size_t draw_length(const Setting& setting, base::Random& random);

}  // namespace phi::sim
