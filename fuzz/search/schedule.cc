#include "fuzz/search/schedule.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "fuzz/swarm/episode.h"
#include "fuzz/swarm/kinds.h"
#include "fuzz/swarm/turn_player.h"
#include "phi/base/random.h"
#include "phi/sim/aftermath.h"
#include "phi/sim/enabled.h"
#include "phi/sim/fair.h"

namespace phi::fuzz {
namespace {

using Action = Choice::Action;
using sim::Simulator;
using sim::Step;
using sim::StepKind;
using Kind = Step::Kind;

// Bytes are stored in corpora: a change of their meaning needs a new number here.
constexpr std::string_view kMagic = "phi-schedule 1 ";
constexpr std::size_t kRecordBytes = 4;
constexpr std::size_t kEpisodeSteps = 12;
constexpr std::size_t kFlushSteps = 256;
// A choice of kEpisodes doubles its length with each so many of its index, up to 6,900 steps.
constexpr double kIndexesToDouble = 20;

// The kind of step that each action of format 1 takes, or looks for first.
constexpr std::array<Kind, Choice::kActions> kKinds = {
    Kind::kDeliver, Kind::kDuplicate, Kind::kDrop, Kind::kCrash, Kind::kRestart, Kind::kTimer,
    Kind::kRequest, Kind::kCut,       Kind::kCut,  Kind::kHeal,  Kind::kDeliver, Kind::kDeliver};

const StepKind& kind_of(Action action) {
  const auto number =
      static_cast<std::size_t>(action == Action::kEpisodes ? Action::kEpisode : action);
  return number < Choice::kActions ? sim::step_kind(kKinds[number])
                                   : *sim::generic_kinds()[number - Choice::kActions];
}

// Starts and coins have no action of their own: they are progress.
Action action_for(const StepKind& kind) {
  const auto further =
      std::ranges::find(sim::generic_kinds(), &kind) - sim::generic_kinds().begin();
  if (further < std::ssize(sim::generic_kinds()))
    return static_cast<Action>(std::ssize(kKinds) + further);
  return static_cast<Action>((std::ranges::find(kKinds, kind.facts.kind) - kKinds.begin()) %
                             std::ssize(kKinds));
}

// The upper half of a byte's values go round the named actions. Each further kind of step takes
// four values from the top of the lower half, and the rest are progress, but for kEpisodes and the
// turns. Where such a kind does not occur, its action is progress too, so adding one leaves stored
// schedules as they were.
constexpr std::uint8_t kByteOfEpisodes = 1;
constexpr std::uint8_t kByteOfTurns = 2;
constexpr std::size_t kFirstTurn = static_cast<std::size_t>(Action::kTurn);
Action action_of(std::uint8_t byte) {
  if (byte >= kByteOfTurns && byte < kByteOfTurns + swarm::Turn::kCauses)
    return static_cast<Action>(kFirstTurn + byte - kByteOfTurns);
  if (byte == kByteOfEpisodes) return Action::kEpisodes;
  if (byte >= 128) return static_cast<Action>((byte - 128U) % Choice::kActions);
  const std::size_t further = (127U - byte) / 4;
  return further < sim::generic_kinds().size() ? static_cast<Action>(Choice::kActions + further)
                                               : Action::kProgress;
}
constexpr std::uint8_t byte_of(Action action) {
  if (action == Action::kEpisodes) return kByteOfEpisodes;
  const auto number = static_cast<std::size_t>(action);
  if (number >= kFirstTurn) return static_cast<std::uint8_t>(kByteOfTurns + number - kFirstTurn);
  if (number >= Choice::kActions)
    return static_cast<std::uint8_t>(127 - 4 * (number - Choice::kActions));
  return action == Action::kProgress ? 0 : static_cast<std::uint8_t>(128 + number);
}

// Of a crash or a restart, `peer` says how the point is counted, and `index` how far ahead it is.
enum PointByte : std::uint8_t { kDestroys = 64, kAfterEffect = 160, kBeforeEffect = 208 };

std::optional<model::CrashPoint> point_of(Choice choice) {
  if (choice.peer >= kAfterEffect) {
    // The nearest effects are the likeliest.
    const std::uint32_t ahead = choice.index < 128 ? choice.index % 4U : choice.index % 32U;
    return {{ahead + 1, model::CrashPoint::Of::kEffects, choice.peer >= kBeforeEffect}};
  }
  if (choice.action == Action::kRestart || choice.index % 4 == 0) return std::nullopt;
  return {{choice.index % 4U}};
}

// For the crash point that a step is about to meet. `after` is the process after that step.
Choice choice_for_point(const Step& crash, EffectList::Place before, const EffectList& after) {
  const std::uint32_t kept = after.end().total() - before.total();
  const bool is_before = crash.crash_point().before;
  return {crash.kind == Kind::kCrash ? Action::kCrash : Action::kRestart,
          static_cast<std::uint8_t>(crash.process), is_before ? kBeforeEffect : kAfterEffect,
          static_cast<std::uint8_t>(128 + (is_before ? kept : kept - 1) % 32)};
}

std::size_t steps_of(Choice choice) {
  if (choice.action == Action::kEpisodes)
    return static_cast<std::size_t>(std::exp2(choice.index / kIndexesToDouble));
  return choice.action == Action::kEpisode || turn_of(choice) ? kEpisodeSteps : 1;
}

// The lowest index at which a choice of kEpisodes takes at least that many steps.
std::uint8_t index_for(std::size_t steps) {
  const double index =
      kIndexesToDouble * std::log2(static_cast<double>(std::max<std::size_t>(steps, 1)));
  return static_cast<std::uint8_t>(std::min(std::ceil(index), 255.0));
}

class Follower {
 public:
  Follower(Simulator& simulator, Choice choice, std::uint32_t seed)
      : simulator_(simulator), choice_(choice), seed_(seed) {}

