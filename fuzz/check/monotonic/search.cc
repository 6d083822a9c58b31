#include "phi/check/monotonic/search.h"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <bit>
#include <chrono>
#include <deque>
#include <future>
#include <map>
#include <new>
#include <stdexcept>
#include <thread>
#include <utility>

#include "phi/base/words.h"
#include "phi/check/bounds.h"
#include "phi/check/coverage.h"
#include "phi/check/cross_check.h"
#include "phi/check/monotonic/by_outputs.h"
#include "phi/check/monotonic/frontier.h"
#include "phi/check/monotonic/novelties.h"
#include "phi/check/monotonic/probe.h"
#include "phi/check/monotonic/witness.h"
#include "phi/check/node_bounds.h"
#include "phi/check/verdicts.h"
#include "phi/sim/memory.h"
#include "phi/sim/step_kind.h"

namespace phi::check {
namespace {

using model::PropertyMask;
using PropertyKind = model::Property::Kind;
using Kind = sim::Step::Kind;

constexpr PropertyMask kException = model::property_bit(model::kExceptionIndex);
// Each handler runs once for each permutation.
constexpr std::size_t kLargestSymmetricGroup = 5;

constexpr std::size_t kBatch = 8;
// Between slices of this length, the threads stop for a look at the limits.
constexpr std::chrono::milliseconds kSlice{50};
// In one of so many slices, one thread makes random runs.
constexpr std::size_t kSlicesToAProbe = 8;

PropertyMask by_history(const model::Spec& spec) {
  PropertyMask mask = 0;
  for (std::size_t i = 0; i < spec.properties.size(); ++i) {
    if (spec.properties[i].by_history) mask |= model::property_bit(i);
  }
  return mask;
}

// What the threads share.
struct Shared {
  Antichains visited;
  Frontier frontier = {};
  Novelties novelties = {};
  Histories histories = {};
  std::atomic<bool> pause = false;
};

class Worker final : private SetSpace::Visitor {
 public:
  Worker(SetSpace space, Shared& shared) : space(std::move(space)), shared_(shared) {}

  void add_initial() {
    for (const std::vector<Local>& locals : space.graph().beginnings()) {
      SetState state;
      state.locals.assign(locals.begin(), locals.end());
      visit(state, 0);
    }
    shared_.frontier.exchange(found_, batch_, 0);
  }

  // Until the deadline, the end, a violation of a property in `open`, or `most` new states.
  void work(std::chrono::steady_clock::time_point deadline, std::uint64_t most, PropertyMask open) {
    for (std::uint64_t added = 0;; added += found_.size()) {
      if (added >= most || std::chrono::steady_clock::now() >= deadline) shared_.pause = true;
      const bool pauses = shared_.pause;
      if (!shared_.frontier.exchange(found_, batch_, pauses ? 0 : kBatch) || pauses) return;
      if (batch_.empty()) {
        std::this_thread::yield();
      } else if (const auto novel = shared_.novelties.take()) {
        expand(*novel, open);
      }
      for (const Antichains::Id id : batch_) expand(id, open);
    }
  }

  SetSpace space;
  std::uint64_t transitions = 0;
  // Stored states with a successor that violates those properties.
  std::vector<std::pair<Antichains::Id, PropertyMask>> violations;

 private:
  void expand(Antichains::Id id, PropertyMask open) {
    if (!shared_.visited.claim(id)) return;
    shared_.visited.read(id, state_);
    parent_ = id;
    violated_ = 0;
    space.for_each_successor(state_, *this, nullptr);
    if ((violated_ & open) == 0) return;
    violations.emplace_back(id, violated_);
    shared_.pause = true;
  }

  bool visit(SetState& successor, PropertyMask violated) override {
    ++transitions;
    violated_ |= violated;
    // No run goes on after an exception.
    if ((violated & kException) != 0) return true;
    space.make_canonical(successor);
    if (const auto id = shared_.visited.insert(successor, parent_, writer_)) {
      found_.emplace_back(successor, *id);
      shared_.novelties.note(successor, *id);
    }
    return true;
  }

