#include "phi/check/reduced/reduced_space.h"

#include <algorithm>
#include <array>

#include "phi/check/coverage.h"
#include "phi/check/reduced/reduced_run.h"
#include "phi/check/state_monitor.h"

namespace phi::check {
namespace {

// Each state is evaluated with each crash set, and their number grows exponentially.
constexpr std::size_t kMaxReducedProcesses = 12;

using Kind = sim::Step::Kind;
constexpr std::array kCoveredKinds = {Kind::kStart, Kind::kDeliver, Kind::kDuplicate, Kind::kCoin,
                                      Kind::kCrash, Kind::kLose,    Kind::kUnshown};

}  // namespace

bool ReducedSpace::suits(const Setting& setting) {
  const model::Traits& traits = setting.spec->traits;
  const Budgets& budgets = setting.budgets;
  const bool duplicates_suit = traits.orders_its_messages || budgets.duplicates == 0 ||
                               (budgets.duplicates == kUnlimited && traits.state_has_fields);
  // A message that is discarded at once could not be lost, and later ones may wait for it.
  if (traits.orders_its_messages && model::crash_loses_messages(setting)) return false;
  return traits.judged_by_effects && uncovered_kind(setting, kCoveredKinds) == nullptr &&
         duplicates_suit && budgets.reorderings == kUnlimited &&
         setting.processes <= kMaxReducedProcesses;
}

ReducedSpace::ReducedSpace(const Setting& setting, const Options& options, TransitionCache& cache,
                           Symmetry& symmetry, const StopToken& stop)
    : setting_(setting),
      cache_(cache),
      symmetry_(symmetry),
      local_states_(setting, cache),
      closures_(cache, local_states_, symmetry, model::crash_loses_messages(setting), stop),
      all_(ProcessSet::all(setting.processes)),
      max_crashes_(std::min({setting.faults, options.max_crashes, setting.processes})) {
  for (std::size_t size = 0; size <= max_crashes_; ++size) {
    for (std::uint64_t bits = 0; bits <= all_.bits(); ++bits) {
      const ProcessSet set = ProcessSet::from_bits(bits);
      if (set.size() == size && setting.crashable.includes(set)) crash_sets_.push_back(set);
    }
  }
}

State ReducedSpace::initial() {
  State state;
  for (const ProcessId p : all_) state.push_back(closures_.initial(p));
  return state;
}

void ReducedSpace::expand(Words state, Visit& visit) {
  const Summary found = summarise(state, visit.successors);
  for (std::size_t at = 0; at < visit.successors.size(); at += state.size()) {
    canonicalise({&visit.successors[at], state.size()});
  }
  if (found.exceeds_bound) visit.bounds_hit |= kWritesBound;
  if (!found.throwing.empty()) visit.found |= model::property_bit(model::kExceptionIndex);
  evaluate(state, found, visit);
  if (found.crashed_in_step.empty() && found.resting == all_) {
    for (const Ref closure : state) visit.outcome.push_back(closures_.log_of(closure));
  }
}

ReducedSpace::Summary ReducedSpace::summarise(Words state, std::vector<std::uint32_t>& successors,
                                              std::vector<ProcessId>* movers) {
  Summary found;
  for (const ProcessId p : all_) {
    if (closures_.crashed_in_step(state[p])) found.crashed_in_step.insert(p);
  }
  for (const ProcessId p : all_ - found.crashed_in_step) {
    const Closures::Moves moves = closures_.moves(state[p]);
    if (moves.rests) found.resting.insert(p);
    for (const std::uint32_t bits : moves.rests ? Words() : moves.awaited) {
      ProcessSet writers;
      for (const ProcessId writer : ProcessSet::from_bits(bits)) {
        writers.insert(symmetry_[symmetry_.permutation(state[p])](writer));
      }
      found.awaiting.emplace_back(p, writers);
    }
    if (moves.throws) found.throwing.insert(p);
    found.exceeds_bound = found.exceeds_bound || moves.exceeds_bound;
    const bool may_crash =
        found.crashed_in_step.size() < max_crashes_ && setting_.crashable.contains(p);
    for (const Words closures : {moves.alive, may_crash ? moves.crashed_in_step : Words()}) {
      for (const Ref closure : closures) {
        add_successor(state, p, closures_.renamed(closure, symmetry_.permutation(state[p])),
                      successors);
        if (movers != nullptr) movers->push_back(p);
      }
    }
  }
  return found;
}

void ReducedSpace::add_successor(Words state, ProcessId p, Ref closure,
                                 std::vector<std::uint32_t>& successors) {
  successors.insert(successors.end(), state.begin(), state.end());
  const std::span next = std::span(successors).last(state.size());
  next[p] = closure;
  const Visible& log = cache_.log(closures_.log_of(closure));
  const std::size_t written = cache_.log(closures_.log_of(state[p])).messages.size();
  for (std::size_t i = written; i < log.messages.size(); ++i) {
    for (const ProcessId to : log.process->effects().recipients[i]) {
      next[to] = closures_.post(next[to], log.messages[i]);
    }
  }
}

void ReducedSpace::canonicalise(std::span<std::uint32_t> state) const {
  if (symmetry_.trivial()) return;
  const std::size_t n = state.size();
  std::array<std::uint32_t, Symmetry::kMaxProcesses> representatives{};
  std::array<std::uint32_t, Symmetry::kMaxProcesses> stabilisers{};
  std::array<Permutation, Symmetry::kMaxProcesses> permutations{};
  for (std::size_t p = 0; p < n; ++p) {
    representatives[p] = symmetry_.representative(state[p]);
    stabilisers[p] = closures_.stabiliser(state[p]);
    permutations[p] = symmetry_.permutation(state[p]);
  }
  const std::uint32_t first =
      *std::min_element(representatives.begin(), representatives.begin() + n);
  // The lowest permutation has the lowest representative in the first place. `back` maps each place
  // to the process that moves there, and those with the same first process are consecutive.
  for (const ProcessId leader : all_) {
    if (representatives[leader] != first) continue;
    const Permutation begin = symmetry_.first_to(leader);
    for (Permutation back = begin; back < begin + symmetry_.fixing_first(); ++back) {
      bool lower = false;
      for (const ProcessId place : all_) {
        const ProcessId p = symmetry_[back](place);
        const Ref closure =
            symmetry_.ref(representatives[p], stabilisers[p],
                          symmetry_.after(symmetry_.inverse(back), permutations[p]));
        if (!lower && closure > state[place]) break;
        lower = lower || closure < state[place];
        state[place] = closure;
      }
    }
  }
}

std::optional<ProcessSet> ReducedSpace::evaluate(Words state, const Summary& summary,
                                                 Visit& visit) const {
  StateMonitor monitor(setting_);
  for (const ProcessId p : all_) {
    const Visible& log = cache_.log(closures_.log_of(state[p]));
    monitor.set_process(p, log, *log.process);
  }
  std::optional<ProcessSet> first;
  for (const ProcessSet crashed : crash_sets_) {
    if (!crashed.includes(summary.crashed_in_step)) continue;
    monitor.global_state().crashed = crashed;
    ProcessSet still = crashed | summary.resting;
    for (const auto& [p, writers] : summary.awaiting) {
      if (crashed.includes(writers)) still.insert(p);
    }
    monitor.evaluate(still == all_, visit);
    if (!first && visit.found != 0) first = crashed;
  }
  return first;
}

// The states of the path are canonical, so the names of the processes change along it. This follows
// it again with fixed names.
std::vector<sim::Step> ReducedSpace::run_along(std::span<const State> path,
                                               std::optional<std::size_t> property) {
  ReducedRun run;
  State state = initial();
  std::vector<std::uint32_t> successors;
  for (const State& goal : path.subspan(1)) {
    std::vector<ProcessId> movers;
    successors.clear();
    summarise(state, successors, &movers);
    for (std::size_t i = 0; i < movers.size(); ++i) {
      const Words next = Words(successors).subspan(i * state.size(), state.size());
      State renamed(next.begin(), next.end());
      canonicalise(renamed);
      if (renamed != goal) continue;
      state.assign(next.begin(), next.end());
      const Ref closure = state[movers[i]];
      run.moves.push_back(
          {movers[i], closures_.log_of(closure), closures_.crashed_in_step(closure)});
      break;
    }
  }
  const Summary last = summarise(state, successors);
  if (property == model::kExceptionIndex && !last.throwing.empty()) {
    run.throwing = {last.throwing.front()};
  } else if (property) {
    const bool threw = property == model::kExceptionIndex;
    ProcessSet crashed = last.crashed_in_step;
    model::PropertyMask shown = 0;
    for (std::size_t i = 0; i < setting_.spec->properties.size() && shown == 0; ++i) {
      Visit visit;
      visit.open = model::property_bit(i);
      if (!threw && i != *property) continue;
      const auto first = evaluate(state, last, visit);
      shown = threw ? visit.threw : visit.found;
      if (shown != 0) crashed = *first;
    }
    run.crashed = crashed - last.crashed_in_step;
    const bool eventual = (shown & setting_.spec->mask(model::Property::Kind::kEventually)) != 0;
    if (eventual) run.resting = all_ - crashed;
    if (model::crash_loses_messages(setting_)) run.unheard = crashed;
  }
  return steps_of(run, setting_, cache_, local_states_);
}

}  // namespace phi::check
