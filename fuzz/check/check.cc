#include "phi/check/check.h"

#include <fmt/format.h>
#include <sched.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <set>
#include <stdexcept>

#include "phi/check/bounds.h"
#include "phi/check/cross_check.h"
#include "phi/check/explorer.h"
#include "phi/check/memory.h"
#include "phi/check/monotonic/move.h"
#include "phi/check/monotonic/search.h"
#include "phi/check/node_bounds.h"
#include "phi/check/plain/packed_steps.h"
#include "phi/check/plain/plain_space.h"
#include "phi/check/plain/symmetric_space.h"
#include "phi/check/reduced/reduced_space.h"
#include "phi/check/sampling.h"
#include "phi/check/verdicts.h"
#include "phi/sim/warnings.h"

namespace phi::check {
namespace {

std::size_t usable_cores() {
  cpu_set_t cores;
  if (sched_getaffinity(0, sizeof cores, &cores) != 0) return 1;
  return std::min(static_cast<std::size_t>(CPU_COUNT(&cores)), kMostThreads);
}

SearchConfig make_config(const Setting& setting, Options options) {
  if (options.max_writes < 1 || options.max_writes > kMostWrites) {
    throw std::invalid_argument(fmt::format("the bound on writes is 1 to {}", kMostWrites));
  }
  if (options.max_timers > kMostTimers) {
    throw std::invalid_argument(fmt::format("the bound on timers is 0 to {}", kMostTimers));
  }
  if (options.threads > kMostThreads) {
    throw std::invalid_argument(fmt::format("a search has at most {} threads", kMostThreads));
  }
  if (std::max(options.max_time, options.time_step) > kMostTicks) {
    throw std::invalid_argument(fmt::format("the bounds on time are at most {} ticks", kMostTicks));
  }
  if (setting.budgets.calls > kMaxCalls && setting.budgets.calls != kUnlimited) {
    throw std::invalid_argument(fmt::format("a search has at most {} calls", kMaxCalls));
  }
  const auto longest_wait = static_cast<std::uint32_t>(setting.spec->longest_wait);
  if (options.max_time == 0) options.max_time = std::min(3 * longest_wait, kMostTicks);
  if (options.time_step == 0) options.time_step = (longest_wait + 9) / 10;
  if (options.threads == 0) options.threads = usable_cores();
  const auto machine = static_cast<std::uint64_t>(sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE));
  const std::uint64_t usable = std::min(machine, cgroup_memory_limit().value_or(machine));
  if (options.max_bytes == 0) options.max_bytes = usable / 2;
  // The rest is room for a table that doubles between two looks at the memory.
  if (usable < machine) options.max_bytes = std::min(options.max_bytes, usable / 3 * 2);
  const model::Spec& spec = *setting.spec;
  model::PropertyMask properties = options.properties.empty()
                                       ? model::property_bit(spec.properties.size()) - 1
                                       : spec.mask(options.properties);
  if (const auto of_progress = properties & spec.mask(model::Property::Kind::kEventually);
      options.safety && of_progress != 0) {
    if (!options.properties.empty()) {
      throw std::invalid_argument(
          fmt::format("{} is about progress, which --safety leaves out",
                      spec.property_name(static_cast<std::size_t>(std::countr_zero(of_progress)))));
    }
    properties &= ~of_progress;
  }
  return {&spec, std::move(options), properties | model::property_bit(model::kExceptionIndex),
          std::chrono::steady_clock::now()};
}

Result summarise(const Setting& setting, const SearchConfig& config, const Exploration& exploration,
                 Space& space) {
  Result result;
  result.limit = exploration.limit;
  result.properties = verdicts(setting, config, exploration, space);
  result.bounds = bounds_reached(exploration.bounds_hit, config.options);
  result.states = exploration.states;
  result.transitions = exploration.transitions;
  result.threads = config.options.threads;
  return result;
}

std::vector<Outcome> outcomes(const Exploration& exploration, const TransitionCache& cache,
                              const Symmetry& symmetry) {
  std::set<Outcome> found;
  for (const std::vector<std::uint32_t>& logs : exploration.outcomes) {
    for (Permutation permutation = 0; permutation < symmetry.size(); ++permutation) {
      Outcome outcome(logs.size());
      for (const ProcessId p : ProcessSet::all(logs.size())) {
        const model::Process& process = *cache.log(cache.renamed_log(logs[p], permutation)).process;
        if (process.outputs() == 0) continue;
        outcome[symmetry[permutation](p)] = process.output_json(process.outputs() - 1);
      }
      found.insert(std::move(outcome));
    }
  }
  return {found.begin(), found.end()};
}

bool is_symmetric(const Setting& setting) {
  const model::Traits& traits = setting.spec->traits;
  const ProcessSet all = ProcessSet::all(setting.processes);
  return traits.symmetric && traits.copyable && setting.processes <= Symmetry::kMaxProcesses &&
         (setting.crashable.includes(all) || (setting.crashable & all).empty());
}

// Of a search that stopped early, none of this is known.
void warn_of_empty_pass(const Setting& setting, sim::HandlerMask called, Result& result) {
  if (!result.complete()) return;
  std::vector<std::string> never_reached;
  for (const PropertyResult& property : result.properties) {
    if (property.verdict == Verdict::kNeverReached) never_reached.push_back(property.name);
  }
  for (std::string& warning : sim::warnings(setting, called, never_reached))
    result.warnings.push_back(std::move(warning));
  for (const Bound& bound : result.bounds) {
    if (!stands_for_budget(bound)) continue;
    result.warnings.push_back(
        fmt::format("{0} is unlimited, but the search allows only {1}: give --option {0} a number "
                    "to search further",
                    bound.name, bound.most));
  }
}

// "Holds within these bounds" would be true, but of runs in which that process does nothing.
void withhold_verdicts(const Options& options, bool by_writes, Result& result) {
  withdraw_passes(result);
  result.warnings.push_back(
      by_writes ? fmt::format("a process cannot even start within {} writes: raise --max-writes",
                              options.max_writes)
                : "a process cannot even start within the bounds on nodes: raise them");
}

Result result_of_nondeterminism(const trace::Trace& run, const SearchConfig& config) {
  Result result;
  result.limit = Limit::kInterrupted;
  result.properties = verdicts_on_nondeterminism(run, config.properties);
  return result;
}

Result check_monotonic(const Setting& setting, const SearchConfig& config) {
  Sample sample = sample_declarations(setting, {}, config.options.cross_check);
  if (sample.nondeterministic_run)
    return result_of_nondeterminism(*sample.nondeterministic_run, config);
  Result result;
  const sim::HandlerMask called = search_monotonic(setting, config, result, sample.violating);
  // It may have ended early, with a violation of each property.
  if (result.any(Verdict::kHolds)) warn_of_empty_pass(setting, called, result);
  if (!starts_within_bounds(setting)) withhold_verdicts(config.options, false, result);
  if (config.options.cross_check) cross_check(setting, config, sample, result);
  return result;
}

enum class Method : std::uint8_t { kReduced, kPlain, kPlainWithLoops };

Result check_nodes(const Setting& setting, const SearchConfig& config, Method method) {
  const bool reduce = method == Method::kReduced;
  const model::Traits& traits = setting.spec->traits;
  Symmetry symmetry(setting.processes, reduce && is_symmetric(setting), traits.opaque_inputs);
  const Options& options = config.options;
  const bool permutes_states = !reduce && options.reduce && !options.outcomes &&
                               is_symmetric(setting) && SymmetricSpace::suits(setting);
  const Symmetry of_states(setting.processes, permutes_states, traits.opaque_inputs);
  const bool uses_symmetry = !symmetry.trivial() || !of_states.trivial();
  const Sample sample = sample_declarations(setting, {reduce, uses_symmetry}, options.cross_check);
  if (sample.nondeterministic_run)
    return result_of_nondeterminism(*sample.nondeterministic_run, config);
  TransitionCache cache(setting, symmetry, config.options.max_writes, reduce);
  StopToken stop;
  std::optional<PlainSpace> plain;
  std::unique_ptr<Space> reducing;
  if (reduce) {
    reducing = std::make_unique<ReducedSpace>(setting, config.options, cache, symmetry, stop);
  } else {
    plain.emplace(setting, config.options, cache, method == Method::kPlainWithLoops);
    if (!of_states.trivial()) reducing = std::make_unique<SymmetricSpace>(*plain, of_states);
  }
  Space& space = reducing ? *reducing : plain.value();
  const Exploration exploration = explore(space, config, stop);
  const std::uint32_t node_states = cache.size();
  Result result = summarise(setting, config, exploration, space);
  result.outcomes = outcomes(exploration, cache, symmetry);
  result.node_states = node_states;
  // A step that leaves a bound on nodes is cut off as one that writes too much is.
  if (!cache.writes_exceeded())
    std::erase_if(result.bounds, [](const Bound& bound) { return bound.name == "writes"; });
  for (Bound& bound : node_bounds(setting, cache.node_bounds_hit()))
    result.bounds.push_back(std::move(bound));
  result.collision_chance =
      std::ldexp(std::pow(static_cast<double>(cache.hashes()), 2), -TransitionCache::kHashBits - 1);
  if (traits.opaque_inputs) result.reductions.emplace_back("distinct-inputs");
  if (reduce) result.reductions.emplace_back("silent-steps");
  if (reduce && traits.orders_its_messages) result.reductions.emplace_back("message-order");
  if (uses_symmetry) result.reductions.emplace_back("symmetry");
  sim::HandlerMask called = cache.handlers_called();
  // The cache runs a timer's handler just to see if it is idle.
  if (config.options.max_timers == 0) called &= ~sim::handler_bit(sim::Step::Kind::kTimer);
  warn_of_empty_pass(setting, called, result);
  if (cache.start_exceeds_bound())
    withhold_verdicts(config.options, cache.writes_exceeded(), result);
  if (config.options.cross_check) cross_check(setting, config, sample, result);
  return result;
}

Result check_plainly(const Setting& setting, const SearchConfig& config) {
  try {
    return check_nodes(setting, config, Method::kPlain);
  } catch (const NeedsLoops&) {
    return check_nodes(setting, config, Method::kPlainWithLoops);
  }
}

Result search(const Setting& setting, SearchConfig& config) {
  if (setting.spec->make_space) {
    if (config.options.outcomes) {
      throw std::invalid_argument(setting.spec->name + " has no processes, and so no outcomes");
    }
    config.dives = false;
    const std::shared_ptr<Space> space = setting.spec->make_space(setting);
    StopToken stop;
    Result result = summarise(setting, config, explore(*space, config, stop), *space);
    warn_of_empty_pass(setting, 0, result);
    return result;
  }
  try {
    if (config.options.reduce && ReducedSpace::suits(setting) && !model::has_node_bound(setting))
      return check_nodes(setting, config, Method::kReduced);
  } catch (const Irreducible&) {  // NOLINT(bugprone-empty-catch): the plain search takes over
  }
  if (!config.options.reduce || !config.options.safety) return check_plainly(setting, config);
  std::string obstacle = monotonic_obstacle(setting, config);
  try {
    if (obstacle.empty()) return check_monotonic(setting, config);
  } catch (const NeedsClock&) {
    obstacle =
        "it has no clock, and this setting needs one: a handler calls now(), or only the time "
        "that things take keeps a property true";
  }
  Result result = check_plainly(setting, config);
  result.warnings.push_back(
      "this was the plain search. The monotonic one reaches far further, but " + obstacle);
  return result;
}

}  // namespace

std::string_view verdict_name(Verdict verdict) {
  constexpr std::array<std::string_view, 5> kNames = {"holds", "violated", "unknown", "reached",
                                                      "never-reached"};
  return kNames[static_cast<std::size_t>(verdict)];
}

bool Result::proved() const {
  return complete() && bounds.empty() && any(Verdict::kHolds) && !any(Verdict::kViolated) &&
         !any(Verdict::kUnknown) && !any(Verdict::kNeverReached);
}

bool Result::used(std::string_view reduction) const {
  return std::ranges::count(reductions, reduction) > 0;
}

bool Result::any(Verdict verdict) const {
  return std::ranges::find(properties, verdict, &PropertyResult::verdict) != properties.end();
}

const PropertyResult* Result::find(std::string_view property) const {
  const auto found = std::ranges::find(properties, property, &PropertyResult::name);
  return found == properties.end() ? nullptr : &*found;
}

Result check(const Setting& setting, const Options& options) {
  require_packed_forms(setting);
  SearchConfig config = make_config(setting, options);
  Result result = search(setting, config);
  result.seconds =
      std::chrono::duration<double>(std::chrono::steady_clock::now() - config.start).count();
  return result;
}

}  // namespace phi::check
