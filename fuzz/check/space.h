// What the explorer searches: a graph whose states are a fixed number of words.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "phi/model/spec.h"
#include "phi/sim/step.h"

namespace phi::check {

using Words = std::span<const std::uint32_t>;
using State = std::vector<std::uint32_t>;

// The bounds that can prune a run, as the bits of a mask.
enum BoundBit : std::uint16_t {
  kWritesBound = 1 << 0,
  kTimersBound = 1 << 1,
  kTimeBound = 1 << 2,
  kTimeStepBound = 1 << 3,
  kUnsyncedBound = 1 << 4,
  kTornBytesBound = 1 << 5,
  kSyncsBound = 1 << 6,
  kOffsetBound = 1 << 7,
  kPaceBound = 1 << 8,
  // These stand in for unlimited budgets.
  kDuplicatesBound = 1 << 9,
  kRestartsBound = 1 << 10,
  kRequestsBound = 1 << 11,
  kCallsBound = 1 << 12,
  kRetriesBound = 1 << 13,
  kDiskErrorsBound = 1 << 14,
  kCorruptionsBound = 1 << 15,
};

// What a space reports about one state.
struct Visit {
  // The properties that are still to be judged.
  model::PropertyMask open = 0;
  // Those that are violated here or, of the kind `sometimes`, true. The bit of kExceptionIndex
  // says that a step from here throws, or a property does.
  model::PropertyMask found = 0;
  // The properties that threw.
  model::PropertyMask threw = 0;
  // The bounds that forbid a step from here.
  unsigned bounds_hit = 0;
  // The successor states, one after another.
  std::vector<std::uint32_t> successors;
  // If a run without a crash can come to rest here, the id of the log of each process. Otherwise
  // empty.
  std::vector<std::uint32_t> outcome;
};

class RunSource {
 public:
  virtual ~RunSource() = default;

  // The simulator steps of a run that follows `path` from the initial state, and shows what was
  // found about that property in the last state. Without a property, any run that follows the path.
  virtual std::vector<sim::Step> run_along(std::span<const State> path,
                                           std::optional<std::size_t> property) = 0;
};

class Space : public RunSource {
 public:
  virtual State initial() = 0;
  // Adds to `visit`. Many threads call it at once.
  virtual void expand(Words state, Visit& visit) = 0;
};

}  // namespace phi::check