  void go() {
    if (!act() && !progress()) attempt(nearest(kind_of(Action::kTimer)));
  }

 private:
  ProcessId nearest(ProcessSet among, std::uint8_t wanted) const {
    const std::size_t processes = simulator_.processes();
    return swarm::nearest(among, wanted < processes ? wanted : wanted % processes);
  }
  ProcessId process(ProcessSet among) const { return nearest(among, choice_.process); }
  ProcessId peer(ProcessSet among) const { return nearest(among, choice_.peer); }

  // The candidate of that kind which is nearest to what the choice names.
  std::optional<Step> nearest(const StepKind& kind) const {
    const ProcessSet processes = kind.processes(simulator_);
    if (processes.empty()) return std::nullopt;
    const ProcessId p = process(processes);
    return kind.nth(simulator_, p, peer(kind.peers(simulator_, p)), choice_.index);
  }

  bool attempt(const std::optional<Step>& step) {
    if (!step || !sim::allows(simulator_, *step)) return false;
    sim::take(simulator_, *step);
    return true;
  }

  // Most actions are one step. The others stand for several, which one mutation would seldom make.
  bool act() {
    switch (choice_.action) {
      case Action::kProgress:
        return false;
      case Action::kCrash:
      case Action::kRestart:
        return crash();
      case Action::kCut:
        return cut();
      case Action::kIsolate:
        return isolate();
      case Action::kHeal:
        return heal();
      case Action::kFlush:
        return flush();
      case Action::kEpisode:
        return episode();
      case Action::kEpisodes:
        return episodes();
      default:
        return attempt(nearest(kind_of(choice_.action)));
    }
  }

  bool progress() {
    if (simulator_.quiet()) return false;
    const ProcessId p = process(simulator_.busy());
    const ProcessId from = peer(sim::sources(simulator_, p));
    sim::take(simulator_, sim::nth_progress(simulator_, from, p, choice_.index));
    return true;
  }

