#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <limits>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "phi/core/process.h"
#include "phi/model/process.h"
#include "phi/model/setting.h"
#include "phi/sim/monitor.h"
#include "phi/sim/network.h"
#include "phi/sim/step.h"
#include "phi/sim/system_state.h"
#include "phi/sim/timers.h"

namespace phi::sim {

// Follows the runs of a simulator, whoever drives it.
class StepListener {
 public:
  virtual ~StepListener() = default;
  virtual void on_reset() = 0;
  // After the step, unless a handler threw.
  virtual void on_step(const Step& step) = 0;
};

// Runs one setting, a step at a time and deterministically. It chooses nothing: steps come from a
// trace or a strategy. One simulator serves any number of runs, and keeps its memory between them.
class Simulator {
 public:
  // Each name in `twinned` gets a second slot: see SystemState.
  explicit Simulator(const Setting& setting, ProcessSet twinned = {});
  // A copy goes on from where this run is. It keeps its own listener, and does not tell it.
  Simulator(const Simulator& other);
  Simulator& operator=(const Simulator& other);
  ~Simulator() = default;

  void reset();
  // One at a time, or null.
  void listen(StepListener* listener) { listener_ = listener; }

  // The step must be allowed (see enabled.h), and the run not broken.
  void apply(Step step);

  // Takes a crash or a restart with a crash point that lies ahead. The process crashes when a
  // handler gets there, and steps addressed to it then do nothing. A due step must follow, to
  // record that in the run.
  void schedule(const Step& crash);
  void schedule_crash(ProcessId p, std::uint32_t writes) { schedule(Step::crash(p, writes)); }
  void cancel_crash(ProcessId p);
  // Those that have reached their crash points, and the step that is due for one of them.
  ProcessSet crash_due() const { return down() - crashed(); }
  Step due_step(ProcessId p) const { return state_.due_steps[p]; }

  // Judges the last state, once a run. Returns the violated properties. A run that seems to make no
  // progress is first run on for much longer, apart, to make sure: see progress.h.
  model::PropertyMask conclude();
  // Leaves that out from now on, for a caller that confirms its last result in some other way.
  void trust_patience(bool trust) { course_.trusts_patience = trust; }
  // Whether all the `eventually` properties that are watched are true just now.
  bool shows_progress() { return monitor_.shows_progress(state_.global, state_.steps.size()); }
  // Takes the steps of another simulator's run from the start, and calls `before` ahead of each.
  void retrace(const Simulator& other, const std::function<void(const Step&)>& before);

  const Setting& setting() const { return state_.setting; }
  const model::Traits& traits() const { return setting().spec->traits; }
  // How many slots there are.
  std::size_t processes() const { return state_.all.size(); }
  const model::Process& process(ProcessId p) const { return state_.processes[p]; }
  // Of a step that names a message.
  core::ValueRef message(const Step& step) const { return process(step.peer).message(step.number); }
  Handling handling(const Step& step) const {
    return process(step.process).handling(process(step.peer).name(), message(step));
  }
  bool is_sent_to(ProcessId from, std::uint32_t number, ProcessId to) const {
    return process(from).effects().recipients[number - 1].contains(process(to).name());
  }
  const Network& network() const { return state_.network; }
  const CrashLosses& crash_losses() const { return state_.crash_losses; }
  // How many outputs the next restart of p is to take back.
  std::uint32_t unshown(ProcessId p) const {
    return state_.withholding.contains(p) ? state_.unshown[p] : 0;
  }
  // Where the effects of that step will begin, in the list of its process.
  EffectList::Place place_before(const Step& step) const;
  const Timers& timers() const { return state_.timers; }
  const model::Clients& clients() const { return state_.clients; }
  bool uses_clock() const { return state_.uses_clock(); }
  // These two mean something only if the protocol uses a clock. Time cannot pass the horizon.
  const model::Clocks& clocks() const { return state_.clocks; }
  Ticks horizon() const;
  Monitor& monitor() { return monitor_; }
  const Monitor& monitor() const { return monitor_; }
  // The run so far.
  const std::vector<Step>& steps() const { return state_.steps; }
  std::span<const Step> steps_before_settling() const {
    return std::span(steps()).first(settled() ? course_.settled_at - 1 : state_.steps.size());
  }
  // What the run has used of each budget, of those that count steps.
  const Budgets& spent() const { return state_.spent; }
  // How many deliveries brought a message for the first time.
  std::size_t fresh_deliveries() const { return state_.fresh_deliveries; }

