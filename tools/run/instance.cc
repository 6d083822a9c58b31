#include "tools/run/instance.h"

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>
#include <utility>
#include <vector>

#include "fuzz/isolate/replay.h"
#include "fuzz/isolate/run.h"
#include "phi/core/text.h"
#include "phi/sim/fair.h"
#include "phi/trace/replay.h"
#include "tools/run/group.h"
#include "tools/run/shadow.h"
#include "tools/run/tally.h"
#include "tools/run/workload.h"

namespace phi::run {
namespace {

// The simulator holds the whole history of an instance, so a long one gets no new work, and at
// twice this it is cut off.
constexpr std::size_t kLongInstance = 2'000'000;
// How often the supervisor looks for deaths and signals.
constexpr std::chrono::milliseconds kRound{1};
constexpr std::size_t kEventsARound = 4096;

enum class End : std::uint8_t {
  kFinished,  // the work is done, and all that must happen eventually has
  kStopped,   // by a violation, a signal, or the end of the run
  kTooSlow,   // it made no progress for long, or the machine broke a bound on delays
};

struct Suffix {
  std::vector<sim::Step> steps;
  model::PropertyMask violated = 0;
  PHI_FIELDS(steps, violated)
};

class Instance {
 public:
  explicit Instance(Series& series)
      : series_(series),
        setting_(series.setting),
        summary_(series.summary),
        shadow_(setting_, epoch_, series.tick),
        simulator_(shadow_.simulator()),
        workload_(simulator_, setting_.budgets.retries > 0, series.tick, series.random.next()),
        restart_at_(setting_.processes) {
    for (std::size_t i = 0; i < setting_.processes; ++i) inputs_.push_back(draw_input());
    for (const ProcessId p : simulator_.all())
      zeros_.push_back(shadow_.draw_zero(p, series.random));
    group_.emplace(
        setting_,
        HostOptions{series.folder, series.tick, series.options.syncs, series.random.next()},
        series.options.directory);
  }

  bool run() {
    const End end = drive();
    group_.reset();
    summary_.heaps.clear();
    judge(end);
    return end == End::kTooSlow;
  }

 private:
  // Opaque inputs differ, so that a value that comes from nowhere shows.
  int draw_input() const {
    const model::Spec& spec = *setting_.spec;
    return spec.traits.opaque_inputs ? series_.random.below(1000)
                                     : spec.nth_input(series_.random.below(spec.input_count()));
  }

  End drive() {
    start_all();
    for (Clock::time_point next_round = epoch_;;) {
      const Clock::time_point now = Clock::now();
      const bool begins_round = now >= next_round;
      // While the simulator is behind, the members wait with full journals.
      if (!is_behind_) group_->look(begins_round || kill_scheduled_at_);
      if (const std::optional<End> end = follow()) return *end;
      if (begins_round) {
        next_round = now + kRound;
        for (const ProcessId p : group_->up()) summary_.heaps[p] = group_->heap(p);
        series_.report();
        if (summary_.interrupted) return End::kStopped;
      }
      if (is_behind_) continue;
      // Whatever the members were doing when it ended is read first. One of them may hang in that.
      if (!ending_) steer(now);
      if (ending_ && group_->read_until() >= ending_->second) return ending_->first;
      group_->wait(std::min<std::chrono::nanoseconds>(kRound, series_.tick / 4));
    }
  }

  // In a random order, and after a kill that is due has been planned.
  void start_all() {
    plan_kill(Clock::now(), simulator_.all(), workload_.part().value_or(1));
    for (ProcessSet rest = simulator_.all(); !rest.empty();) {
      const ProcessId p = series_.random.member(rest);
      rest.erase(p);
      start(p);
    }
  }

  void start(ProcessId p) {
    group_->start(p, zeros_[p], inputs_[p], simulator_.process(p).written());
    starting_.insert(p);
  }

  std::optional<End> follow() {
    is_behind_ = true;
    for (std::size_t left = kEventsARound; left > 0; --left) {
      const auto news = group_->next();
      if (!news) {
        is_behind_ = false;
        break;
      }
      if (const Handled* event = std::get_if<Handled>(&*news)) {
        if (!shadow_.follow(*event)) return End::kTooSlow;
        starting_.erase(event->step.process);
        if (event->number != 0) ordered_.reset();
      } else if (const auto& death = std::get<Death>(*news); death.failure) {
        blame(death);
        return End::kStopped;
      } else {
        note_kill(death);
      }
      if (simulator_.monitor().violated() != 0) return End::kStopped;
    }
    return std::nullopt;
  }

  // If the simulator dies in the same step, the node is at fault.
  void blame(const Death& death) {
    if (death.fatal) {
      trace::Trace trace = shadow_.trace_with(*death.fatal);
      for (const sim::Violation& violation : isolate::replay_guarded(trace).violations) {
        if (setting_.spec->find_property(violation.property)) continue;
        note_violation(summary_, violation.property, [&] { return trace; });
        is_judged_ = true;
      }
    }
    if (is_judged_) return;
    throw std::runtime_error(
        fmt::format("{} failed{}: {}", to_text(death.process),
                    death.fatal ? " in a step that the simulator survives" : "", *death.failure));
  }

  void note_kill(const Death& death) {
    const ProcessId p = death.process;
    shadow_.follow_kill(p, death.aftermath);
    ++summary_.killed;
    starting_.erase(p);
    kill_scheduled_at_.reset();
    done_since_.reset();
    if (ordered_ == p) ordered_.reset();
    if (!simulator_.traits().restarts) return;
    // Often it is back before anybody has missed it.
    const std::uint64_t ticks =
        series_.random.one_in(2) ? 1 : 2 * std::uint64_t{simulator_.timers().longest()};
    restart_at_[p] =
        Clock::now() + host::span_of(ticks, series_.tick) / 1024 * series_.random.below(1024);
    down_.insert(p);
  }

