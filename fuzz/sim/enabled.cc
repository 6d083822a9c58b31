#include "phi/sim/enabled.h"

namespace phi::sim {
namespace {

Sentence unmet_precondition(const Simulator& simulator, const Step& step) {
  if (simulator.broken()) return "the run has ended in an exception";
  if (!simulator.restart_due().empty()) [[unlikely]] {
    if (step.kind != Step::Kind::kRestart || step.process != simulator.restart_due().front() ||
        !step.is_crash_in_step()) {
      return "a `restart` with a crash point must directly follow the step that it falls in";
    }
  }
  const StepKind& kind = step_kind(step.kind);
  const StepKind::Role role = kind.facts.role;
  if (simulator.settled() && step.kind == Step::Kind::kWait && simulator.time_is_due()) {
    return kind.precondition(simulator, step);
  }
  if (simulator.settled() && (role == StepKind::Role::kFault || role == StepKind::Role::kRequest)) {
    return step.subject() == Subject::kLink
               ? "after `settle` the links stay as they are"
               : "after `settle` there are no new faults and no requests";
  }
  return kind.precondition(simulator, step);
}

}  // namespace

bool allows(const Simulator& simulator, const Step& step) {
  return unmet_precondition(simulator, step) == nullptr;
}

std::string why_not(const Simulator& simulator, const Step& step) {
  const Sentence unmet = unmet_precondition(simulator, step);
  return unmet == nullptr ? "" : fill_in(unmet, simulator.setting(), step);
}

std::vector<Step> enabled_steps(const Simulator& simulator) {
  std::vector<Step> steps;
  for (const StepKind* kind : step_kinds()) {
    for (const ProcessId p : kind->processes(simulator)) {
      for (const ProcessId peer : kind->peers(simulator, p)) {
        for (std::uint32_t i = 0, count = kind->count(simulator, p, peer); i < count; ++i) {
          const Step step = kind->nth(simulator, p, peer, i);
          if (allows(simulator, step)) steps.push_back(step);
        }
      }
    }
  }
  return steps;
}

std::optional<Step> draw_step(const Simulator& simulator, const StepKind& kind,
                              base::Random& random) {
  const ProcessSet processes = kind.processes(simulator);
  if (processes.empty()) return std::nullopt;
  const Step step = draw_at(simulator, kind, random.member(processes), random);
  return allows(simulator, step) ? std::optional(step) : std::nullopt;
}

Step draw_at(const Simulator& simulator, const StepKind& kind, ProcessId p, base::Random& random) {
  const bool has_peer = kind.facts.subject >= Subject::kLink;
  const ProcessId peer = has_peer ? random.member(kind.peers(simulator, p)) : p;
  return kind.draw(simulator, p, peer, random);
}

ProcessSet restartable_within(const Simulator& simulator) {
  const std::uint32_t left = simulator.setting().budgets.restarts - simulator.spent().restarts;
  if (left <= simulator.restart_scheduled().size() || simulator.settled()) return {};
  return step_kind(Step::Kind::kRestart).processes(simulator) |
         (simulator.unstarted() - simulator.crash_scheduled());
}

bool schedule_within(Simulator& simulator, Step crash, model::CrashPoint ahead) {
  const ProcessId p = crash.process;
  const bool in_start = crash.kind == Step::Kind::kRestart && simulator.unstarted().contains(p);
  if (in_start ? !restartable_within(simulator).contains(p) : !allows(simulator, crash)) {
    return false;
  }
  const bool is_down = simulator.down().contains(p);
  crash.number = ahead.past(simulator.process(p).effects()).pack();
  if (!is_down) {
    simulator.schedule(crash);
    return true;
  }
  // This restarts a process that has crashed. It may crash again as it recovers, in the place among
  // the faults that it has now.
  crash.kind = Step::Kind::kCrash;
  simulator.schedule(crash);
  take(simulator, Step::restart(p));
  return true;
}

detail::InlineVector<Step::Kind, 3> progress_kinds(const Simulator& simulator, ProcessId from,
                                                   ProcessId p) {
  detail::InlineVector<Step::Kind, 3> kinds;
  if (from == p && !simulator.started().contains(p)) kinds.push_back(Step::Kind::kStart);
  if (from == p && simulator.flipping().contains(p)) kinds.push_back(Step::Kind::kCoin);
  if (from == p && simulator.syncing().contains(p)) kinds.push_back(Step::Kind::kSync);
  if (simulator.network().senders(p).contains(from)) kinds.push_back(Step::Kind::kDeliver);
  return kinds;
}

Step nth_progress(const Simulator& simulator, ProcessId from, ProcessId p, std::uint32_t index) {
  if (from != p) return step_kind(Step::Kind::kDeliver).nth(simulator, p, from, index);
  const auto kinds = progress_kinds(simulator, p, p);
  const auto count = static_cast<std::uint32_t>(kinds.size());
  return step_kind(kinds[index % count]).nth(simulator, p, p, index / count);
}

Step draw_own_step(const Simulator& simulator, ProcessId p, std::uint32_t lot) {
  // Short runs are mostly starts, which therefore skip the virtual calls.
  if (!simulator.started().contains(p)) {
    const model::Spec& spec = *simulator.setting().spec;
    return Step::start(p, spec.nth_input(base::share_of(spec.input_count(), lot)));
  }
  const auto kinds = progress_kinds(simulator, p, p);
  const StepKind& kind = step_kind(kinds[kinds.size() == 1 ? 0 : lot % kinds.size()]);
  return kind.nth(simulator, p, p, base::share_of(kind.count(simulator, p, p), lot));
}

}  // namespace phi::sim
