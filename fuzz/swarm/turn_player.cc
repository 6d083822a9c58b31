#include "fuzz/swarm/turn_player.h"

#include <algorithm>
#include <span>
#include <utility>

#include "fuzz/swarm/kinds.h"
#include "phi/sim/aftermath.h"
#include "phi/sim/enabled.h"

namespace phi::swarm {
namespace {

using sim::Step;

// For each process. Some protocols never come to a lull.
constexpr std::size_t kMostStepsOfATurn = 32;
// A recall looks so many steps back, and brings so many deliveries again at most.
constexpr std::size_t kStepsRemembered = 512;
constexpr std::size_t kMostRecalled = 32;
// It also brings up to so many of the oldest messages on each link.
constexpr std::uint32_t kMostHeldRecalled = 8;

}  // namespace

TurnPlayer::TurnPlayer(sim::Simulator& simulator)
    : simulator_(simulator),
      stimuli_(free_kinds(simulator.setting(), sim::StepKind::Role::kRequest)),
      faults_(free_kinds(simulator.setting(), sim::StepKind::Role::kFault)) {}

void TurnPlayer::begin_run(std::uint64_t seed) {
  seed_ = seed;
  const std::size_t processes = simulator_.processes();
  quorum_size_ = base::Random(seed).one_in(4)
                     ? processes - std::min(simulator_.setting().faults, processes - 1)
                     : processes / 2 + 1;
  quorum_ = simulator_.all();
  slow_disks_.clear();
  last_sender_ = last_multicaster_ = ProcessId(0);
  active_at_.assign(processes, 0);
}

bool TurnPlayer::play(const Turn& turn) {
  turn_ = turn;
  random_ = base::Random(seed_ << 8 | turn.seed);
  multicasts_ = sendings_ = 0;
  syncs_to_slow_ = turn.slow_disk ? 1 + static_cast<int>(turn.seed % 6U) : 0;
  muted_ = false;
  const ProcessId chosen = choose_quorum();
  const bool starts = !simulator_.unstarted().empty();
  if (starts) run_to_lull();
  const bool caused =
      !simulator_.broken() && cause(turn.target == Turn::Target::kProcess      ? chosen
                                    : turn.target == Turn::Target::kLastSender ? last_sender_
                                                                               : last_multicaster_);
  run_to_lull();
  return starts || caused;
}

// Returns the process for Target::kProcess, which is mostly in the quorum.
ProcessId TurnPlayer::choose_quorum() {
  const ProcessSet all = simulator_.all();
  const ProcessId p(turn_.process % all.size());
  const bool is_member = turn_.cause != Turn::Cause::kRelease && random_.below(8U) >= 3;
  if (turn_.quorum == Turn::Quorum::kAll) {
    quorum_ = all;
  } else if (turn_.quorum == Turn::Quorum::kIdle) {
    for (quorum_ = all; quorum_.size() > quorum_size_;) {
      quorum_.erase(std::ranges::max(quorum_, {}, [&](ProcessId q) { return active_at_[q]; }));
    }
    return random_.member(quorum_);
  } else if (turn_.quorum != Turn::Quorum::kSame || quorum_.size() > quorum_size_) {
    quorum_ = is_member ? some_of(all.without(p), quorum_size_ - 1, random_) | ProcessSet{p}
                        : some_of(all, quorum_size_, random_);
  }
  return is_member && !quorum_.contains(p) ? random_.member(quorum_) : p;
}

// A sender that does not write to itself mostly counts itself, but not just after a restart.
ProcessSet TurnPlayer::reach(ProcessId from, ProcessSet recipients, bool has_restarted) {
  if (recipients.size() <= 1) return recipients;
  last_multicaster_ = from;
  const bool counts_itself = !recipients.contains(from) && !has_restarted && quorum_.size() > 1;
  const std::size_t needed = std::min(recipients.size(), quorum_.size() - (counts_itself ? 1 : 0));
  ProcessSet reached =
      some_of(turn_.quorum == Turn::Quorum::kScattered ? recipients : recipients & quorum_, needed,
              random_);
  if (reached.size() < needed)
    reached |= some_of(recipients - reached, needed - reached.size(), random_);
  if (++multicasts_ != turn_.starved) return reached;
  const ProcessSet among = random_.one_in(2) ? reached : recipients;
  return some_of(among, random_.below(needed), random_);
}

// Messages of one kind in a row, to different recipients, are one multicast.
void TurnPlayer::route(ProcessId from, std::uint32_t first, bool has_restarted) {
  const sim::Network& network = simulator_.network();
  const model::Process& sender = simulator_.process(from);
  const std::uint32_t last = network.posted(from);
  for (std::uint32_t end = first; first <= last; first = end) {
    ProcessSet recipients = sender.effects().recipients[end++ - 1];
    while (end <= last && (recipients & sender.effects().recipients[end - 1]).empty() &&
           sender.message(end).kind() == sender.message(first).kind()) {
      recipients |= sender.effects().recipients[end++ - 1];
    }
    const ProcessSet reached = reach(from, recipients, has_restarted);
    for (std::uint32_t number = first; number < end && !muted_; ++number) {
      for (const ProcessId to : network.awaiting(from, number) & reached)
        flowing_.push_back(Step::deliver(from, number, to));
    }
  }
}

bool TurnPlayer::attempt(const Step& step) {
  if (!sim::allows(simulator_, step)) return false;
  const ProcessId p = step.process;
  const std::uint32_t posted = simulator_.network().posted(p);
  const std::uint32_t restarts = simulator_.spent().restarts;
  const bool was_syncing = simulator_.syncing().contains(p) && step.kind != Step::Kind::kSync;
  sim::take(simulator_, step);
  const bool has_restarted = simulator_.spent().restarts != restarts;
  // A restart may have taken all that the process knew.
  if (step.kind != Step::Kind::kStart)
    active_at_[p] = has_restarted ? 0 : simulator_.steps().size();
  if (simulator_.network().posted(p) > posted) {
    last_sender_ = p;
    if (++sendings_ == turn_.last_sending) {
      muted_ = true;
      next_ = flowing_.size();
    }
    route(p, posted + 1, has_restarted);
  }
  if (!was_syncing && simulator_.syncing().contains(p)) {
    --syncs_to_slow_ == 0 ? slow_disks_.insert(p) : slow_disks_.erase(p);
  }
  return true;
}

bool TurnPlayer::attempt_near(Step::Kind kind, ProcessId p) {
  const sim::StepKind& of = sim::step_kind(kind);
  const ProcessSet able = of.processes(simulator_);
  return !able.empty() && attempt(sim::draw_at(simulator_, of, nearest(able, p), random_));
}

// False at a lull.
bool TurnPlayer::take_next_step() {
  if (!simulator_.unstarted().empty()) return attempt_near(Step::Kind::kStart, {});
  if (!simulator_.flipping().empty()) return attempt_near(Step::Kind::kCoin, {});
  if (const ProcessSet syncing = simulator_.syncing() - slow_disks_; !syncing.empty() && !muted_)
    return attempt_near(Step::Kind::kSync, syncing.front());
  if (next_ == flowing_.size()) return false;
  if (turn_.seed >= 128)
    std::swap(flowing_[next_], flowing_[next_ + random_.below(flowing_.size() - next_)]);
  Step step = flowing_[next_++];
  const sim::Network& network = simulator_.network();
  if (!simulator_.receiving().contains(step.process) ||
      !network.is_pending(step.peer, step.number, step.process)) {
    return true;
  }
  // On a link that keeps its order, all that is ahead of the message has to come first.
  if (!simulator_.may_reorder() && network.nth_pending(step.peer, step.process, 0) != step.number) {
    --next_;
    step.number = network.nth_pending(step.peer, step.process, 0);
  }
  return attempt(step);
}

void TurnPlayer::run_to_lull() {
  const std::size_t end = simulator_.steps().size() + kMostStepsOfATurn * simulator_.processes();
  while (!simulator_.broken() && simulator_.steps().size() < end && take_next_step()) {
  }
  flowing_.clear();
  next_ = 0;
}

bool TurnPlayer::cause(ProcessId p) {
  switch (turn_.cause) {
    case Turn::Cause::kTimer:
      return time_out(p);
    case Turn::Cause::kRequest:
      return attempt_near(Step::Kind::kRequest, p);
    case Turn::Cause::kStimulus:
      return stimulate(p);
    case Turn::Cause::kRestart:
    case Turn::Cause::kRestartWithin:
      return restart(p, turn_.cause == Turn::Cause::kRestartWithin);
    case Turn::Cause::kRelease:
      return release(p);
    case Turn::Cause::kRecall:
      return recall(p);
    case Turn::Cause::kSync:
      return release_sync(p);
    case Turn::Cause::kFault:
      break;
  }
  return !faults_.empty() && attempt_near(faults_[random_.below(faults_.size())]->facts.kind, p);
}

// A process that is cut off may time out many times before anyone hears it, and so get far ahead.
bool TurnPlayer::time_out(ProcessId p) {
  if (turn_.seed % 4 == 0) {
    muted_ = true;
    for (std::size_t count = 1 + random_.below(simulator_.processes()); count > 0; --count)
      attempt_near(Step::Kind::kTimer, p);
    muted_ = false;
    multicasts_ = sendings_ = 0;
  }
  return attempt_near(Step::Kind::kTimer, p);
}

bool TurnPlayer::stimulate(ProcessId p) {
  const sim::StepKind* chosen = nullptr;
  unsigned total = 0;
  for (const sim::StepKind* kind : stimuli_) {
    total += kind->facts.weight;
    if (random_.below(total) < kind->facts.weight) chosen = kind;
  }
  if (chosen == nullptr) return false;
  ProcessSet able = chosen->processes(simulator_);
  if (able.empty() || chosen->facts.kind != Step::Kind::kCall)
    return attempt_near(chosen->facts.kind, p);
  // As a real client does, it tries another process if it is refused.
  Step call = sim::draw_at(simulator_, *chosen, nearest(able, p), random_);
  while (attempt(call) && !simulator_.broken() && simulator_.clients().calls().back().refused()) {
    able.erase(call.process);
    if (able.empty()) break;
    call.process = able.contains(last_multicaster_) ? last_multicaster_ : nearest(able, p);
  }
  return true;
}

bool TurnPlayer::restart(ProcessId p, bool within) {
  const ProcessSet able = within ? sim::restartable_within(simulator_) -
                                       simulator_.crash_scheduled() - simulator_.crashed()
                                 : sim::step_kind(Step::Kind::kRestart).processes(simulator_);
  if (!able.contains(p) || !sim::allows(simulator_, Step::restart(p))) return false;
  if (random_.one_in(2)) sim::plan_writeback(simulator_, p, within, random_);
  if (!within) return attempt(Step::restart(p));
  return sim::schedule_within(simulator_, Step::restart(p),
                              {1 + random_.below(3U), model::CrashPoint::Of::kEffects});
}

bool TurnPlayer::release(ProcessId p) {
  const sim::Network& network = simulator_.network();
  if (simulator_.receiving().empty()) return false;
  const ProcessId to = nearest(simulator_.receiving(), p);
  const ProcessSet senders = network.senders(to);
  const ProcessId from = nearest(senders, random_.below(simulator_.processes()));
  if (!simulator_.may_reorder())
    return attempt(Step::deliver(from, network.nth_pending(from, to, 0), to));
  const std::uint32_t pending = network.pending(from, to);
  const std::uint32_t newer = random_.below(random_.one_in(2) ? std::min(pending, 2U) : pending);
  const auto held_by = [&](ProcessId q) {
    const std::uint32_t older = network.pending(q, to) - 1;
    return Step::deliver(q, network.nth_pending(q, to, older - std::min(newer, older)), to);
  };
  const Step first = held_by(from);
  // Its like from the others may make up a quorum.
  for (const ProcessId q : random_.one_in(2) ? senders.without(from) : ProcessSet()) {
    if (simulator_.message(held_by(q)).kind() == simulator_.message(first).kind())
      flowing_.push_back(held_by(q));
  }
  return attempt(first);
}

// As with messages, the others stay behind.
bool TurnPlayer::release_sync(ProcessId p) {
  const ProcessSet slow = slow_disks_ & simulator_.syncing();
  const bool released = attempt_near(Step::Kind::kSync, p);
  if (random_.one_in(2)) slow_disks_ |= slow;
  return released;
}

// Old messages ought to be harmless, so one turn can try many of them.
bool TurnPlayer::recall(ProcessId p) {
  if (!(simulator_.active() & simulator_.started()).contains(p)) return false;
  const std::span steps = simulator_.steps();
  const bool skips = random_.one_in(3);
  recalled_.clear();
  for (const Step& step : steps.last(std::min(steps.size(), kStepsRemembered))) {
    if (step.kind != Step::Kind::kDeliver || step.process != p) continue;
    if ((!skips || random_.one_in(2)) && std::ranges::find(recalled_, step) == recalled_.end())
      recalled_.push_back(step);
  }
  // Later messages would mend what an old one has overwritten.
  if (!recalled_.empty() && random_.one_in(2))
    recalled_.resize(1 + random_.below(recalled_.size()));
  if (recalled_.size() > kMostRecalled) {
    const std::ptrdiff_t skipped =
        random_.below(std::ssize(recalled_) - std::ptrdiff_t{kMostRecalled});
    recalled_.erase(recalled_.begin(), recalled_.begin() + skipped);
    recalled_.resize(kMostRecalled);
  }
  const sim::Network& network = simulator_.network();
  for (const ProcessId from : random_.one_in(2) ? network.senders(p) : ProcessSet()) {
    const auto count = std::min(kMostHeldRecalled, random_.below(network.pending(from, p) + 1));
    for (std::uint32_t i = 0; i < count; ++i)
      recalled_.push_back(Step::deliver(from, network.nth_pending(from, p, i), p));
  }
  const bool shuffles = random_.one_in(4);
  muted_ = true;
  bool any = false;
  for (std::size_t i = 0; i < recalled_.size(); ++i) {
    if (shuffles) std::swap(recalled_[i], recalled_[i + random_.below(recalled_.size() - i)]);
    any |= attempt(recalled_[i]);
  }
  // Others learn of any harm from its next answer.
  if (any && random_.one_in(4)) {
    muted_ = false;
    release(p);
  }
  return any;
}

}  // namespace phi::swarm
