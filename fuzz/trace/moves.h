// Steps in a form that survives the removal of earlier ones. A step names a message by its number,
// which shifts when an earlier write goes; a move names it by what it held.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "phi/sim/simulator.h"
#include "phi/sim/step.h"
#include "phi/trace/trace.h"

namespace phi::trace {

struct Move {
  // Of a crash in the middle of the step before, the point counts the effects of that step alone.
  sim::Step step;
  // Of the message: its kind, a hash of it, and how many of that kind had followed it on its link.
  std::size_t kind = 0;
  std::uint64_t content = 0;
  std::uint32_t age = 0;
  bool duplicate = false;

  bool operator==(const Move&) const = default;
};

// The steps of a trace that do something, with each crash point just behind the step in which
// the process dies. Throws TraceError.
std::vector<sim::Step> effective_steps(const Trace& trace, sim::Simulator& simulator);

class MovePlayer {
 public:
  explicit MovePlayer(sim::Simulator& simulator);

  // Runs effective steps from the beginning, but for the last, which may be fatal.
  std::vector<Move> record(std::span<const sim::Step> steps);
  // Runs moves from the beginning, each as nearly as it can, and skips those that it cannot. The
  // first `unchanged` are the beginning of a recording, so their numbers are still right.
  void play(std::span<const Move> moves, std::size_t unchanged = 0);

 private:
  void reset();
  std::uint64_t content(ProcessId writer, std::uint32_t number);
  std::optional<sim::Step> bind(const Move& move, bool as_recorded);
  bool may_die_in(const sim::Step& step, const sim::Step& next) const;

  sim::Simulator& simulator_;
  // For each process, the hashes of its messages, or 0 where none has been needed.
  std::vector<std::vector<std::uint64_t>> contents_;
  std::string bytes_;
};

}  // namespace phi::trace
