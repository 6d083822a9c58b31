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

#include "fuzz/swarm/stragglers.h"
#include "phi/base/random.h"
#include "phi/sim/enabled.h"
#include "phi/sim/simulator.h"

namespace phi::swarm {

struct SwarmConfig {
  static SwarmConfig draw(const Setting& setting, base::Random& random);
  // The same, and in half of the runs single messages stay behind.
  static SwarmConfig draw_with_stragglers(const Setting& setting, base::Random& random);

  // These chances are for each step.
  Chance duplicate = 0;
  Chance drop = 0;
  Chance early_timer = 0;
  Chance early_request = 0;
  Chance early_stimulus = 0;
  // For each of sim::generic_kinds() that is a fault, its chance in each step. A stimulus, which is
  // a kind of the role kRequest, has its weight among the stimuli here instead.
  std::array<std::uint8_t, sim::kMaxStepKinds> generic{};
  Chance end = 0;  // the episode ends

  // The first is for each output. The others are for each lull, when all that flows has arrived.
  Chance end_at_output = 0;
  Chance end_at_lull = 0;
  Chance request = 0;
  Chance stimulus = 0;

  // These are for each refusal of a call, and for each answer.
  Chance call_another_if_refused = 0;
  Chance call_others_next = 0;

  // These are for each episode.
  Chance crash = 0;
  Chance restart = 0;
  Chance cut = 0;
  Chance writeback = 0;  // a restart keeps some of what is not synced
  Chance loss = 0;       // a crash or a restart takes messages with it
  Chance slow_disk = 0;  // a process's syncs are held back
  // Time passes once at most, so whatever was about to expire has not.
  Chance time_stands_still = 0;
  Chance old_messages_flow = 0;  // those of earlier episodes do, too
  Chance any_order = 0;          // messages do not keep the order of their sending

  // A bit for each Episodes::Shape that may be drawn.
  unsigned shapes = 1;
  StragglerConfig stragglers;
};

class Episodes {
 public:
  explicit Episodes(sim::Simulator& simulator);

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

  bool chance(Chance in_256) { return happens(in_256, *random_); }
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
  bool attempt(const sim::Step& step);
  bool attempt_at(sim::Step::Kind kind, ProcessId p);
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

  sim::Simulator& simulator_;
  Stragglers stragglers_;
  // Those of generic_kinds() that occur in the setting, by role.
  std::vector<const sim::StepKind*> faults_;
  std::vector<const sim::StepKind*> stimuli_;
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
  // If time is to stand still in this episode: since when.
  std::optional<Ticks> standing_since_;
  bool time_stands_ = false;
  // These have just sent something, and are to restart, or to get old messages.
  ProcessSet to_restart_;
  ProcessSet to_answer_;
  // Those that are to be called next.
  ProcessSet to_call_next_;
  // The messages that flow and have not arrived, from `next_` on.
  std::vector<Envelope> envelopes_;
  std::size_t next_ = 0;
};

// How long a run's generated part is to be.
std::size_t draw_length(const Setting& setting, base::Random& random);

}  // namespace phi::swarm
