#include "phi/check/cross_check.h"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <vector>

#include "fuzz/swarm/episode.h"
#include "phi/base/random.h"
#include "phi/base/words.h"
#include "phi/check/node_bounds.h"
#include "phi/check/unstructured.h"
#include "phi/check/verdicts.h"
#include "phi/sim/fair.h"
#include "phi/trace/replay.h"
#include "phi/trace/shrink.h"

namespace phi::check {
namespace {

using model::PropertyMask;
using sim::Step;

// Whichever comes first ends the cross-check.
constexpr std::uint64_t kCrossCheckRuns = 4000;
constexpr std::uint64_t kSteps = 1'000'000;

class CrossCheck {
 public:
  CrossCheck(const Setting& setting, const Options& options, Result& result)
      : setting_(setting), options_(options), result_(result) {}

  void run(const Sample& sample) {
    if (!result_.complete()) return;
    for (const ViolatingRun& run : sample.violating) report(run.violated, run.steps);
    if (result_.any(Verdict::kHolds)) fuzz();
  }

 private:
  // With `exception`, unless that has been found.
  PropertyMask with_verdict(Verdict verdict) const {
    PropertyMask mask = result_.find(model::kException) == nullptr
                            ? model::property_bit(model::kExceptionIndex)
                            : 0;
    for (const PropertyResult& property : result_.properties) {
      const auto index = setting_.spec->find_property(property.name);
      if (index && property.verdict == verdict) mask |= model::property_bit(*index);
    }
    return mask;
  }

  void fuzz() {
    sim::Simulator simulator(setting_);
    swarm::Episodes episodes(simulator);
    const std::vector<const sim::StepKind*> kinds = sim::kinds_in(setting_);
    base::Random random(1);
    simulator.monitor().watch(with_verdict(Verdict::kHolds));
    for (std::uint64_t steps = 0; result_.cross_check_runs < kCrossCheckRuns && steps < kSteps;) {
      simulator.reset();
      const std::size_t length = swarm::draw_length(setting_, random);
      if (++result_.cross_check_runs % 2 == 0) {
        play_unstructured(simulator, kinds, random, length);
      } else {
        episodes.play(swarm::SwarmConfig::draw(setting_, random), random, length);
      }
      sim::settle(simulator, random);
      steps += simulator.steps().size();
      const PropertyMask violated = simulator.conclude();
      if (violated == 0) continue;
      report(violated, simulator.steps());
      if (!result_.any(Verdict::kHolds)) return;
      simulator.monitor().watch(with_verdict(Verdict::kHolds));
    }
  }

  bool has_bound(std::string_view name) const {
    return std::ranges::find(result_.bounds, name, &Bound::name) != result_.bounds.end();
  }

  // The user has asked about runs with fewer crashes, as with a budget.
  bool crashes_too_many(std::span<const Step> steps) const {
    ProcessSet down;
    return std::ranges::any_of(steps, [&](const Step& step) {
      if (step.kind == Step::Kind::kCrash) down.insert(step.process);
      if (step.kind == Step::Kind::kRestart) down.erase(step.process);
      return down.size() > options_.max_crashes;
    });
  }

  // The bounds that stand in for an unlimited budget do not count: the user has asked for all runs.
  bool is_within_bounds(const trace::Trace& trace) const {
    sim::Simulator simulator(setting_);
    const NodeBoundWatch watch(simulator);
    trace::run_steps(trace, simulator);
    simulator.conclude();
    if (!watch.within()) return false;
    if (has_bound("time") && simulator.clocks().time() > options_.max_time) return false;
    return std::ranges::all_of(simulator.all(), [&](ProcessId p) {
      const EffectList::Place end = simulator.process(p).effects().end();
      const auto wakes = std::ranges::count_if(trace.steps, [&](const Step& step) {
        return step.process == p &&
               (step.kind == Step::Kind::kTimer || step.kind == Step::Kind::kCoin);
      });
      return (!has_bound("writes") ||
              std::max({end.sends, end.outputs, end.replies}) <= options_.max_writes) &&
             (!has_bound("timers") || wakes <= options_.max_timers);
    });
  }