  bool flush() {
    const StepKind& deliver = kind_of(Action::kFlush);
    if (deliver.processes(simulator_).empty()) return false;
    const ProcessId p = process(deliver.processes(simulator_));
    // A process may write to itself for ever.
    const std::size_t end = simulator_.steps().size() + kFlushSteps;
    while (!simulator_.broken() && deliver.processes(simulator_).contains(p) &&
           simulator_.steps().size() < end) {
      sim::take(simulator_, deliver.nth(simulator_, p, peer(deliver.peers(simulator_, p)), 0));
    }
    return true;
  }

  bool episode() {
    base::Random random(std::uint64_t{choice_.process} << 16 | std::uint64_t{choice_.peer} << 8 |
                        choice_.index);
    swarm::Episodes(simulator_)
        .play(swarm::SwarmConfig::draw(simulator_.setting(), random), random, kEpisodeSteps);
    return true;
  }

  bool episodes() {
    base::Random random(std::uint64_t{seed_} << 8 | choice_.process);
    const auto config = swarm::SwarmConfig::draw_with_stragglers(simulator_.setting(), random);
    random = base::Random(base::mix(random.next(), simulator_.steps().size() << 8 | choice_.peer));
    swarm::Episodes(simulator_).play(config, random, steps_of(choice_));
    return true;
  }

  bool crash() {
    std::optional<Step> step = nearest(kind_of(choice_.action));
    const std::optional<model::CrashPoint> point = point_of(choice_);
    if (point && choice_.action == Action::kRestart) {
      const ProcessSet able = sim::restartable_within(simulator_);
      step = able.empty() ? std::nullopt : std::optional(Step::restart(process(able)));
    }
    if (step && point) return sim::schedule_within(simulator_, *step, *point);
    if (choice_.peer < kDestroys || !step || !sim::allows(simulator_, *step)) return attempt(step);
    crash_and_destroy(*step);
    return true;
  }

  void crash_and_destroy(const Step& step) {
    base::Random random(std::uint64_t{choice_.peer} << 8 | choice_.index);
    const bool loses_outputs = random.one_in(3);
    const bool restarts = step.kind == Kind::kRestart;
    if (restarts) sim::plan_writeback(simulator_, step.process, false, random);
    if (restarts && loses_outputs) sim::withhold_outputs(simulator_, step.process, random);
    attempt(step);
    if (!restarts && loses_outputs) sim::withhold_outputs(simulator_, step.process, random);
    sim::lose_crash_messages(simulator_, random);
  }

  bool cut() {
    const std::optional<Step> step = nearest(kind_of(Action::kCut));
    const bool done = attempt(step);
    return (step && choice_.index % 2 == 1 && attempt(Step::cut(step->process, step->peer))) ||
           done;
  }

  bool isolate() {
    const ProcessId p = process(simulator_.all());
    bool done = false;
    for (const ProcessId other : simulator_.all().without(p)) {
      done |= attempt(Step::cut(other, p));
      done |= attempt(Step::cut(p, other));
    }
    return done;
  }

  bool heal() {
    const StepKind& heal = kind_of(Action::kHeal);
    if (choice_.index % 2 == 0) return attempt(nearest(heal));
    const ProcessSet ends = heal.processes(simulator_);
    for (const ProcessId p : ends) {
      for (const ProcessId from : heal.peers(simulator_, p)) attempt(Step::heal(from, p));
    }
    return !ends.empty();
  }

