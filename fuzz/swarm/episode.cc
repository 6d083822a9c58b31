#include "fuzz/swarm/episode.h"

#include <array>
#include <utility>

#include "fuzz/swarm/kinds.h"
#include "phi/sim/aftermath.h"
#include "phi/sim/enabled.h"

namespace phi::swarm {
namespace {

using Kind = sim::Step::Kind;

// Episodes in a row in which nothing could happen, after which nothing is likely to.
constexpr int kMaxIdleEpisodes = 6;
// Outputs that are lost can also hide a violation, so few crashes take any.
constexpr unsigned kCrashesForOneUnshown = 4;

}  // namespace

SwarmConfig SwarmConfig::draw(const Setting& setting, base::Random& random) {
  // Swarm testing: half of the runs go without each kind of fault, since one can mask another.
  const auto rate = [&]<std::size_t N>(Kind kind, const unsigned(&values)[N]) {
    return sim::step_kind(kind).occurs_in(setting) && random.one_in(2) ? one_of(random, values) : 0;
  };
  SwarmConfig config;
  config.duplicate = rate(Kind::kDuplicate, {2, 8, 32});
  config.drop = rate(Kind::kDrop, {2, 8, 32});
  config.crash = rate(Kind::kCrash, {8, 32, 96});
  config.restart = rate(Kind::kRestart, {32, 96, 192});
  config.cut = rate(Kind::kCut, {32, 96, 192});
  config.early_timer = rate(Kind::kTimer, {4, 16, 64});
  config.early_request = rate(Kind::kRequest, {4, 16});
  config.request = setting.budgets.requests > 0 ? one_of(random, {0, 32, 64, 128}) : 0;
  config.end = one_of(random, {0, 0, 0, 4, 16, 48});
  config.end_at_output = one_of(random, {0, 64, 160});
  config.end_at_lull = one_of(random, {32, 80, 160});
  config.old_messages_flow = one_of(random, {0, 64, 160, 256});
  config.any_order = one_of(random, {0, 128, 256});
  // A quorum that goes on by itself is what most faults of consensus need.
  config.shapes = random.one_in(3) ? 1U << static_cast<unsigned>(Episodes::Shape::kClique)
                                   : 1 + random.below((1U << Episodes::kShapes) - 1);
  for (const sim::StepKind* kind : sim::generic_kinds()) {
    const sim::StepKind::Facts& facts = kind->facts;
    if (facts.role == sim::StepKind::Role::kFair || !kind->occurs_in(setting)) continue;
    if (has_its_own_moment(facts)) continue;
    const bool is_stimulus = facts.role == sim::StepKind::Role::kRequest;
    config.generic[static_cast<std::size_t>(facts.kind)] = static_cast<std::uint8_t>(
        is_stimulus ? facts.weight * one_of(random, {1, 2, 4}) : rate(facts.kind, {2, 8, 32}));
    if (!is_stimulus || config.stimulus > 0) continue;
    config.stimulus = one_of(random, {64, 128, 192});
    config.early_stimulus = one_of(random, {0, 4, 16, 48});
  }
  config.loss = rate(Kind::kLose, {128, 256});
  if (setting.spec->traits.has_disk) {
    config.writeback = rate(Kind::kWriteback, {128, 256});
    config.slow_disk = rate(Kind::kSync, {24, 96});
    // Most nodes stop at a disk error, which masks more than other faults do.
    if (!random.one_in(4)) config.generic[static_cast<std::size_t>(Kind::kSyncError)] = 0;
  }
  if (setting.spec->traits.takes_calls) {
    config.call_another_if_refused = one_of(random, {0, 256});
    config.call_others_next = one_of(random, {0, 96, 256});
  }
  if (setting.spec->uses_clock()) config.time_stands_still = one_of(random, {0, 128, 256});
  return config;
}

SwarmConfig SwarmConfig::draw_with_stragglers(const Setting& setting, base::Random& random) {
  SwarmConfig config = draw(setting, random);
  // Without timers nothing is asked twice, so an old message has no later one to pass for.
  if (!setting.spec->traits.has_timers || random.one_in(2)) return config;
  config.stragglers = StragglerConfig::draw(random);
  if (random.one_in(4)) return config;
  // Those are faults enough, and a long chain of them is easily broken by others.
  config.duplicate = config.drop = config.crash = config.restart = config.cut = config.early_timer =
      0;
  if (!random.one_in(4)) config.shapes = 1U << static_cast<unsigned>(Episodes::Shape::kAll);
  return config;
}

Episodes::Episodes(sim::Simulator& simulator)
    : simulator_(simulator),
      stragglers_(simulator),
      faults_(free_kinds(simulator.setting(), sim::StepKind::Role::kFault)),
      stimuli_(free_kinds(simulator.setting(), sim::StepKind::Role::kRequest)) {}

std::size_t draw_length(const Setting& setting, base::Random& random) {
  const std::size_t links = setting.processes * setting.processes;
  // A sync or a call is one more step for the same progress.
  const model::Traits& traits = setting.spec->traits;
  const std::size_t slowness = 1 + (traits.has_disk ? 1U : 0U) + (traits.takes_calls ? 1U : 0U);
  const std::size_t usual = slowness * links << (1 + random.below(4U));
  return traits.has_timers ? usual / 2 + random.below(usual) : 8 * usual;
}

ProcessSet Episodes::draw_group() {
  const std::size_t processes = simulator_.processes();
  const std::array<std::size_t, 4> sizes = {
      processes / 2 + 1, processes / 2 + 1,
      processes - std::min(simulator_.setting().faults, processes - 1),
      1 + random_->below(processes)};
  return some_of(simulator_.all(), sizes[random_->below(sizes.size())], *random_);
}

void Episodes::begin_episode() {
  shape_ = static_cast<Shape>(random_->bit_of(config_->shapes));
  group_ = shape_ == Shape::kClique || shape_ == Shape::kSplit ? draw_group() : simulator_.all();
  salt_ = random_->next();
  held_ = one_of(*random_, {48, 96, 160});
  shuffled_ = chance(config_->any_order);
  slow_disks_.clear();
  for (const ProcessId p : config_->slow_disk > 0 ? simulator_.all() : ProcessSet()) {
    if (chance(config_->slow_disk)) slow_disks_.insert(p);
  }
  ending_ = time_stands_ = false;
  standing_since_ =
      chance(config_->time_stands_still) ? std::optional(simulator_.clocks().time()) : std::nullopt;
  stragglers_.begin_episode();
  envelopes_.clear();
  next_ = 0;
  // Without timers nothing is sent again, so what is held back must come in the end.
  if (chance(config_->old_messages_flow) || !simulator_.traits().has_timers || simulator_.timed()) {
    for (const ProcessId from : simulator_.all()) collect(from, 1);
  }
  inject_faults();
}

void Episodes::inject_faults() {
  // In half of the episodes, a fault within a step may come at any effect, and on either side of
  // it.
  std::optional<model::CrashPoint> point;
  if ((salt_ & 1) != 0) {
    const auto ahead = static_cast<std::uint32_t>(salt_ >> 8) % ((salt_ & 12) == 0 ? 32U : 4U);
    point = {ahead + 1, model::CrashPoint::Of::kEffects, (salt_ & 2) != 0};
  }
  const ProcessSet crashable = sim::step_kind(Kind::kCrash).processes(simulator_);
  if (chance(config_->crash) && !crashable.empty()) {
    const ProcessId p = random_->member(crashable);
    if (random_->one_in(2)) {
      attempt(sim::Step::crash(p));
    } else {
      const model::CrashPoint after_write{1 + random_->below(3U)};
      sim::schedule_within(simulator_, sim::Step::crash(p), point.value_or(after_write));
    }
  }
  // Most restarts stay where they are drawn, between the steps of two episodes.
  const bool within = point && (salt_ & 16) == 0;
  const ProcessSet fit =
      within ? sim::restartable_within(simulator_)
             : sim::step_kind(Kind::kRestart).processes(simulator_) & simulator_.started();
  if (chance(config_->restart) && !fit.empty()) {
    const ProcessSet crashed = fit & simulator_.crashed();
    const ProcessId p = random_->member(crashed.empty() || random_->one_in(2) ? fit : crashed);
    prepare_restart(p, within);
    if (within) {
      const std::uint32_t written = simulator_.process(p).written();
      sim::schedule_within(simulator_, sim::Step::restart(p), *point);
      collect(p, written + 1);
    }
    // After a restart that is scheduled, a second one has that fall within recovery.
    const bool twice = within && (salt_ & 96) == 0 &&
                       sim::step_kind(Kind::kRestart).processes(simulator_).contains(p);
    if (!within || twice) attempt(sim::Step::restart(p));
  }
  if (chance(config_->cut)) cut_links();
}

void Episodes::draw_offsets() {
  const ProcessSet able = sim::step_kind(Kind::kOffset).processes(simulator_);
  if (able.empty() || random_->one_in(2)) return;
  for (const ProcessId p : random_->subset(able)) attempt_at(Kind::kOffset, p);
}

void Episodes::prepare_restart(ProcessId p, bool ahead) {
  if (!sim::allows(simulator_, sim::Step::restart(p)) &&
      !sim::restartable_within(simulator_).contains(p))
    return;
  if (chance(config_->writeback)) sim::plan_writeback(simulator_, p, ahead, *random_);
  if (random_->one_in(kCrashesForOneUnshown)) sim::withhold_outputs(simulator_, p, *random_);
}

void Episodes::follow_crash(ProcessId p) {
  crashes_seen_ = simulator_.crash_losses().count();
  if (chance(config_->loss)) sim::lose_crash_messages(simulator_, *random_);
  if (simulator_.crashed().contains(p) && random_->one_in(kCrashesForOneUnshown)) {
    sim::withhold_outputs(simulator_, p, *random_);
  }
}

// Mostly an episode only delays messages. Here its shape becomes that of the links themselves.
void Episodes::cut_links() {
  for (const ProcessId from : simulator_.all()) {
    for (const ProcessId to : ProcessSet(simulator_.network().cut_off()[from])) {
      attempt(sim::Step::heal(to, from));
    }
  }
  if (shape_ == Shape::kKinds) return;
  const bool both_ways = random_->one_in(2);
  for (const ProcessId from : simulator_.all()) {
    for (const ProcessId to : simulator_.all().without(from)) {
      const bool turned = both_ways && from > to;
      if (flows(turned ? to : from, 0, {turned ? from : to}).empty())
        attempt(sim::Step::cut(from, to));
    }
  }
  shape_ = Shape::kAll;
  group_ = simulator_.all();
}

ProcessSet Episodes::flows(ProcessId from, std::uint32_t number, ProcessSet among) const {
  switch (shape_) {
    case Shape::kAll:
      return among;
    case Shape::kClique:
      return group_.contains(from) ? among & group_ : ProcessSet();
    case Shape::kSplit:
      return group_.contains(from) ? among & group_ : among - group_;
    case Shape::kLinks:
    case Shape::kKinds:
      break;
  }
  const std::size_t kind =
      shape_ == Shape::kKinds ? simulator_.process(from).message(number).kind() : 0;
  std::uint64_t reached = 0;
  for (const ProcessId to : among) {
    const bool open = (base::mix(salt_, kind << 16 | std::size_t{from} << 8 | to) & 255) >= held_;
    reached |= std::uint64_t{open} << std::size_t{to};
  }
  return ProcessSet::from_bits(reached);
}

void Episodes::collect(ProcessId from, std::uint32_t first) {
  const sim::Network& network = simulator_.network();
  for (std::uint32_t number = first; number <= network.posted(from); ++number) {
    const ProcessSet awaiting = network.awaiting(from, number) & simulator_.active();
    if (awaiting.empty()) continue;
    for (const ProcessId to : stragglers_.flows(from, number, flows(from, number, awaiting)))
      envelopes_.push_back({from, to, number});
  }
}

bool Episodes::attempt(const sim::Step& step) {
  if (!sim::allows(simulator_, step)) return false;
  const model::Process& process = simulator_.process(step.process);
  const std::uint32_t written = process.written();
  const std::size_t outputs = process.outputs();
  const std::size_t answers = process.effects().answers.size();
  const bool was_to_restart = simulator_.restart_scheduled().contains(step.process);
  sim::take(simulator_, step);
  if (simulator_.crash_losses().count() != crashes_seen_) follow_crash(step.process);
  if (was_to_restart && config_->stragglers.cut_short > 0 && process.written() > written) {
    stragglers_.strand(step.process, written + 1);
  } else if (process.written() > written) {
    follow_sending(step.process, written + 1);
  }
  collect(step.process, written + 1);
  if (process.outputs() > outputs && chance(config_->end_at_output)) ending_ = true;
  if (standing_since_) time_stands_ = simulator_.clocks().time() > *standing_since_;
  // What one process has told a client, no other may contradict, least of all one that is cut off.
  const auto& now = process.effects().answers;
  if (now.size() > answers && !now.back().refuses && chance(config_->call_others_next)) {
    to_call_next_ = simulator_.all().without(step.process);
  }
  return true;
}

void Episodes::follow_sending(ProcessId p, std::uint32_t first) {
  if (chance(stragglers_.chance_to_strand(p, first))) {
    stragglers_.strand(p, first);
    to_restart_.insert(p);
  }
  if (chance(config_->stragglers.arrive_after_send)) to_answer_.insert(p);
}

bool Episodes::bring_stragglers(ProcessId to, std::optional<std::size_t> kind, bool may_repeat) {
  if (!simulator_.active().contains(to)) return false;
  bool any = false;
  for (const sim::Step& step : stragglers_.draw(to, kind, may_repeat, *random_)) {
    any |= !simulator_.broken() && attempt(step);
  }
  to_answer_.erase(to);
  return any;
}

bool Episodes::attempt_at(Kind kind, ProcessId p) {
  return attempt(sim::draw_at(simulator_, sim::step_kind(kind), p, *random_));
}

bool Episodes::deliver() {
  const sim::Network& network = simulator_.network();
  while (next_ < envelopes_.size()) {
    if (shuffled_)
      std::swap(envelopes_[next_], envelopes_[next_ + random_->below(envelopes_.size() - next_)]);
    auto [from, to, number] = envelopes_[next_++];
    if (!simulator_.receiving().contains(to) || network.pending(from, to) == 0) continue;
    if (!simulator_.may_reorder()) number = network.nth_pending(from, to, 0);
    if (!network.is_pending(from, number, to)) continue;
    if (chance(config_->stragglers.arrive_before_like) &&
        bring_stragglers(to, simulator_.process(from).message(number).kind())) {
      return true;
    }
    if (chance(stragglers_.chance_to_cut_short(from, number)) &&
        (sim::restartable_within(simulator_) - simulator_.crash_scheduled()).contains(to)) {
      sim::schedule_within(simulator_, sim::Step::restart(to), model::CrashPoint{1});
    }
    if (chance(config_->drop) && attempt(sim::Step::drop(from, number, to))) return true;
    if (attempt(sim::Step::deliver(from, number, to))) return true;
  }
  return false;
}

bool Episodes::duplicate() {
  const sim::StepKind& kind = sim::step_kind(Kind::kDuplicate);
  if (kind.processes(simulator_).empty()) return false;
  const ProcessId to = random_->member(kind.processes(simulator_));
  const ProcessId from = random_->member(kind.peers(simulator_, to));
  return attempt(kind.nth(simulator_, to, from, random_->below(one_of(*random_, {1, 4, 16}))));
}

// Mostly within the episode's group, if it can be.
ProcessId Episodes::draw_involved(ProcessSet able) {
  const bool inside = shape_ == Shape::kClique && !(able & group_).empty() && !random_->one_in(8);
  return random_->member(inside ? able & group_ : able);
}

// A timer or a request.
bool Episodes::wake(bool by_request) {
  const Kind kind = by_request ? Kind::kRequest : Kind::kTimer;
  const ProcessSet able = sim::step_kind(kind).processes(simulator_);
  if (able.empty() || (time_stands_ && !by_request)) return false;
  return attempt_at(kind, draw_involved(able));
}

bool Episodes::stimulate() {
  const auto weight = [&](const sim::StepKind* kind) {
    return unsigned{config_->generic[static_cast<std::size_t>(kind->facts.kind)]};
  };
  const sim::StepKind* chosen = nullptr;
  unsigned total = 0;
  for (const sim::StepKind* kind : stimuli_) {
    if (kind->processes(simulator_).empty()) continue;
    if (time_stands_ && kind->facts.kind == Kind::kWait) continue;
    total += weight(kind);
    if (random_->below(total) < weight(kind)) chosen = kind;
  }
  if (chosen == nullptr) return false;
  const ProcessId p = draw_involved(chosen->processes(simulator_));
  if (chosen->facts.kind != Kind::kCall) return attempt_at(chosen->facts.kind, p);
  const ProcessSet involved = shape_ == Shape::kClique ? group_ : simulator_.all();
  return call_until_taken(p, chance(config_->call_another_if_refused) ? involved : ProcessSet());
}

bool Episodes::call_until_taken(ProcessId first, ProcessSet others) {
  for (ProcessId p = first; attempt_at(Kind::kCall, p); p = random_->member(others)) {
    if (simulator_.broken() || !simulator_.clients().calls().back().refused()) return true;
    others = (others & sim::step_kind(Kind::kCall).processes(simulator_)).without(p);
    if (others.empty()) return true;
  }
  return false;
}

bool Episodes::further_fault() {
  for (const sim::StepKind* kind : faults_) {
    if (!chance(config_->generic[static_cast<std::size_t>(kind->facts.kind)])) continue;
    if (const auto step = sim::draw_step(simulator_, *kind, *random_)) return attempt(*step);
  }
  return false;
}

bool Episodes::step() {
  if (!to_restart_.empty()) {
    const ProcessSet able =
        std::exchange(to_restart_, {}) & sim::step_kind(Kind::kRestart).processes(simulator_);
    // Where it cannot restart, a new episode may take its role from it.
    if (!able.empty()) prepare_restart(able.front(), false);
    return !able.empty() && attempt(sim::Step::restart(able.front()));
  }
  if (!to_answer_.empty() && bring_stragglers(std::exchange(to_answer_, {}).front(), {}))
    return true;
  if (!to_call_next_.empty()) {
    const ProcessSet able =
        std::exchange(to_call_next_, {}) & sim::step_kind(Kind::kCall).processes(simulator_);
    const bool called = !able.empty() && call_until_taken(random_->member(able), able);
    // The answer to a probe is not probed in turn.
    to_call_next_.clear();
    if (called) return true;
  }
  if (!faults_.empty() && further_fault()) return true;
  if (chance(config_->duplicate) && duplicate()) return true;
  if (chance(config_->early_timer) && wake(false)) return true;
  if (chance(config_->early_request) && wake(true)) return true;
  if (chance(config_->early_stimulus) && stimulate()) return true;
  const ProcessSet involved = shape_ == Shape::kClique ? group_ : simulator_.all();
  if (const ProcessSet idle = simulator_.unstarted() & involved; !idle.empty()) {
    return attempt_at(Kind::kStart, random_->member(idle));
  }
  const ProcessSet flipping = simulator_.flipping() & involved;
  const ProcessSet syncing = simulator_.syncing() - slow_disks_;
  if (((flipping | syncing).empty() || !random_->one_in(2)) && deliver()) return true;
  if (!flipping.empty()) return attempt_at(Kind::kCoin, random_->member(flipping));
  if (!syncing.empty()) return attempt_at(Kind::kSync, random_->member(syncing));
  if (chance(config_->end_at_lull)) return false;
  if (chance(config_->stragglers.arrive_at_lull) && !simulator_.receiving().empty() &&
      bring_stragglers(random_->member(simulator_.receiving()), {}, false)) {
    return true;
  }
  if (chance(config_->stimulus) && stimulate()) return true;
  const bool by_request = chance(config_->request);
  return wake(by_request) || (config_->request > 0 && wake(!by_request)) || stimulate();
}

void Episodes::play(const SwarmConfig& config, base::Random& random, std::size_t steps) {
  config_ = &config;
  random_ = &random;
  to_call_next_ = to_restart_ = to_answer_ = {};
  stragglers_.begin_run(config.stragglers, random);
  crashes_seen_ = simulator_.crash_losses().count();
  if (simulator_.steps().empty()) draw_offsets();
  const std::size_t end = simulator_.steps().size() + steps;
  const auto goes_on = [&] { return simulator_.steps().size() < end && !simulator_.broken(); };
  for (int idle = 0; idle < kMaxIdleEpisodes && goes_on();) {
    const std::size_t before = simulator_.steps().size();
    begin_episode();
    while (goes_on() && !ending_ && step() && !chance(config.end)) {
    }
    idle = simulator_.steps().size() == before ? idle + 1 : 0;
    const bool may_revive = config.restart > 0 || config.request > 0 || config.stimulus > 0;
    if (simulator_.ending() == sim::Ending::kAtRest && (!may_revive || random.one_in(4))) return;
  }
}

}  // namespace phi::swarm