  ProcessSet all() const { return state_.all; }
  ProcessSet started() const { return state_.global.started; }
  // By a crash step.
  ProcessSet crashed() const { return state_.crashed; }
  // By a crash step, or at a crash point whose step is still due.
  ProcessSet down() const { return state_.global.crashed; }
  ProcessSet crash_scheduled() const { return state_.crash_scheduled; }
  ProcessSet restart_scheduled() const { return state_.restart_scheduled; }
  ProcessSet restart_due() const { return state_.restart_due; }
  ProcessSet halted() const { return state_.halted - dormant(); }
  // The spares that have not joined.
  ProcessSet dormant() const { return state_.global.dormant; }
  // Those whose clocks have had an offset.
  ProcessSet ahead() const { return state_.ahead; }
  ProcessSet active() const { return state_.active(); }
  ProcessSet unstarted() const { return active() - started(); }
  // Those that wait for a coin.
  ProcessSet flipping() const { return state_.flipping & active(); }
  // Those that wait for their disk.
  ProcessSet syncing() const { return state_.syncing & active(); }
  // Those that have sent themselves a message.
  ProcessSet looped() const { return state_.looped; }
  // Those to which a message can be delivered for the first time.
  ProcessSet receiving() const { return network().awaiting_messages() & active() & listening(); }
  // These two may include processes that are not active.
  ProcessSet listening() const { return started() | early_; }
  ProcessSet awaiting_own_step() const {
    return state_.flipping | state_.syncing | (all() - started());
  }
  // Those that can take a step without a timer, a fault or a request.
  ProcessSet busy() const {
    return (network().awaiting_messages() | awaiting_own_step()) & active();
  }
  // Those that have a timer set.
  ProcessSet timing() const { return timers().owners() & active(); }
  bool quiet() const { return busy().empty(); }
  bool may_reorder() const { return spent().reorderings < setting().budgets.reorderings; }
  bool settled() const { return state_.settled_in_round.has_value(); }
  // Timers fire only when all is quiet, and by their delays.
  bool timed() const { return state_.timed(); }
  // A handler threw, and the run cannot go on.
  bool broken() const { return course_.broken; }
  Ending ending() const;
  // Whether the run has had the step `repeat`.
  bool repeats() const { return course_.repeats; }

  // The rounds from `settle` to the next timer, and how many of those the fair suffix waits. A
  // timer must be set.
  std::uint64_t rounds_waited() const {
    return timers().earliest(active()) - *state_.settled_in_round;
  }
  std::uint64_t rounds_passed() const { return timers().now() - *state_.settled_in_round; }
  std::uint64_t patience() const;
  // The steps of the fair suffix since its last quiet moment.
  std::size_t steps_waited() const { return state_.steps.size() - course_.waiting_since; }
  // In the fair suffix, time passes also while messages never stop: whenever so many steps have
  // gone by without it. passing_time() is the timer or the wait by which it then does, if any can.
  bool time_is_due() const { return state_.steps.size() >= course_.time_due_at; }
  std::optional<Step> passing_time() const;

 private:
  // Within the handler of an exception.
  void break_at(ProcessId p);
  void adopt_run();
  void dispatch(const Step& step);
  void note_time_passing(const Step& step);
  void watch_progress();

  SystemState state_;
  // Those that take messages before their start: all or none.
  ProcessSet early_;
  Monitor monitor_;
  struct Course {
    // How many steps the run had, with `settle` itself.
    std::size_t settled_at = 0;
    std::size_t waiting_since = 0;
    std::size_t time_due_at = std::numeric_limits<std::size_t>::max();
    // Each call of schedule() or, with kNow, of cancel_crash(), after how many steps.
    std::vector<std::pair<std::size_t, Step>> scheduled;
    bool repeats = false;
    bool trusts_patience = false;
    bool broken = false;
  } course_;
  StepListener* listener_ = nullptr;
};

}  // namespace phi::sim