  Simulator& simulator_;
  Choice choice_;
  std::uint32_t seed_;
};

// Of the candidates of the step's kind at its process and peer. It counts no further than a byte.
std::uint8_t index_of(const Simulator& simulator, const StepKind& kind, const Step& step) {
  const ProcessId peer = step.has_peer() ? step.peer : step.process;
  if (!kind.processes(simulator).contains(step.process)) return 0;
  if (!kind.peers(simulator, step.process).contains(peer)) return 0;
  const std::uint32_t count = std::min(kind.count(simulator, step.process, peer), 256U);
  std::uint32_t index = 0;
  while (index + 1 < count && kind.nth(simulator, step.process, peer, index) != step) ++index;
  return static_cast<std::uint8_t>(index);
}

Choice choice_for(const Simulator& simulator, const Step& step) {
  const StepKind& kind = sim::kind_of(simulator, step);
  const Action action = action_for(kind);
  const ProcessId peer = step.has_peer() || action != Action::kProgress ? step.peer : step.process;
  std::size_t index = index_of(simulator, kind, step);
  if (action == Action::kProgress && peer == step.process) {
    const auto kinds = sim::progress_kinds(simulator, peer, peer);
    index = index * kinds.size() +
            static_cast<std::size_t>(std::ranges::find(kinds, step.kind) - kinds.begin());
  }
  return {action, static_cast<std::uint8_t>(step.process), static_cast<std::uint8_t>(peer),
          static_cast<std::uint8_t>(index)};
}

}  // namespace

bool is_available(const Setting& setting, Action action) {
  return kind_of(action).occurs_in(setting);
}

bool comes_from_outside(Action action) {
  return kind_of(action).facts.role == StepKind::Role::kRequest;
}

std::vector<Action> further_actions(const Setting& setting) {
  std::vector<Action> actions;
  for (const StepKind* kind : sim::generic_kinds()) {
    if (!kind->occurs_in(setting)) continue;
    actions.insert(actions.end(), (kind->facts.weight + 3) / 4, action_for(*kind));
  }
  return actions;
}

// `process` also has the target in its two highest bits. `peer` has the multicast that is starved
// or the last sending in its four lowest, then a bit for the slow disk, and then the quorum.
std::optional<swarm::Turn> turn_of(Choice choice) {
  using swarm::Turn;
  const std::size_t cause = static_cast<std::size_t>(choice.action) - kFirstTurn;
  if (cause >= Turn::kCauses) return std::nullopt;
  const unsigned cut = choice.peer % 16U;
  return Turn{.cause = static_cast<Turn::Cause>(cause),
              .target = static_cast<Turn::Target>(choice.process / 64 % 3),
              .process = ProcessId(choice.process % 64U),
              .quorum = static_cast<Turn::Quorum>(choice.peer / 32U % Turn::kQuorums),
              .starved = cut <= Turn::kMostStarved ? cut : 0,
              .last_sending = cut <= Turn::kMostStarved ? 0 : cut - Turn::kMostStarved,
              .slow_disk = (choice.peer & 16) != 0,
              .seed = choice.index};
}

Choice choice_of(const swarm::Turn& turn) {
  const unsigned cut =
      turn.last_sending > 0 ? swarm::Turn::kMostStarved + turn.last_sending : turn.starved;
  return {static_cast<Action>(kFirstTurn + static_cast<std::size_t>(turn.cause)),
          static_cast<std::uint8_t>(64 * static_cast<std::size_t>(turn.target) + turn.process),
          static_cast<std::uint8_t>(32 * static_cast<unsigned>(turn.quorum) +
                                    (turn.slow_disk ? 16 : 0) + cut),
          turn.seed};
}

void follow(Simulator& simulator, Choice choice, std::uint32_t seed) {
  if (!simulator.broken() && !turn_of(choice)) Follower(simulator, choice, seed).go();
}

Choice draw_episodes(std::size_t steps, base::Random& random) {
  const auto byte = [&] { return static_cast<std::uint8_t>(random.next()); };
  return {Action::kEpisodes, byte(), byte(), index_for(steps)};
}

std::size_t most_steps(std::span<const Choice> choices) {
  std::size_t steps = 0;
  for (const Choice choice : choices) steps += steps_of(choice);
  return steps;
}

void keep_steps(std::vector<Choice>& choices, std::size_t steps) {
  std::size_t kept = 0;
  for (; kept < choices.size() && steps > 0; ++kept) {
    Choice& choice = choices[kept];
    if (choice.action == Action::kEpisodes) choice.index = std::min(choice.index, index_for(steps));
    steps -= std::min(steps, steps_of(choice));
  }
  choices.resize(kept);
}

void run(Simulator& simulator, const Schedule& schedule) {
  std::optional<swarm::TurnPlayer> player;
  for (const Choice choice : schedule.choices) {
    if (const std::optional<swarm::Turn> turn = turn_of(choice)) {
      if (!player) player.emplace(simulator).begin_run(schedule.seed);
      player->play(*turn);
    } else {
      follow(simulator, choice, schedule.seed);
    }
  }
  base::Random random(schedule.seed);
  sim::settle(simulator, random);
}

std::vector<Choice> choices_for(Simulator& simulator, std::span<const Step> steps) {
  simulator.reset();
  std::vector<Choice> choices;
  for (std::size_t i = 0; i < steps.size() && steps[i].kind != Kind::kSettle; ++i) {
    if (!sim::allows(simulator, steps[i])) continue;
    const EffectList& effects = simulator.process(steps[i].process).effects();
    const EffectList::Place before = simulator.place_before(steps[i]);
    const Choice choice = choice_for(simulator, steps[i]);
    const bool revives =
        steps[i].kind == Kind::kRestart && simulator.crashed().contains(steps[i].process);
    sim::retake(simulator, steps, i);
    // A choice schedules its crash ahead of the step, and the crash then follows by itself.
    if (!simulator.crash_due().empty())
      choices.push_back(choice_for_point(steps[i + 1], before, effects));
    // One choice stands for a restart of a crashed process and a crash within its recovery.
    if (revives && !simulator.crash_due().empty()) {
      choices.back().action = Action::kRestart;
      continue;
    }
    if (!steps[i].is_crash_in_step()) choices.push_back(choice);
  }
  simulator.conclude();
  return choices;
}

std::optional<std::string_view> setting_of(std::string_view bytes) {
  const std::size_t end = bytes.starts_with(kMagic) ? bytes.find('\n') : std::string_view::npos;
  if (end == std::string_view::npos) return std::nullopt;
  return bytes.substr(kMagic.size(), end - kMagic.size());
}

Schedule decode_schedule(std::string_view bytes) {
  if (const auto setting = setting_of(bytes)) {
    bytes.remove_prefix(kMagic.size() + setting->size() + 1);
  }
  // What is missing of the last record is zero.
  const auto take_record = [&] {
    std::array<std::uint8_t, kRecordBytes> record{};
    const std::size_t count = std::min(bytes.size(), kRecordBytes);
    std::copy_n(bytes.begin(), count, record.begin());
    bytes.remove_prefix(count);
    return record;
  };
  Schedule schedule;
  for (const std::uint8_t byte : take_record()) schedule.seed = schedule.seed << 8 | byte;
  schedule.choices.reserve(bytes.size() / kRecordBytes + 1);
  while (!bytes.empty()) {
    const auto [action, process, peer, index] = take_record();
    schedule.choices.push_back({action_of(action), process, peer, index});
  }
  return schedule;
}

std::string encode_schedule(const Schedule& schedule, std::string_view setting) {
  std::string bytes;
  if (!setting.empty()) bytes.append(kMagic).append(setting).append("\n");
  for (const unsigned shift : {24U, 16U, 8U, 0U})
    bytes += static_cast<char>(schedule.seed >> shift);
  for (const Choice& choice : schedule.choices) {
    for (const std::uint8_t byte :
         {byte_of(choice.action), choice.process, choice.peer, choice.index}) {
      bytes += static_cast<char>(byte);
    }
  }
  return bytes;
}

}  // namespace phi::fuzz
