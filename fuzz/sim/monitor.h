#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "phi/core/fields.h"
#include "phi/core/process.h"
#include "phi/model/global_state.h"
#include "phi/model/spec.h"

namespace phi::sim {

// How a run ends.
enum class Ending : std::uint8_t {
  kOpen,         // something can still happen, so what must happen eventually is not judged
  kAtRest,       // nothing can ever happen again, short of a fault or a request
  kOutOfRounds,  // the fair suffix has had its rounds of timers
  kOutOfSteps,   // the fair suffix has had its steps, and messages still fly
};

struct Violation {
  std::string property;
  // What went wrong, in one sentence.
  std::string detail;
  ProcessSet culprits;
  // How many steps had run when it showed.
  std::size_t steps = 0;
  // What tells one reason for it from another, if the property called World::fail: its words, with
  // a `_` for each value, name and number, and the place of the call, as "store.h:12".
  std::string wording = {};
  std::string site = {};
  // The numbers of the calls that cannot be linearized.
  std::vector<int> calls = {};

  PHI_FIELDS(property, detail, culprits, steps, wording, site, calls)
};

// How long a run has been waited for.
struct Wait {
  Ending ending = Ending::kOpen;
  // The `eventually` properties that did not come true in that time.
  model::PropertyMask lacking = 0;
  // In rounds or in steps, as `ending` says.
  std::uint64_t length = 0;
};

// Holds a protocol's properties against the states of one run after another.
class Monitor {
 public:
  explicit Monitor(const model::Spec& spec);

  // Only these properties are evaluated from now on. At first, all are.
  void watch(model::PropertyMask properties) { watched_ = properties; }
  model::PropertyMask watched() const { return watched_; }
  // Has violations() filled from now on, which is slow.
  void explain() { explaining_ = true; }

  void reset();
  bool looks_at_each_step() const { return ((always_ | sometimes_) & open()) != 0; }
  void after_step(model::GlobalState& global_state, std::size_t steps);
  // At a quiet moment of the fair suffix.
  void note_progress(model::GlobalState& global_state, std::size_t steps);
  // The same question at any moment, which leaves no mark.
  bool shows_progress(model::GlobalState& global_state, std::size_t steps) {
    const model::PropertyMask awaited = eventually_ & open();
    return evaluate(awaited, global_state, steps) == awaited;
  }
  struct Moment {
    std::uint64_t round;
    std::size_t steps;
  };
  // After each step of the fair suffix, for the properties that must stay true. The state lasts
  // until that round. One counts as reached once it has been true for more than `patience` rounds,
  // or for many steps where `time_stands`.
  void note_stability(model::GlobalState& global_state, Moment now, std::uint64_t until,
                      std::uint64_t patience, bool time_stands);
  // Once, in the last state. Returns the `eventually` properties that have not come true, which
  // are violated only if they are then reported.
  model::PropertyMask conclude(model::GlobalState& global_state, std::size_t steps, Ending ending);
  void report_no_progress(model::GlobalState& global_state, std::size_t steps, const Wait& wait);
  void note_exception(const std::string& what, ProcessSet culprits, std::size_t steps);

  // With the bit of kExceptionIndex, if the protocol's code threw.
  model::PropertyMask violated() const { return violated_; }
  // What has been true of the `sometimes` and `eventually` properties.
  model::PropertyMask reached() const { return reached_; }
  // For a violated property, a hash of Violation::wording and Violation::site, or 0 if it gave no
  // reason. It needs no explain().
  std::uint64_t reason(std::size_t property) const { return reasons_[property]; }
  bool has_lasting() const { return lasting_ != 0; }
  bool awaits_progress() const { return (eventually_ & open()) != 0; }
  // In the order in which they showed.
  const std::vector<Violation>& violations() const { return violations_; }

 private:
  model::PropertyMask open() const { return watched_ & ~violated_ & ~reached_; }
  // Those of `properties` that hold.
  model::PropertyMask evaluate(model::PropertyMask properties, model::GlobalState& global_state,
                               std::size_t steps, bool at_rest = false);
  void demand(model::PropertyMask properties, model::GlobalState& global_state, std::size_t steps);
  void report(std::size_t index, model::GlobalState& global_state, std::size_t steps);

  const model::Spec* spec_;
  model::PropertyMask always_;
  model::PropertyMask at_end_;
  model::PropertyMask eventually_;
  model::PropertyMask sometimes_;
  model::PropertyMask lasting_ = 0;
  // Those of them that are true now, and for each since when.
  model::PropertyMask stable_ = 0;
  std::array<Moment, model::kMaxProperties> stable_since_{};
  std::array<std::uint64_t, model::kExceptionIndex + 1> reasons_{};
  model::Explanation explanation_;
  model::PropertyMask watched_ = ~model::PropertyMask{0};
  model::PropertyMask violated_ = 0;
  model::PropertyMask reached_ = 0;
  bool explaining_ = false;
  std::vector<Violation> violations_;
};

// The steps that a fair suffix may take without a quiet moment before it suspects that there is
// no progress.
constexpr std::size_t settling_limit(std::size_t processes) {
  return 50'000 + 200 * processes * processes;
}

// The message of the exception that is being handled.
std::string current_exception_text();

}  // namespace phi::sim