  void steer(Clock::time_point now) {
    for (const ProcessId p : down_) {
      if (now < restart_at_[p]) continue;
      start(p);
      down_.erase(p);
      ++summary_.restarted;
    }
    if (simulator_.steps().size() > kLongInstance) workload_.close();
    const ProcessSet running = group_->up() - simulator_.halted();
    if (ordered_ && simulator_.halted().contains(*ordered_)) ordered_.reset();
    if (const auto order = ordered_ ? std::nullopt : workload_.next(now, running)) {
      ordered_ = order->step.process;
      group_->give(*order);
    }
    const std::optional<End> end = is_over(now, running);
    plan_kill(now, group_->up(), end ? 1 : workload_.part().value_or(1));
    if (kill_scheduled_at_ && (end || now - *kill_scheduled_at_ > 2 * series_.tick))
      group_->kill_scheduled();
    if (end && !kill_scheduled_at_) ending_ = {*end, now};
  }

  std::optional<End> is_over(Clock::time_point now, ProcessSet running) {
    if (series_.is_out_of_time() || simulator_.steps().size() > 2 * kLongInstance) {
      return End::kStopped;
    }
    // Where all have halted, the rest of the work cannot be given to anyone.
    if (ordered_ || !(down_ | starting_).empty() || !(workload_.is_done() || running.empty()))
      return std::nullopt;
    if (simulator_.ending() == sim::Ending::kAtRest) return End::kFinished;
    const bool owes_progress = simulator_.monitor().awaits_progress();
    if (owes_progress && simulator_.quiet() && simulator_.shows_progress()) return End::kFinished;
    if (!done_since_) done_since_ = now;
    if (now - *done_since_ <
        host::span_of(2 * std::uint64_t{simulator_.patience()}, series_.tick)) {
      return std::nullopt;
    }
    return owes_progress && !simulator_.shows_progress() ? End::kTooSlow : End::kFinished;
  }

  void plan_kill(Clock::time_point now, ProcessSet up, double part) {
    if (kill_scheduled_at_ || series_.is_out_of_time() || !series_.is_kill_due(part)) return;
    ProcessSet victims = up - series_.options.never_killed;
    if (!simulator_.traits().restarts) {
      victims = victims & sim::step_kind(sim::Step::Kind::kCrash).processes(simulator_);
    }
    if (victims.empty()) return;
    // From within the handler to after a slow sync.
    const std::chrono::nanoseconds delay(
        1 + series_.random.below(std::int64_t{1000} << series_.random.below(12)));
    group_->schedule_kill(series_.random.member(victims), delay);
    kill_scheduled_at_ = now;
  }

  void judge(End end) {
    model::PropertyMask violated = 0;
    if (!is_judged_) {
      violated = simulator_.conclude();
      note_violations(summary_, *setting_.spec, violated, [&] { return shadow_.trace(); });
    }
    const bool is_open = end != End::kFinished && simulator_.ending() == sim::Ending::kOpen;
    if (is_open && violated == 0 && !is_judged_ && !summary_.interrupted &&
        simulator_.monitor().awaits_progress() && !simulator_.shows_progress()) {
      violated = judge_fair_suffix();
    }
    count_instance(summary_, simulator_, violated, is_open);
  }

  // No real run can show that something never happens, but the simulator can go on from its end.
  // That is new to the node, which may not survive it.
  model::PropertyMask judge_fair_suffix() {
    const trace::Trace real = trace::trace_of(simulator_);
    auto [suffix, death] = isolate::run_isolated<Suffix>([&] {
      sim::Simulator simulator(real.setting);
      simulator.monitor().watch(judged_properties(*setting_.spec));
      trace::run_steps(real, simulator);
      sim::settle(simulator, series_.random);
      const model::PropertyMask violated = simulator.conclude();
      const auto steps =
          std::span(simulator.steps()).first(violated == 0 ? 0 : simulator.steps().size());
      return Suffix{{steps.begin(), steps.end()}, violated};
    });
    const auto trace = [&] { return shadow_.trace_of(death ? death->steps : suffix->steps); };
    if (death) note_violation(summary_, death->violation.property, trace, true);
    if (suffix) note_violations(summary_, *setting_.spec, suffix->violated, trace, true);
    return suffix ? suffix->violated : 0;
  }

  Series& series_;
  const Setting& setting_;
  Summary& summary_;
  Clock::time_point epoch_ = Clock::now();
  Shadow shadow_;
  sim::Simulator& simulator_;
  Workload workload_;
  std::vector<int> inputs_;
  // When the clock of each member read 0.
  std::vector<Clock::time_point> zeros_;
  std::optional<RealGroup> group_;
  // The simulator numbers calls and requests as they arrive, so only one is on its way at a time.
  std::optional<ProcessId> ordered_;
  std::optional<Clock::time_point> kill_scheduled_at_;
  // Those whose first event of this life has yet to come.
  ProcessSet starting_;
  // Those that are to restart, and when.
  ProcessSet down_;
  std::vector<Clock::time_point> restart_at_;
  std::optional<Clock::time_point> done_since_;
  std::optional<std::pair<End, Clock::time_point>> ending_;
  bool is_behind_ = false;
  // A member has died of its node's fault.
  bool is_judged_ = false;
};

}  // namespace

bool run_instance(Series& series) { return Instance(series).run(); }

}  // namespace phi::run
