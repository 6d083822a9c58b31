// Episodes hold whole links back, and let all that was held flow at once. Some bugs need a few
// single messages to stay behind, across restarts and elections, while later ones flow on the same
// links; and then to arrive just when their like is awaited. This picks those, and their moment.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "fuzz/swarm/chance.h"
#include "phi/base/random.h"
#include "phi/sim/simulator.h"

namespace phi::swarm {

struct StragglerConfig {
  static StragglerConfig draw(base::Random& random);

  Chance hold_any = 0;     // for each message: it stays behind
  Chance hold_kind = 0;    // the same, for those of `held_kinds`
  Chance strand = 0;       // for each step that sends: that stays behind, and the sender restarts
  Chance strand_kind = 0;  // the same, if it sends one of `stranded_kinds`
  Chance cut_short = 0;    // for each delivery of those kinds: the next send stays behind, and the
                           // restart comes at once
  Chance arrive_before_like = 0;  // for each delivery: old messages of its kind come first
  Chance arrive_after_send = 0;   // for each step that sends: old messages come to the sender next
  Chance arrive_at_lull = 0;      // for each lull: old messages come, and no timer
  // A bit for each kind of message, modulo 64.
  std::uint64_t held_kinds = 0;
  std::uint64_t stranded_kinds = 0;
};

class Stragglers {
 public:
  explicit Stragglers(const sim::Simulator& simulator) : simulator_(simulator) {}

  void begin_run(const StragglerConfig& config, base::Random& random);
  // All that has been sent so far is old.
  void begin_episode();

  // Those of `among` to which the message is not held back.
  ProcessSet flows(ProcessId from, std::uint32_t number, ProcessSet among) const {
    return holds_any_ ? among - held(from, number, among) : among;
  }
  Chance chance_to_cut_short(ProcessId from, std::uint32_t number) const;
  // For the step in which the process has sent that message.
  Chance chance_to_strand(ProcessId from, std::uint32_t first) const;
  // Holds back what the process has sent, from that number on.
  void strand(ProcessId from, std::uint32_t first);

  // Deliveries, or if `may_repeat` duplicates, of some old messages of one kind, by default a
  // random one. They are valid until the next call.
  std::span<const sim::Step> draw(ProcessId to, std::optional<std::size_t> kind, bool may_repeat,
                                  base::Random& random);

 private:
  struct Stretch {
    ProcessId from;
    std::uint32_t first;
    std::uint32_t last;
  };

  bool is_among(std::uint64_t kinds, ProcessId from, std::uint32_t number) const;
  ProcessSet held(ProcessId from, std::uint32_t number, ProcessSet among) const;

  const sim::Simulator& simulator_;
  StragglerConfig config_;
  std::uint64_t salt_ = 0;
  bool holds_any_ = false;
  std::vector<Stretch> stranded_;
  // For each process, the number of its last old message.
  std::vector<std::uint32_t> old_;
  std::vector<sim::Step> drawn_;
};

}  // namespace phi::swarm
