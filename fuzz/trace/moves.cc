#include "phi/trace/moves.h"

#include <cstdlib>

#include "fuzz/util/hash.h"
#include "phi/sim/enabled.h"
#include "phi/trace/replay.h"

namespace phi::trace {
namespace {

using Kind = sim::Step::Kind;

// How far back a writer's messages are searched, so that a long run is played in linear time.
constexpr std::uint32_t kHorizon = 512;

// With earlier steps gone, time may not pass as far, and fewer syncs or calls may be there to
// choose.
sim::Step nearest_allowed(const sim::Simulator& simulator, sim::Step step) {
  if (step.kind == Kind::kWait) {
    const Ticks room = simulator.horizon() - simulator.clocks().time();
    if (room > 0 && room < step.number) step.number = static_cast<std::uint32_t>(room);
  } else if (step.kind == Kind::kSync || step.kind == Kind::kSyncError) {
    if (!sim::allows(simulator, step)) step.number = 0;
  } else if (step.kind == Kind::kRetry) {
    while (step.of_client() > 0 && !sim::allows(simulator, step)) {
      step = sim::Step::retry(step.process, step.client(), step.of_client() - 1);
    }
  }
  return step;
}

class EffectiveSteps : public Observer {
 public:
  explicit EffectiveSteps(const Trace& trace) : trace_(trace) {}

  void before(const sim::Simulator& simulator, std::size_t index) override {
    const sim::Step& step = trace_.steps[index];
    const ProcessId p = step.process;
    was_due_ = simulator.crash_due();
    if (step.is_crash_in_step()) {
      // Unless it died before any write, its step is in place already.
      if (step.number == 0) steps.insert(steps.begin(), sim::Step::crash(p));
      if (step.kind == Kind::kRestart) was_due_.erase(p);
    } else if (!step.is_event() || simulator.active().contains(p)) {
      steps.push_back(step);
    }
  }

  void after(const sim::Simulator& simulator, std::size_t /*index*/) override {
    for (const ProcessId p : simulator.crash_due() - was_due_)
      steps.push_back(simulator.due_step(p));
  }

  std::vector<sim::Step> steps;

