#include "fuzz/search/transitions.h"

#include <algorithm>
#include <utility>

#include "phi/base/random.h"

namespace phi::fuzz {
namespace {

// A role shows in the timers that are set: a leader has a heartbeat. A delay on a clock may be what
// is left of a lease, and so is no sign of anything.
std::uint64_t timers_of(const EffectList& effects) {
  constexpr std::size_t kTimersTold = 4;
  std::uint64_t word = 0;
  for (std::size_t i = 0; i < kTimersTold; ++i)
    word = word << 2 | std::min<std::uint32_t>(effects.timers[i], effects.now ? 1 : 2);
  return word;
}

}  // namespace

void Transitions::reset() {
  std::ranges::fill(pasts_, Past());
  for (std::vector<Sending>& each : sendings_) each.clear();
  restarted_at_ = {};
  all_.clear();
}

void Transitions::note_restart(const sim::Step& step) {
  Past& own = pasts_[step.process];
  own.restarted_at = static_cast<std::uint32_t>(simulator_.steps().size());
  own.phase_kind = 0;
  own.legacy = own.effects.sends;
  own.died_in_step = step.is_crash_in_step();
  restarted_at_ = {own.restarted_at, restarted_at_[0]};
  for (Past& other : pasts_) other.lapsed |= other.reached & ProcessSet{step.process};
}

std::uint64_t Transitions::company_of(ProcessId p) const {
  std::uint64_t sum = 0;
  for (const ProcessId other : simulator_.timing().without(p)) {
    const Past& past = pasts_[other];
    const unsigned restarts = restarts_since(past.phase_at);
    if (past.phase_kind != 0 && restarts > 0)
      sum += base::mix(past.phase_kind << 2 | restarts, past.support());
  }
  return sum;
}

void Transitions::follow_causes(const sim::Step& step, std::uint32_t sent_at) {
  Past& own = pasts_[step.process];
  Past& sender = pasts_[step.peer];
  if (sent_at >= sender.phase_at && !sender.reached.contains(step.process)) {
    sender.reached.insert(step.process);
    reached_at_[step.peer * pasts_.size() + step.process] =
        static_cast<std::uint32_t>(simulator_.steps().size());
  }
  if (own.reached.contains(step.peer) &&
      sent_at >= reached_at_[step.process * pasts_.size() + step.peer]) {
    own.answered.insert(step.peer);
  }
}

std::uint64_t Transitions::age_of(const sim::Step& step, std::uint32_t sent_at) const {
  const Past& own = pasts_[step.process];
  const Past& sender = pasts_[step.peer];
  std::uint64_t code = 0;
  for (const std::uint32_t time : {own.phase_at, own.phase_before_at, own.restarted_at,
                                   own.output_at, sender.phase_at, sender.restarted_at}) {
    code = 2 * code + (time > sent_at ? 1 : 0);
  }
  return code;
}

std::uint64_t Transitions::legacy_of(ProcessId p) const {
  const std::uint32_t number = pasts_[p].legacy;
  const sim::Network& network = simulator_.network();
  if (number == 0 || number > network.posted(p)) return 0;
  return (simulator_.process(p).message(number).kind() + 1) << 2 |
         (network.awaiting(p, number).empty() ? 0U : 2U) | (pasts_[p].died_in_step ? 1U : 0U);
}

void Transitions::note(const sim::Step& step) {
  const model::Process& process = simulator_.process(step.process);
  const auto now = static_cast<std::uint32_t>(simulator_.steps().size());
  Past& own = pasts_[step.process];
  if (step.kind == sim::Step::Kind::kRestart) note_restart(step);
  const EffectList::Place before = std::exchange(own.effects, process.effects().end());
  const bool delivers =
      step.kind == sim::Step::Kind::kDeliver && step.number <= sendings_[step.peer].size();
  const auto [sent_at, cause] = delivers ? sendings_[step.peer][step.number - 1] : Sending();
  if (delivers) follow_causes(step, sent_at);
  const std::uint64_t timers = timers_of(process.effects());
  const bool changes_role = std::exchange(own.timers, timers) != timers;
  if (before.total() == own.effects.total() && !changes_role) return;

  const std::uint64_t came = delivers ? sim::kMaxStepKinds + simulator_.message(step).kind()
                                      : static_cast<std::uint64_t>(step.kind);
  const bool outputs =
      own.effects.outputs > before.outputs || (delivers && own.effects.replies > before.replies);
  const std::uint32_t sends = own.effects.sends;
  const std::uint64_t sent = sends > before.sends ? process.message(sends).kind() + 1 : 0;
  const std::uint64_t kinds =
      base::mix(came, sent << 16 | (changes_role ? timers + 1 : 0) << 1 | (outputs ? 1 : 0));
  const std::uint64_t age = base::mix(kinds, delivers ? age_of(step, sent_at) : 0);
  const bool to_several =
      sent != 0 && (sends > before.sends + 1 || process.effects().recipients.back().size() > 1);
  const bool begins_phase =
      to_several && (std::exchange(own.phase_kind, sent) != sent || changes_role ||
                     (delivers && own.answered.contains(step.peer)));
  // A quorum may have been counted.
  const bool concludes = delivers && (outputs || begins_phase || changes_role);
  const std::uint64_t legacy = legacy_of(step.process);
  const std::uint64_t company = concludes ? company_of(step.process) : 0;
  all_.push_back(
      {{age, base::mix(age, std::exchange(own.last_hash, age)),
        concludes ? base::mix(kinds, own.support()) : 0, legacy != 0 ? base::mix(kinds, legacy) : 0,
        delivers ? base::mix(age, cause) : 0, company != 0 ? base::mix(kinds, company) : 0},
       now});
  if (outputs) own.output_at = now;
  for (std::vector<Sending>& sendings = sendings_[step.process]; sendings.size() < sends;)
    sendings.push_back({now, static_cast<std::uint32_t>(age)});
  if (!begins_phase) return;
  own.phase_before_at = std::exchange(own.phase_at, now);
  own.reached = own.answered = own.lapsed = {};
}

}  // namespace phi::fuzz