  bool is_covered(SetState& state) override {
    space.make_canonical(state);
    return shared_.visited.covers(state, writer_);
  }

  Shared& shared_;
  Antichains::Writer writer_;
  std::vector<Frontier::Waiting> found_;
  std::vector<Antichains::Id> batch_;
  SetState state_;
  Antichains::Id parent_ = Antichains::kNone;
  PropertyMask violated_ = 0;
};

class Search final : public RunSource {
 public:
  Search(const Setting& setting, const SearchConfig& config, bool symmetric, bool marks_last_lives)
      : setting_(setting),
        config_(config),
        open_(config.properties & ~setting.spec->mask(PropertyKind::kSometimes)),
        symmetry_(setting.processes, symmetric && setting.spec->rename != nullptr,
                  setting.spec->traits.opaque_inputs),
        clients_(setting, open_ & by_history(*setting.spec)),
        marks_last_lives_(marks_last_lives),
        graph_(setting, symmetry_, clients_,
               {marks_last_lives, (open_by_outputs() & ~kException) != 0}),
        shared_{{setting.processes, setting.spec->traits}} {
    for (std::size_t i = 0; i < config.options.threads; ++i) {
      workers_.emplace_back(
          SetSpace(setting, symmetry_, graph_, shared_.histories, open_by_outputs()), shared_);
    }
  }

  sim::HandlerMask run(Result& result, std::vector<ViolatingRun>& violating) {
    try {
      explore();
    } catch (const std::bad_alloc&) {
      exploration_.limit = Limit::kMemory;
    }
    result.limit = exploration_.limit;
    result.states = shared_.frontier.added();
    for (const Worker& worker : workers_) {
      result.transitions += worker.transitions;
      exploration_.threw |= worker.space.judge().threw();
    }
    exploration_.threw |= clients_.threw();
    result.node_states = graph_.size();
    result.threads = workers_.size();
    result.bounds = bounds_reached(graph_.finder().disk_bounds_hit(), config_.options);
    for (Bound& bound : node_bounds(setting_, graph_.finder().node_bounds_hit()))
      result.bounds.push_back(std::move(bound));
    result.reductions = {"message-set", "eager-steps", "silent-steps", "subsumption"};
    if (setting_.spec->obsolete) result.reductions.emplace_back("obsolete-messages");
    if (setting_.spec->traits.opaque_requests) result.reductions.emplace_back("opaque-requests");
    if (setting_.spec->traits.opaque_inputs) result.reductions.emplace_back("distinct-inputs");
    if (marks_last_lives_) result.reductions.emplace_back("last-life");
    if (setting_.spec->uses_clock()) result.reductions.emplace_back("no-clock");
    if (!symmetry_.trivial()) result.reductions.emplace_back("symmetry");
    look_for_sometimes(violating);
    result.properties = verdicts(setting_, config_, exploration_, *this);
    if (result.any(Verdict::kHolds)) test_declarations(result);
    return graph_.finder().handlers_called();
  }

  std::vector<sim::Step> run_along(std::span<const State> /*path*/,
                                   std::optional<std::size_t> property) override {
    return witnesses_.at(property.value());
  }

 private:
  PropertyMask open_by_outputs() const { return open_ & ~by_history(*setting_.spec); }

  void explore() {
    note_violated(workers_[0].space.violated_at_first() | clients_[0].violated, Antichains::kNone);
    workers_[0].add_initial();
    // A search for exceptions alone goes on, but it is not what a violation is worth waiting for.
    while (shared_.frontier.waiting() > 0 && (witnesses_.empty() || (open_ & ~kException) != 0)) {
      look_at_limits();
      if (exploration_.limit != Limit::kNone) return;
      run_slice();
      for (Worker& worker : workers_) {
        for (const auto& [id, violated] : std::exchange(worker.violations, {}))
          note_violated(violated, id);
      }
    }
  }

