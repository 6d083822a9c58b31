#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "fuzz/swarm/turn.h"
#include "phi/base/random.h"
#include "phi/sim/simulator.h"
#include "phi/sim/step_kind.h"

namespace phi::swarm {

// Takes the steps that turns stand for.
class TurnPlayer {
 public:
  explicit TurnPlayer(sim::Simulator& simulator);

  // The same seed and the same turns give the same run.
  void begin_run(std::uint64_t seed);
  // False if its cause cannot happen now.
  bool play(const Turn& turn);

 private:
  ProcessId choose_quorum();
  ProcessSet reach(ProcessId from, ProcessSet recipients, bool has_restarted);
  void route(ProcessId from, std::uint32_t first, bool has_restarted);
  bool attempt(const sim::Step& step);
  bool attempt_near(sim::Step::Kind kind, ProcessId p);
  bool take_next_step();
  void run_to_lull();

  bool cause(ProcessId p);
  bool time_out(ProcessId p);
  bool stimulate(ProcessId p);
  bool restart(ProcessId p, bool within);
  bool release(ProcessId p);
  bool release_sync(ProcessId p);
  bool recall(ProcessId p);

  sim::Simulator& simulator_;
  std::vector<const sim::StepKind*> stimuli_;
  std::vector<const sim::StepKind*> faults_;

  // Of the run.
  std::uint64_t seed_ = 0;
  std::size_t quorum_size_ = 0;
  ProcessSet quorum_;
  ProcessSet slow_disks_;
  ProcessId last_sender_;
  ProcessId last_multicaster_;
  // For each process, the length of the run after its last event.
  std::vector<std::size_t> active_at_;

  // Of the turn.
  Turn turn_;
  base::Random random_{0};
  unsigned multicasts_ = 0;
  unsigned sendings_ = 0;
  // The sync that stays behind is the one that brings this to 0.
  int syncs_to_slow_ = 0;
  // Nothing that is sent now flows.
  bool muted_ = false;
  // The deliveries that are to come, from `next_` on.
  std::vector<sim::Step> flowing_;
  std::size_t next_ = 0;
  std::vector<sim::Step> recalled_;
};

}  // namespace phi::swarm
