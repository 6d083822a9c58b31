// A kind of step is one module in steps/: its budget, the steps of it that are enabled, their
// effect, and their text. Engines, the shrinker, traces and reports learn all that from here, so
// they handle a new kind with no change. docs/design.md says how to add one.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "phi/base/random.h"
#include "phi/core/process.h"
#include "phi/model/setting.h"
#include "phi/model/spec.h"
#include "phi/sim/simulator.h"
#include "phi/sim/step.h"
#include "phi/sim/system_state.h"
#include "phi/sim/word_reader.h"

namespace phi::sim {

// A sentence about a step. It may name {process}, {peer}, {message}, {number}, {argument} and
// {faults}; one that explains a step may also name {held}, {detail} and {request}.
using Sentence = const char*;

class StepKind {
 public:
  enum class Role : std::uint8_t {
    kFair,     // the fair suffix takes such steps too
    kRequest,  // it comes from outside, and stops when the run settles
    kFault,    // so does this
    kMarker,   // no search chooses it
  };

  struct Facts {
    Step::Kind kind;
    // Its line in a trace begins with this. Empty if its steps are written as those of another
    // kind.
    std::string_view word;
    Subject subject;
    Role role;
    // Whether it calls a handler of a running process. At any other process it does nothing.
    bool is_event = false;
    // If given, the kind occurs only where this budget is above 0.
    std::uint32_t Budgets::* budget = nullptr;
    // How a report counts it among the faults of a run: "crash" and "crashes". May be empty.
    std::string_view singular = {};
    std::string_view plural = {};
    // Its name in the cause of a finding, if not `word`. Fingerprints depend on it.
    std::string_view cause = {};
    // How often a search draws it, beside the others of its role. With 0, only along with a crash.
    unsigned weight = 2;
    // It only says what a crash has destroyed. It is drawn with that, and is no cause of its own.
    bool is_part_of_crash = false;
  };

  explicit StepKind(const Facts& facts) : facts(facts) {}
  virtual ~StepKind() = default;

  // Whether a run in this setting can hold such a step at all.
  virtual bool occurs_in(const Setting& setting) const {
    return facts.budget == nullptr || setting.budgets.*facts.budget > 0;
  }

  // The candidates for the next step, as a tree that a search can descend without listing it: the
  // processes, for each its peers, and for each of those count() steps. They include every allowed
  // step that does something. The enabled steps are the candidates that meet their precondition.
  virtual ProcessSet processes(const Simulator& simulator) const = 0;
  virtual ProcessSet peers(const Simulator& /*simulator*/, ProcessId p) const { return {p}; }
  virtual std::uint32_t count(const Simulator& /*simulator*/, ProcessId /*p*/,
                              ProcessId /*peer*/) const {
    return 1;
  }
  // Takes any index: one past the count stands for some other candidate.
  virtual Step nth(const Simulator& /*simulator*/, ProcessId p, ProcessId peer,
                   std::uint32_t /*index*/) const {
    return {facts.kind, p, facts.subject == Subject::kProcess ? ProcessId() : peer, 0};
  }
  // A random candidate.
  virtual Step draw(const Simulator& simulator, ProcessId p, ProcessId peer,
                    base::Random& random) const {
    return nth(simulator, p, peer, random.below(count(simulator, p, peer)));
  }

  // Null if the step is allowed, and otherwise why it is not. That faults and requests stop when
  // the run settles is checked elsewhere.
  virtual Sentence precondition(const Simulator& simulator, const Step& step) const = 0;
  // Takes an allowed step. It throws what a handler throws.
  virtual void apply(SystemState& state, const Step& step) const = 0;

  // What follows the subject on the step's line, if anything.
  virtual std::string argument(const model::Spec& /*spec*/, const Step& /*step*/) const {
    return {};
  }
  // Reads that back, and returns Step::number.
  virtual std::uint32_t parse_argument(const model::Spec& /*spec*/, WordReader& /*words*/) const {
    return 0;
  }
  // What happens in the step, for people.
  virtual Sentence explain(const Setting& setting, const Step& step) const = 0;
  // What that sentence needs to know of the state before the step, which is allowed.
  virtual std::string detail(const Simulator& /*simulator*/, const Step& /*step*/) const {
    return {};
  }

  const Facts facts;

 protected:
  static constexpr Sentence kNotStarted = "{process} has not started";
  static constexpr Sentence kTooManyCrashes = "more crashes than `faults {faults}`";

  // Skips the division in the common case.
  static std::uint32_t wrap(std::uint32_t index, std::uint32_t count) {
    return index < count ? index : index % count;
  }
  bool is_spent(const Simulator& simulator) const {
    return simulator.spent().*facts.budget >= simulator.setting().budgets.*facts.budget;
  }
  // The precondition of naming a message: it has been sent to the step's process.
  static Sentence message_exists(const Simulator& simulator, const Step& step);
};

// A kind that calls a handler of a started process, with no message, such as a timer or a call.
class LocalEventKind : public StepKind {
 public:
  using StepKind::StepKind;

  Sentence precondition(const Simulator& simulator, const Step& step) const final;

 private:
  virtual bool has_handler(const model::Traits& traits) const = 0;
  // The rest of the precondition, at a process that is running.
  virtual Sentence is_pending(const Simulator& simulator, const Step& step) const = 0;
};

// For the initialiser of a constant, in a library with `alwayslink`. `kind` must live for ever.
bool register_step_kind(const StepKind& kind);
template <class Kind>
bool register_step_kind() {
  static const Kind kKind;
  return register_step_kind(kKind);
}

// In the order of Step::Kind.
std::span<const StepKind* const> step_kinds();
// Those that occur in the setting, markers aside.
std::vector<const StepKind*> kinds_in(const Setting& setting);
// The kinds after kDuplicate. An engine has no code for any one of these, and draws them all by
// their Facts.
inline std::span<const StepKind* const> generic_kinds() {
  return step_kinds().subspan(static_cast<std::size_t>(Step::Kind::kDuplicate) + 1);
}
const StepKind& step_kind(Step::Kind kind);
// The kind of a step that is about to be taken, which tells a duplicate from a first delivery.
const StepKind& kind_of(const Simulator& simulator, const Step& step);

// `held` is the text of the message that the step names, or else its detail. `request` is the
// number of its request.
std::string fill_in(Sentence sentence, const Setting& setting, const Step& step,
                    std::string_view held = {}, std::size_t request = 0);

}  // namespace phi::sim