  void run_slice() {
    const auto deadline = std::chrono::steady_clock::now() + kSlice;
    const std::uint64_t limit = config_.options.max_states;
    const std::uint64_t most =
        limit == 0 ? ~limit : (limit - shared_.frontier.added()) / workers_.size() + 1;
    const auto work = [&](Worker& worker) { worker.work(deadline, most, open_); };
    shared_.pause = false;
    std::vector<std::future<void>> others;
    for (std::size_t i = 1; i < workers_.size(); ++i) {
      others.push_back(std::async(std::launch::async, work, std::ref(workers_[i])));
    }
    std::optional<ViolatingRun> found;
    const bool probes = config_.options.cross_check && ++slices_ % kSlicesToAProbe == 0;
    if (!probes) work(workers_[0]);
    while (probes && !found && !shared_.pause && std::chrono::steady_clock::now() < deadline) {
      const auto lock = graph_.lock_protocol();
      found = probe_.violate(open_);
    }
    for (std::future<void>& other : others) other.get();
    for (PropertyMask rest = found ? found->violated : 0; rest != 0; rest &= rest - 1) {
      const auto index = static_cast<std::size_t>(std::countr_zero(rest));
      // A random run is long, and only a short one is shrunk thoroughly.
      const trace::Counterexample shorter = confirm(
          {setting_, found->steps}, setting_.spec->property_name(index), trace::Effort::kQuick);
      note(index, shorter.trace.steps);
    }
  }

  void note_violated(PropertyMask violated, Antichains::Id from) {
    for (PropertyMask rest = violated & open_; rest != 0; rest &= rest - 1) {
      const auto index = static_cast<std::size_t>(std::countr_zero(rest));
      note(index, from == Antichains::kNone
                      ? std::vector<sim::Step>()
                      : witness(setting_, workers_[0].space, shared_.visited, from, index));
    }
  }

  void note(std::size_t property, std::vector<sim::Step> steps) {
    exploration_.found[property] = {};
    news_.emplace_back(setting_.spec->property_name(property), steps);
    witnesses_[property] = std::move(steps);
    open_ &= ~model::property_bit(property);
  }

  void look_at_limits() {
    const Options& options = config_.options;
    const double seconds =
        std::chrono::duration<double>(std::chrono::steady_clock::now() - config_.start).count();
    if (options.max_seconds > 0 && seconds >= options.max_seconds)
      exploration_.limit = Limit::kSeconds;
    if (options.max_states > 0 && shared_.frontier.added() >= options.max_states)
      exploration_.limit = Limit::kStates;
    if (seconds < reported_at_ + 0.1) return;
    reported_at_ = seconds;
    const Progress progress{shared_.frontier.added(), shared_.frontier.waiting(),
                            sim::memory_use(getpid()).resident, seconds, std::exchange(news_, {})};
    if (progress.bytes >= options.max_bytes) exploration_.limit = Limit::kMemory;
    if (options.progress && !options.progress(progress)) exploration_.limit = Limit::kInterrupted;
  }

  // One that no random run reaches is unknown.
  void look_for_sometimes(std::vector<ViolatingRun>& violating) {
    const PropertyMask wanted = config_.properties & setting_.spec->mask(PropertyKind::kSometimes);
    const PropertyMask reached = Probe(setting_).reach(wanted, open_, violating);
    for (PropertyMask rest = reached; rest != 0; rest &= rest - 1) {
      exploration_.found[static_cast<std::size_t>(std::countr_zero(rest))] = {};
    }
    exploration_.threw |= wanted & ~reached;
  }

  // A violation has been replayed, and so stands whatever was declared.
  void test_declarations(Result& result) {
    try {
      graph_.test_obsolete();
      test_by_outputs(setting_, graph_, symmetry_, shared_.histories.moves(),
                      open_by_outputs() & ~exploration_.threw, result.transitions);
    } catch (const std::invalid_argument& refusal) {
      if (!result.any(Verdict::kViolated)) throw;
      withdraw_passes(result);
      result.warnings.emplace_back(refusal.what());
    }
  }

