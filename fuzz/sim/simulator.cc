#include "phi/sim/simulator.h"

#include <algorithm>

#include "phi/core/text.h"
#include "phi/sim/enabled.h"
#include "phi/sim/flight_recorder.h"
#include "phi/sim/memory.h"
#include "phi/sim/progress.h"
#include "phi/sim/step_kind.h"
#include "phi/sim/steps/deliver.h"

namespace phi::sim {
namespace {

// A node's constructor is the protocol's code too, so a run begins before the first is made.
const Setting* with_run_begun(const Setting* setting) {
  if (FlightRecorder* recorder = FlightRecorder::installed()) recorder->begin_run();
  return setting;
}

// Enough steps for every link to be served, so that a timer which messages keep putting off is.
constexpr std::size_t steps_of_a_round(std::size_t processes) {
  return 200 + 20 * processes * processes;
}

}  // namespace

Simulator::Simulator(const Setting& setting, ProcessSet twinned)
    : state_(*with_run_begun(&setting), twinned),
      early_(traits().orders_its_messages ? all() : ProcessSet()),
      monitor_(*setting.spec) {
  state_.steps.reserve(1024);
  reset();
}

Simulator::Simulator(const Simulator& other)
    : state_(other.state_), early_(other.early_), monitor_(other.monitor_), course_(other.course_) {
  adopt_run();
}

Simulator& Simulator::operator=(const Simulator& other) {
  if (this == &other) return *this;
  state_ = other.state_;
  early_ = other.early_;
  monitor_ = other.monitor_;
  course_ = other.course_;
  adopt_run();
  return *this;
}

// If the protocol dies in a later step, its trace must begin with the steps that were copied.
void Simulator::adopt_run() {
  state_.point_global_here();
  FlightRecorder* recorder = FlightRecorder::installed();
  if (recorder == nullptr) return;
  recorder->begin_run();
  for (std::size_t i = 0; i < steps().size(); ++i) recorder->note(i, steps()[i]);
}

void Simulator::reset() {
  if (FlightRecorder* recorder = FlightRecorder::installed()) recorder->begin_run();
  state_.reset();
  monitor_.reset();
  course_.scheduled.clear();
  course_.broken = course_.repeats = false;
  course_.time_due_at = std::numeric_limits<std::size_t>::max();
  if (listener_ != nullptr) listener_->on_reset();
}

void Simulator::apply(const Step step) {
  if (FlightRecorder* recorder = FlightRecorder::installed())
    recorder->note(state_.steps.size(), step);
  state_.steps.emplace_back() = step;
  try {
    // Most steps are deliveries, which therefore skip the virtual call.
    if (step.kind == Step::Kind::kDeliver) {
      if (active().contains(step.process)) deliver(state_, step);
    } else {
      dispatch(state_.steps.back());
    }
  } catch (...) {
    break_at(step.process);
    return;
  }
  if (listener_ != nullptr) listener_->on_step(state_.steps.back());
  if (monitor_.looks_at_each_step() && restart_due().empty()) {
    monitor_.after_step(state_.global, state_.steps.size());
  }
  // Without timers a quiet moment is the last, and conclude() judges that.
  if ((!timers().owners().empty() || monitor_.has_lasting()) && settled()) watch_progress();
}

[[gnu::noinline]] void Simulator::watch_progress() {
  if (quiet()) monitor_.note_progress(state_.global, state_.steps.size());
  if (!monitor_.has_lasting()) return;
  // Nothing changes until the next timer fires.
  const std::uint64_t until =
      std::max(timers().now(), quiet() && !timing().empty() ? timers().earliest(active()) : 0);
  const bool time_stands =
      !setting().rules.time_always_passes || (time_is_due() && !passing_time());
  monitor_.note_stability(state_.global, {timers().now(), state_.steps.size()}, until, patience(),
                          time_stands);
}

std::optional<Step> Simulator::passing_time() const {
  const std::size_t round = steps_of_a_round(processes());
  const auto ripe = timers().earliest_left_alone(active(), state_.steps.size() - round);
  const auto fire = [](Timers::Choice due) { return Step::timer(due.owner, due.timer); };
  if (!uses_clock()) return ripe ? std::optional(fire(*ripe)) : std::nullopt;
  const Ticks now = clocks().time();
  const Ticks until = std::min(horizon(), now + (setting().spec->longest_wait + 7) / 8);
  const auto first = timers().earliest_left_alone(active(), state_.steps.size());
  const Ticks due = first ? clocks().due(first->owner, first->timer) : model::Clocks::kNever;
  if (!first || due > until) {
    if (until == now) return std::nullopt;
    return Step::wait(static_cast<std::uint32_t>(until - now));
  }
  if (ripe && clocks().due(ripe->owner, ripe->timer) == due) return fire(*ripe);
  // A message may yet put that timer off, if time stops just short of it.
  return due - now > 1 ? Step::wait(static_cast<std::uint32_t>(due - now - 1)) : fire(*first);
}

EffectList::Place Simulator::place_before(const Step& step) const {
  EffectList::Place place = process(step.process).effects().end();
  if (step.kind == Step::Kind::kRestart) {
    place.outputs -= std::min(place.outputs, unshown(step.process));
  }
  return place;
}

void Simulator::note_time_passing(const Step& step) {
  const bool is_busy = step.kind != Step::Kind::kSettle && !quiet();
  if (is_busy) monitor_.note_progress(state_.global, state_.steps.size());
  if (!is_busy && (step.kind == Step::Kind::kSettle || setting().rules.confirms_lack_of_progress)) {
    course_.waiting_since = state_.steps.size();
  }
  if (!setting().rules.time_always_passes) return;
  // A synchronous protocol counts on its messages to come first, so they get far longer.
  const bool is_patient = setting().synchronous && !is_busy;
  course_.time_due_at = state_.steps.size() + (is_patient ? settling_limit(processes()) / 4
                                                          : steps_of_a_round(processes()));
}

[[gnu::noinline]] void Simulator::break_at(ProcessId p) {
  rethrow_if_out_of_memory();
  course_.broken = true;
  monitor_.note_exception(to_text(p) + " threw: " + current_exception_text(), {p},
                          state_.steps.size());
}

[[gnu::noinline]] void Simulator::dispatch(const Step& step) {
  if (step.is_event() && !active().contains(step.process)) return;
  if (step.kind == Step::Kind::kSettle) course_.settled_at = state_.steps.size();
  if (step.kind == Step::Kind::kRepeat) course_.repeats = true;
  const bool passes_time = step.kind == Step::Kind::kTimer || step.kind == Step::Kind::kWait;
  if (step.kind == Step::Kind::kSettle || (passes_time && settled())) note_time_passing(step);
  step_kind(step.kind).apply(state_, step);
}

void Simulator::schedule(const Step& crash) {
  const ProcessId p = crash.process;
  course_.scheduled.emplace_back(state_.steps.size(), crash);
  // `after 0` is a crash before the process has done anything.
  if (crash.number == 0) {
    state_.due_steps[p] = Step::crash(p);
    state_.global.crashed.insert(p);
    return;
  }
  state_.crash_scheduled.insert(p);
  if (crash.kind == Step::Kind::kRestart) state_.restart_scheduled.insert(p);
  state_.processes[p].arm(crash.crash_point());
}

void Simulator::cancel_crash(ProcessId p) {
  course_.scheduled.emplace_back(state_.steps.size(), Step::crash(p));
  state_.cancel_crash(p);
}

void Simulator::retrace(const Simulator& other, const std::function<void(const Step&)>& before) {
  reset();
  auto next = other.course_.scheduled.begin();
  for (const Step& step : other.steps()) {
    for (; next != other.course_.scheduled.end() && next->first == state_.steps.size(); ++next) {
      const Step& crash = next->second;
      crash.number == Step::kNow ? cancel_crash(crash.process) : schedule(crash);
    }
    // Only a node that is not deterministic can make a step impossible the second time.
    if (!allows(*this, step)) return;
    before(step);
    apply(step);
  }
}

Ticks Simulator::horizon() const {
  return clocks().horizon(active(), [&](ProcessId from, ProcessId to) {
    return network().pending(from, to) == 0 ? 0 : network().nth_pending(from, to, 0);
  });
}

// The slowest timer gets to fire a few times, whatever its delay.
std::uint64_t Simulator::patience() const {
  constexpr std::uint64_t kFirings = 4;
  const std::uint64_t rounds = setting().budgets.patience;
  return setting().rules.confirms_lack_of_progress ? rounds + kFirings * (timers().longest() - 1U)
                                                   : rounds;
}

Ending Simulator::ending() const {
  if (course_.broken) return Ending::kOpen;
  if (quiet() && timing().empty()) return Ending::kAtRest;
  if (!settled()) return Ending::kOpen;
  if (course_.repeats) return quiet() ? Ending::kOutOfRounds : Ending::kOutOfSteps;
  // What has to stay true gets one patience to become so, and another to show that it stays.
  if (quiet() && rounds_waited() > (monitor_.has_lasting() ? 2 : 1) * patience()) {
    return Ending::kOutOfRounds;
  }
  return steps_waited() >= settling_limit(processes()) ? Ending::kOutOfSteps : Ending::kOpen;
}

model::PropertyMask Simulator::conclude() {
  const Ending end = ending();
  if (const model::PropertyMask lacking =
          monitor_.conclude(state_.global, state_.steps.size(), end)) {
    Wait wait{end, lacking, end == Ending::kOutOfRounds ? patience() : settling_limit(processes())};
    if (end != Ending::kAtRest && setting().rules.confirms_lack_of_progress &&
        !course_.trusts_patience) {
      wait = run_on(*this, lacking);
    }
    monitor_.report_no_progress(state_.global, state_.steps.size(), wait);
  }
  if (FlightRecorder* recorder = FlightRecorder::installed()) recorder->end_run();
  return monitor_.violated();
}

}  // namespace phi::sim