  void report(PropertyMask violated, std::span<const Step> steps) {
    if (crashes_too_many(steps) || result_.find(model::kNondeterministic) != nullptr) return;
    const PropertyMask holding = result_.any(Verdict::kHolds) ? with_verdict(Verdict::kHolds) : 0;
    const trace::Trace run{setting_, {steps.begin(), steps.end()}};
    for (PropertyMask rest = violated & (holding | with_verdict(Verdict::kUnknown)); rest != 0;
         rest &= rest - 1) {
      const auto index = static_cast<std::size_t>(std::countr_zero(rest));
      const std::string name(setting_.spec->property_name(index));
      trace::Counterexample found = confirm(run, name, trace::Effort::kQuick);
      if (found.violation.property == name)
        found = confirm(found.trace, name, trace::Effort::kThorough);
      set_violated(result_.properties, found);
      if (found.violation.property != name) {
        withdraw_passes(result_);
      } else if ((holding & model::property_bit(index)) != 0) {
        explain_miss(name, run, found.trace);
      }
    }
  }

  void explain_miss(const std::string& name, const trace::Trace& run, const trace::Trace& shrunk) {
    if (!is_within_bounds(shrunk) && !is_within_bounds(run)) {
      result_.warnings.push_back(
          fmt::format("the run that violates {} lies beyond the bounds of the search", name));
      return;
    }
    result_.warnings.push_back(fmt::format("the search missed the run that violates {}. Suspect {}",
                                           name, suspects(shrunk)));
    withdraw_passes(result_);
  }

  // The likeliest first.
  std::string suspects(const trace::Trace& trace) const {
    std::vector<std::string> found;
    for (const Bound& bound : result_.bounds) {
      if (bound.name != "writes" && bound.name != "timers" && bound.name != "time" &&
          !setting_.options.contains(bound.name))
        found.push_back("the bound on " + bound.name);
    }
    if (result_.used("distinct-inputs") && needs_its_inputs(trace))
      return "OpaqueInput: with distinct inputs the same steps do not violate it, so a node or a "
             "property looks into its input";
    if (result_.used("subsumption")) found.emplace_back("by_outputs() or fleeting_outputs()");
    if (result_.used("obsolete-messages")) found.emplace_back("obsolete()");
    if (result_.used("opaque-requests")) found.emplace_back("opaque_requests()");
    if (result_.used("symmetry") && !result_.used("subsumption")) found.emplace_back("symmetric()");
    if (result_.used("message-order")) found.emplace_back("handling()");
    found.emplace_back("a PHI_IGNORED or a Codec that hides what matters");
    found.emplace_back("state outside the node: in a static, or behind a pointer");
    return base::join(found, ", or ");
  }

  static bool needs_its_inputs(trace::Trace trace) {
    const std::size_t violations = trace::replay(trace).violations.size();
    for (Step& step : trace.steps) {
      if (step.kind == Step::Kind::kStart)
        step = Step::start(step.process, static_cast<int>(step.process + 1));
    }
    try {
      return trace::replay(trace).violations.size() < violations;
    } catch (const trace::TraceError&) {
      return true;
    }
  }

  const Setting& setting_;
  const Options& options_;
  Result& result_;
};

}  // namespace

void cross_check(const Setting& setting, const SearchConfig& config, const Sample& sample,
                 Result& result) {
  CrossCheck(setting, config.options, result).run(sample);
}

void withdraw_passes(Result& result) {
  for (PropertyResult& property : result.properties) {
    if (property.verdict == Verdict::kHolds || property.verdict == Verdict::kNeverReached)
      property.verdict = Verdict::kUnknown;
  }
}

}  // namespace phi::check