 private:
  const Trace& trace_;
  ProcessSet was_due_;
};

}  // namespace

std::vector<sim::Step> effective_steps(const Trace& trace, sim::Simulator& simulator) {
  EffectiveSteps effective(trace);
  run_steps(trace, simulator, &effective);
  return std::move(effective.steps);
}

MovePlayer::MovePlayer(sim::Simulator& simulator)
    : simulator_(simulator), contents_(simulator.processes()) {}

void MovePlayer::reset() {
  simulator_.reset();
  for (auto& contents : contents_) contents.clear();
}

std::uint64_t MovePlayer::content(ProcessId writer, std::uint32_t number) {
  std::vector<std::uint64_t>& known = contents_[writer];
  if (known.size() < number) known.resize(number);
  if (known[number - 1] == 0) {
    bytes_.clear();
    simulator_.process(writer).message(number).encode(bytes_);
    known[number - 1] = util::hash_bytes(bytes_);
  }
  return known[number - 1];
}

std::vector<Move> MovePlayer::record(std::span<const sim::Step> steps) {
  reset();
  std::vector<Move> moves;
  // Of the effects that the next step's crash point counts, those made before this step.
  std::uint32_t made_before = 0;
  for (std::size_t i = 0; i < steps.size(); ++i) {
    const sim::Step& step = steps[i];
    if (!sim::allows(simulator_, step)) continue;
    Move& move = moves.emplace_back(Move{step});
    if (step.is_crash_in_step()) move.step.number -= made_before;
    if (step.names_message()) {
      const model::Process& writer = simulator_.process(step.peer);
      move.kind = writer.message(step.number).kind();
      move.content = content(step.peer, step.number);
      move.duplicate = simulator_.network().has_arrived(step.peer, step.number, step.process);
      const std::uint32_t last = std::min(writer.written(), step.number + kHorizon);
      for (std::uint32_t later = step.number + 1; later <= last; ++later) {
        const bool on_link = simulator_.is_sent_to(step.peer, later, step.process);
        move.age += on_link && writer.message(later).kind() == move.kind ? 1U : 0U;
      }
    }
    if (i + 1 == steps.size()) break;
    if (steps[i + 1].is_crash_in_step()) {
      made_before = steps[i + 1].crash_point().count_in(simulator_.place_before(step));
    }
    sim::retake(simulator_, steps, i);
  }
  return moves;
}

std::optional<sim::Step> MovePlayer::bind(const Move& move, bool as_recorded) {
  sim::Step step = move.step;
  if (simulator_.crash_due().contains(step.process)) return simulator_.due_step(step.process);
  if (step.is_crash_in_step()) step.number = sim::Step::kNow;
  if (as_recorded) return step;
  if (!step.names_message()) return nearest_allowed(simulator_, step);
  const model::Process& writer = simulator_.process(step.peer);
  const sim::Network& network = simulator_.network();
  // The same content counts most, and then the nearest age.
  std::optional<std::int64_t> best;
  std::int64_t age = 0;
  for (std::uint32_t number = writer.written(); number > 0; --number) {
    if (number + kHorizon < writer.written() && number > move.step.number) {
      number = std::max(move.step.number, 1U);
    }
    if (number + kHorizon < writer.written() && number < move.step.number) break;
    if (!simulator_.is_sent_to(step.peer, number, step.process)) continue;
    if (writer.message(number).kind() != move.kind) continue;
    const std::int64_t distance = std::abs(age++ - move.age);
    const bool usable = network.is_pending(step.peer, number, step.process) ||
                        (move.duplicate && network.has_arrived(step.peer, number, step.process));
    if (!usable) continue;
    const std::int64_t misfit =
        distance + (content(step.peer, number) == move.content ? 0 : 1 << 20);
    if (!best || misfit < *best) {
      best = misfit;
      step.number = number;
    }
    if (misfit == 0) break;
  }
  return best ? std::optional(step) : std::nullopt;
}

void MovePlayer::play(std::span<const Move> moves, std::size_t unchanged) {
  reset();
  for (std::size_t i = 0; i < moves.size() && !simulator_.broken(); ++i) {
    const std::optional<sim::Step> step = bind(moves[i], i < unchanged);
    if (!step || !sim::allows(simulator_, *step)) continue;
    const ProcessId p = step->process;
    if (step->is_event() && !simulator_.active().contains(p)) continue;
    const bool dies = i + 1 < moves.size() && may_die_in(*step, moves[i + 1].step);
    if (dies) {
      sim::Step crash = moves[i + 1].step;
      crash.number = crash.crash_point().past(simulator_.place_before(*step)).pack();
      simulator_.schedule(crash);
    }
    simulator_.apply(*step);
    // If the step no longer gets to the point, the crash comes after it.
    if (dies && simulator_.crash_scheduled().contains(p)) simulator_.cancel_crash(p);
  }
}

bool MovePlayer::may_die_in(const sim::Step& step, const sim::Step& next) const {
  const ProcessId p = step.process;
  const bool restarts = step.kind == Kind::kRestart;
  if (!next.is_crash_in_step() || next.process != p || !(step.is_event() || restarts)) return false;
  if (next.kind == Kind::kRestart) {
    return !simulator_.settled() && simulator_.spent().restarts + (restarts ? 1U : 0U) <
                                        simulator_.setting().budgets.restarts;
  }
  // A process that is restarting from a crash has its place among the faults already.
  if (restarts && simulator_.crashed().contains(p)) return true;
  const Setting& setting = simulator_.setting();
  return !simulator_.settled() && setting.crashable.contains(p) &&
         simulator_.crashed().size() < setting.faults;
}

}  // namespace phi::trace
