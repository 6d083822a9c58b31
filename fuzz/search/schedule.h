// A schedule: the choices that libFuzzer mutates and RapidCheck generates. Unlike a step, a choice
// is always valid. It names a kind of step and roughly where, and gets the nearest that is allowed,
// so a small change to a schedule is a small change to its run.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "fuzz/swarm/turn.h"
#include "phi/base/random.h"
#include "phi/model/setting.h"
#include "phi/sim/simulator.h"
#include "phi/sim/step_kind.h"

namespace phi::fuzz {

struct Choice {
  // An action that is not possible, or past its budget, is taken as kProgress.
  enum class Action : std::uint8_t {
    // `process` gets the message from `peer` that has `index` older ones on its link. If `peer` is
    // the process itself, it starts, or gets its coin, with `index` as the input or the side; or a
    // sync of its completes.
    kProgress,
    kDuplicate,  // the message from `peer` that has `index` newer ones comes again
    kDrop,       // as kProgress, but the message is lost
    // If `peer` is 160 or more, these two come within a later step, at an effect that `index`
    // picks. From 64 up to there, they also destroy what the two bytes draw: see aftermath.h.
    kCrash,    // otherwise at once if index % 4 is 0, or else just after that many more writes
    kRestart,  // otherwise at once
    kTimer,    // `index` picks among the timers that are set
    kRequest,
    kCut,      // the link from `peer`; if index is odd, the way back too
    kIsolate,  // all links of `process`, as far as the budget goes
    kHeal,     // the link from `peer`; if index is odd, every link
    kFlush,    // `process` gets all that is on its way to it, in order
    kEpisode,  // a short stretch of steps, drawn from the three bytes as a seed: see episode.h
    // This and the next few are a turn, one for each cause. The other bytes are its fields.
    kTurn = 240,
    // A long stretch, with stragglers, drawn from the schedule's seed: its mix of faults also from
    // `process`, and its steps also from `peer`. Its length grows with `index`,
    // so a lower one gives a beginning of the same steps.
    kEpisodes = 255,
  };
  // The actions after so many are sim::generic_kinds(), in order.
  static constexpr std::size_t kActions = 12;

  Action action = Action::kProgress;
  // These two count modulo the number of processes, and on to the next that the action fits.
  std::uint8_t process = 0;
  std::uint8_t peer = 0;
  std::uint8_t index = 0;

  bool operator==(const Choice&) const = default;
};

struct Schedule {
  // Of the fair suffix, and of kTurn and kEpisodes.
  std::uint32_t seed = 0;
  std::vector<Choice> choices;

  bool operator==(const Schedule&) const = default;
};

// Whether the setting has a budget, or the protocol a handler, for actions of this kind.
bool is_available(const Setting& setting, Choice::Action action);

// Whether it stands for a request, a call or the like, and not for a fault or for progress.
bool comes_from_outside(Choice::Action action);

// The actions of the further kinds of step that occur in the setting, the weightier ones repeated.
std::vector<Choice::Action> further_actions(const Setting& setting);

// Nothing, if the choice is no turn.
std::optional<swarm::Turn> turn_of(Choice choice);
Choice choice_of(const swarm::Turn& turn);

// Takes the step or steps that a choice stands for, if any can be taken. A turn means something
// only within run().
void follow(sim::Simulator& simulator, Choice choice, std::uint32_t seed = 0);

// A choice of kEpisodes with about that many steps.
Choice draw_episodes(std::size_t steps, base::Random& random);
// About how many steps the choices take, unless the run comes to rest.
std::size_t most_steps(std::span<const Choice> choices);
// Shortens them to a beginning of the same run, of about that many steps.
void keep_steps(std::vector<Choice>& choices, std::size_t steps);

// Follows the choices and then settles, from a simulator that has been reset. Does not conclude.
void run(sim::Simulator& simulator, const Schedule& schedule);

// The choices that stand for a run that an engine has made, up to its fair suffix. It runs them.
std::vector<Choice> choices_for(sim::Simulator& simulator, std::span<const sim::Step> steps);

// Every byte string is a schedule: four bytes of seed and four for each choice. It may begin with
// a line that names its setting, so that a corpus file or an artifact can be run without being
// told.
Schedule decode_schedule(std::string_view bytes);
// The flags on that line, for parse_setting.
std::optional<std::string_view> setting_of(std::string_view bytes);
// `setting` is from to_flags, or empty.
std::string encode_schedule(const Schedule& schedule, std::string_view setting);

}  // namespace phi::fuzz
