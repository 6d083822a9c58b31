#include "tools/run/shadow.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <stdexcept>
#include <utility>

#include "phi/core/text.h"
#include "phi/model/simulated_disk.h"
#include "phi/model/spec.h"
#include "phi/sim/enabled.h"
#include "tools/run/tally.h"

namespace phi::run {
namespace {

using sim::Step;

// The machine and the kills decide how much of these a real run holds.
constexpr std::array kUpToTheMachine = {&Budgets::losses, &Budgets::restarts, &Budgets::retries,
                                        &Budgets::writebacks};

Setting widened(Setting setting) {
  for (const auto budget : kUpToTheMachine) setting.budgets.*budget = kUnlimited;
  // A real timer is always a little late.
  if (setting.spec->uses_clock()) setting.budgets.pauses = kUnlimited;
  return setting;
}

bool holds(model::SimulatedDisk disk, model::Writeback plan,
           const std::map<std::string, std::string>& files) {
  disk.plan(plan);
  disk.crash();
  const std::vector<std::string> names = disk.files();
  return std::ranges::equal(names, files, [&](const std::string& name, const auto& file) {
    return name == file.first && disk.read(name) == file.second;
  });
}

}  // namespace

Shadow::Shadow(const Setting& setting, Clock::time_point epoch, std::chrono::nanoseconds tick)
    : setting_(setting),
      epoch_(epoch),
      tick_(tick),
      simulator_(widened(setting)),
      written_before_(setting.processes) {
  simulator_.monitor().watch(judged_properties(*setting.spec));
  for (const ProcessId p : simulator_.dormant()) take({Step::Kind::kJoin, p, {}, 0});
}

void Shadow::take(const Step& step) {
  if (simulator_.broken()) return;
  if (!sim::allows(simulator_, step)) {
    throw std::runtime_error(
        fmt::format("the simulator refuses step {} of the real processes, `{}`: {}",
                    simulator_.steps().size() + 1, trace::step_text(*setting_.spec, step),
                    sim::why_not(simulator_, step)));
  }
  simulator_.apply(step);
}

Clock::time_point Shadow::draw_zero(ProcessId p, base::Random& random) {
  const sim::StepKind& offset = sim::step_kind(Step::Kind::kOffset);
  if (!offset.processes(simulator_).contains(p) || random.one_in(2)) return epoch_;
  const Step step = offset.draw(simulator_, p, p, random);
  // With a long tick, the moment must still fit into a time point.
  constexpr std::chrono::years kMostAhead{10};
  if (step.number > kMostAhead / tick_) return epoch_;
  take(step);
  return epoch_ - step.number * tick_;
}

// A link keeps its order, so all that is older than what arrives is lost.
void Shadow::drop_up_to(ProcessId from, std::uint32_t number, ProcessId to) {
  const sim::Network& network = simulator_.network();
  while (!simulator_.broken() && network.pending(from, to) > 0 &&
         network.nth_pending(from, to, 0) <= number) {
    take(Step::drop(from, network.nth_pending(from, to, 0), to));
  }
}

Step Shadow::prepare(const Handled& event) {
  const Step& step = event.step;
  if (simulator_.uses_clock()) {
    const Ticks ticks = (event.time - epoch_) / tick_ - simulator_.clocks().time();
    if (ticks > 0) take(Step::wait(static_cast<std::uint32_t>(ticks)));
  }
  if (step.kind == Step::Kind::kDeliver) drop_up_to(step.peer, step.number - 1, step.process);
  // It was killed before it had stored its start.
  if (step.kind == Step::Kind::kStart && simulator_.crashed().contains(step.process)) {
    take(Step::restart(step.process));
  }
  const auto index = static_cast<std::size_t>(event.number - 1);
  if (step.kind == Step::Kind::kCall && index < simulator_.clients().calls().size()) {
    return Step::retry(step.process, step.client(), simulator_.clients().newer_than(index));
  }
  return step;
}

bool Shadow::follow(const Handled& event) {
  const Step step = prepare(event);
  if (step.kind == Step::Kind::kTimer && setting_.synchronous && !sim::allows(simulator_, step)) {
    return false;
  }
  // The simulator loses what is older than `max-delay` when its recipient restarts.
  if (step.kind == Step::Kind::kDeliver && setting_.budgets.max_delay != kUnlimited &&
      !sim::allows(simulator_, step)) {
    return false;
  }
  const model::Process& process = simulator_.process(step.process);
  const EffectList::Place before = process.effects().end();
  written_before_[step.process].push_back(before.sends);
  take(step);
  if (simulator_.broken() || digest_effects(process.node(), before, bytes_) == event.digest)
    return true;
  std::string cause = "The node is not deterministic, or its PHI_FIELDS leave something out";
  for (const ProcessId p : simulator_.all()) {
    setting_.spec->find_flaw(simulator_.process(p), {}, cause);
  }
  throw std::runtime_error(fmt::format(
      "in step {}, `{}`, the real {} sent or output other things than in the simulator. {}",
      simulator_.steps().size(), trace::step_text(*setting_.spec, step), to_text(step.process),
      cause));
}

void Shadow::follow_kill(ProcessId p, const KillAftermath& aftermath) {
  if (simulator_.traits().restarts) {
    for (const Handled& event : aftermath.undone) {
      if (event.step.kind == Step::Kind::kDeliver)
        drop_up_to(event.step.peer, event.step.number, p);
    }
    drop_up_to(p, simulator_.network().posted(p), p);
    if (simulator_.traits().has_disk) match_disk(p, aftermath.files);
  }
  if (aftermath.unsent > 0) {
    const std::vector<std::uint32_t>& written = written_before_[p];
    for (std::uint32_t number = written[written.size() - aftermath.unsent] + 1;
         number <= simulator_.network().posted(p); ++number) {
      for (const ProcessId to : simulator_.network().awaiting(p, number)) {
        take(Step::drop(p, number, to));
      }
    }
  }
  // Beyond the setting's faults, a process that restarts is merely slow until it does.
  if (sim::allows(simulator_, Step::crash(p))) take(Step::crash(p));
}

void Shadow::match_disk(ProcessId p, const std::map<std::string, std::string>& files) {
  const model::SimulatedDisk& disk = *simulator_.process(p).disk();
  const auto matches = [&](std::uint32_t bits) {
    if (!holds(disk, {bits}, files)) return false;
    if (bits != disk.writeback().bits) take({Step::Kind::kWriteback, p, {}, bits});
    return true;
  };
  constexpr std::uint32_t kKeepAll = 0x55;
  if (matches(disk.writeback().bits) || matches(kKeepAll)) return;
  const std::vector<std::uint32_t> ends = disk.prefixes();
  for (const std::uint32_t end : ends) {
    if (matches(model::Writeback::kPrefix + end)) return;
  }
  // The kernel ends a long write early when its process is killed.
  for (std::uint32_t bytes = 1; !ends.empty() && bytes < ends.back(); ++bytes) {
    if (matches(model::Writeback::kPrefix + bytes)) return;
  }
  throw std::runtime_error("no crash in the simulator leaves the files that the real " +
                           to_text(p) + " has left");
}

trace::Trace Shadow::trace_of(std::vector<Step> steps) const {
  trace::Trace trace{simulator_.setting(), std::move(steps)};
  const auto count = [&](Step::Kind kind) {
    return static_cast<std::uint32_t>(std::ranges::count(trace.steps, kind, &Step::kind));
  };
  const std::array used = {count(Step::Kind::kDrop), count(Step::Kind::kRestart),
                           count(Step::Kind::kRetry), count(Step::Kind::kWriteback)};
  for (std::size_t i = 0; i < used.size(); ++i) {
    const std::uint32_t given = setting_.budgets.*kUpToTheMachine[i];
    if (used[i] <= given) trace.setting.budgets.*kUpToTheMachine[i] = given;
  }
  return trace;
}

trace::Trace Shadow::trace() const { return trace_of(simulator_.steps()); }

trace::Trace Shadow::trace_with(const Handled& fatal) {
  const Step last = prepare(fatal);
  std::vector<Step> steps = simulator_.steps();
  steps.push_back(last);
  return trace_of(std::move(steps));
}

}  // namespace phi::run