  const Setting& setting_;
  const SearchConfig& config_;
  PropertyMask open_;
  Symmetry symmetry_;
  ClientStates clients_;
  bool marks_last_lives_;
  LocalGraph graph_;
  Shared shared_;
  std::deque<Worker> workers_;
  Probe probe_{setting_};
  std::size_t slices_ = 0;
  Exploration exploration_;
  std::map<std::size_t, std::vector<sim::Step>> witnesses_;
  decltype(Progress::found) news_;
  double reported_at_ = 0;
};

}  // namespace

std::string monotonic_obstacle(const Setting& setting, const SearchConfig& config) {
  const model::Spec& spec = *setting.spec;
  const model::Traits& traits = spec.traits;
  const Budgets& budgets = setting.budgets;
  if (!traits.state_has_fields) return "the node must have PHI_FIELDS";
  if (!traits.copyable && budgets.restarts == kUnlimited)
    return "for a node that cannot be copied, option restarts must be a number";
  if (budgets.writebacks > 0 && budgets.writebacks < budgets.restarts)
    return "option writebacks must be 0, or as high as restarts";
  if (traits.orders_its_messages) return "the node orders its messages itself, with handling()";
  if (setting.synchronous) return "the setting is synchronous";
  if (config.options.outcomes) return "--outcomes needs runs that come to rest";
  constexpr std::array kCovered = {
      Kind::kStart,   Kind::kDeliver,   Kind::kDuplicate, Kind::kCoin, Kind::kTimer,
      Kind::kRequest, Kind::kCrash,     Kind::kRestart,   Kind::kDrop, Kind::kCut,
      Kind::kHeal,    Kind::kLose,      Kind::kUnshown,   Kind::kCall, Kind::kRetry,
      Kind::kSync,    Kind::kSyncError, Kind::kWriteback, Kind::kWait, Kind::kDrift,
      Kind::kPause,   Kind::kOffset};
  if (const sim::StepKind* kind = uncovered_kind(setting, kCovered)) {
    return fmt::format("the setting allows `{}` steps", kind->facts.word);
  }
  if (budgets.duplicates != kUnlimited || budgets.reorderings != kUnlimited) {
    return "options duplicates and reorderings must be unlimited";
  }
  for (std::size_t i = 0; i < spec.properties.size(); ++i) {
    const model::Property& property = spec.properties[i];
    if ((config.properties & model::property_bit(i)) == 0 ||
        property.kind == PropertyKind::kSometimes || property.by_outputs || property.by_history)
      continue;
    return fmt::format(
        "{} is not declared with by_outputs(). That is right only if it reads just inputs and "
        "outputs, stays broken once it is, and is not spared by the order or the number of earlier "
        "outputs, nor by more of them. Otherwise leave it out with --property",
        property.name);
  }
  if (budgets.requests == kUnlimited && !traits.opaque_requests) {
    return "with unlimited requests, declare opaque_requests(), or give option requests a number";
  }
  if (traits.takes_calls && (budgets.calls > kMaxCalls || budgets.retries == kUnlimited)) {
    return fmt::format("options calls and retries must be numbers, and calls at most {}",
                       kMaxCalls);
  }
  const bool may_be_endless =
      ((traits.has_timers || traits.has_coins || traits.has_disk) && !traits.bounded_by_budgets) ||
      budgets.requests == kUnlimited || budgets.restarts == kUnlimited;
  if (!may_be_endless || model::has_node_bound(setting)) return {};
  if (spec.bounds.empty())
    return "its nodes may have no end of states: declare a bound() on what grows, such as a term, "
           "or bounded_by_budgets() if nothing does";
  std::vector<std::string> names;
  for (const model::NodeBound& bound : spec.bounds) names.push_back(bound.option);
  return "its nodes have no end of states: give a number to option " + base::join(names, " and ");
}

sim::HandlerMask search_monotonic(const Setting& setting, const SearchConfig& config,
                                  Result& result, std::vector<ViolatingRun>& violating) {
  bool symmetric = setting.processes <= kLargestSymmetricGroup;
  bool marks_last_lives = setting.spec->traits.has_disk && setting.budgets.restarts != kUnlimited;
  for (;;) {
    try {
      return Search(setting, config, symmetric, marks_last_lives).run(result, violating);
    } catch (const NotSymmetric&) {
      symmetric = false;
    } catch (const ReadsDisk&) {
      marks_last_lives = false;
    }
  }
}

}  // namespace phi::check
