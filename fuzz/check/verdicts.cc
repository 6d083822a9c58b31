#include "phi/check/verdicts.h"

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>
#include <utility>

#include "phi/check/lasso.h"
#include "phi/trace/explain.h"
#include "phi/trace/repair.h"
#include "phi/trace/replay.h"
#include "phi/trace/shrink.h"

namespace phi::check {
namespace {

using PropertyKind = model::Property::Kind;

constexpr std::ptrdiff_t kLongestThoroughShrink = 200;

trace::Counterexample nondeterminism_in(const trace::Trace& run) {
  const sim::Violation violation{std::string(model::kNondeterministic),
                                 "a node behaves differently when the same steps run again",
                                 {},
                                 run.steps.size()};
  return {violation, run, trace::write_trace(run, violation)};
}

// Turns what a search has found into verdicts. A violation counts only once the simulator has
// replayed it.
class VerdictBuilder {
 public:
  VerdictBuilder(const Setting& setting, const Exploration& exploration, RunSource& space)
      : setting_(setting), spec_(*setting.spec), exploration_(exploration), space_(space) {}

  std::vector<PropertyResult> build(model::PropertyMask properties) {
    for (std::size_t i = 0; i < spec_.properties.size(); ++i) {
      if ((properties & model::property_bit(i)) != 0) add_verdict(i);
    }
    look_for_endless_runs();
    if (threw()) add_verdict(model::kExceptionIndex);
    return nondeterministic_run_ ? verdicts_on_nondeterminism(*nondeterministic_run_, properties)
                                 : std::move(results_);
  }

 private:
  bool threw() const { return exploration_.found.contains(model::kExceptionIndex); }

  void add_verdict(std::size_t index) {
    PropertyResult& result = results_.emplace_back();
    result.name = spec_.property_name(index);
    if (index != model::kExceptionIndex) result.kind = spec_.properties[index].kind;
    const bool sometimes = result.kind == PropertyKind::kSometimes;
    const auto found = exploration_.found.find(index);
    if (found == exploration_.found.end()) {
      const bool runs_were_cut_short = exploration_.bounds_hit != 0 || threw();
      const bool conclusive = exploration_.limit == Limit::kNone &&
                              (exploration_.threw & model::property_bit(index)) == 0 &&
                              (result.kind != PropertyKind::kEventually || !runs_were_cut_short);
      if (conclusive) result.verdict = sometimes ? Verdict::kNeverReached : Verdict::kHolds;
    } else if (sometimes) {
      result.verdict = Verdict::kReached;
    } else {
      confirm_violation(result.name, {setting_, space_.run_along(found->second, index)},
                        trace::Effort::kThorough);
    }
  }

  void confirm_violation(const std::string& property, trace::Trace trace,
                         std::optional<trace::Effort> effort) {
    const trace::Counterexample found = confirm(std::move(trace), property, effort);
    if (found.violation.property == model::kNondeterministic) nondeterministic_run_ = found.trace;
    // Replay judges no further once a property has thrown, and then the verdict stays unknown.
    if (found.violation.property == property) set_violated(results_, found);
  }

  void look_for_endless_runs() {
    for (PropertyResult& result : results_) {
      if (result.kind != PropertyKind::kEventually) continue;
      const model::PropertyMask wanted = model::property_bit(*spec_.find_property(result.name));
      for (const Path& path : exploration_.pruned) {
        if (result.verdict != Verdict::kUnknown || nondeterministic_run_) break;
        auto run = find_endless_run(setting_, space_.run_along(path, std::nullopt), wanted);
        // A cycle is not shrunk, since the shrinker could make it unfair.
        if (!run) continue;
        confirm_violation(result.name, {setting_, std::move(run->steps)},
                          run->cycles ? std::nullopt : std::optional(trace::Effort::kThorough));
      }
    }
  }

  const Setting& setting_;
  const model::Spec& spec_;
  const Exploration& exploration_;
  RunSource& space_;
  std::vector<PropertyResult> results_;
  std::optional<trace::Trace> nondeterministic_run_;
};

}  // namespace

std::vector<PropertyResult> verdicts(const Setting& setting, const SearchConfig& config,
                                     const Exploration& exploration, RunSource& space) {
  return VerdictBuilder(setting, exploration, space).build(config.properties);
}

std::vector<PropertyResult> verdicts_on_nondeterminism(const trace::Trace& run,
                                                       model::PropertyMask properties) {
  std::vector<PropertyResult> results;
  for (std::size_t i = 0; i < run.setting.spec->properties.size(); ++i) {
    const model::Property& property = run.setting.spec->properties[i];
    if ((properties & model::property_bit(i)) == 0) continue;
    results.push_back({property.name, property.kind, Verdict::kUnknown, {}, {}});
  }
  set_violated(results, nondeterminism_in(run));
  return results;
}

trace::Counterexample confirm(trace::Trace trace, std::string_view property,
                              std::optional<trace::Effort> effort) {
  const model::Spec& spec = *trace.setting.spec;
  const auto index = spec.find_property(property);
  trace::Outcome outcome;
  std::string reason = "it is not violated there";
  try {
    outcome = trace::replay(trace);
    if (index && spec.properties[*index].kind == PropertyKind::kEventually &&
        outcome.ending == sim::Ending::kOpen) {
      // The search has seen that no timer or coin changes anything. Replay has to watch that.
      trace = trace::with_fair_suffix(trace);
      outcome = trace::replay(trace);
    }
  } catch (const trace::TraceError& error) {
    reason = error.what();
  }
  if (outcome.find(model::kNondeterministic) != nullptr) return nondeterminism_in(trace);
  if (outcome.find(property) == nullptr && outcome.find(model::kException) != nullptr)
    property = model::kException;
  if (outcome.find(property) != nullptr && effort) {
    const auto stem = std::ranges::find(trace.steps, sim::Step::settle()) - trace.steps.begin();
    const bool is_long =
        stem > kLongestThoroughShrink || outcome.ending == sim::Ending::kOutOfSteps;
    trace = trace::shrink(trace, property, is_long ? trace::Effort::kQuick : *effort);
    outcome = trace::replay(trace);
  }
  if (const sim::Violation* violation = outcome.find(property))
    return {*violation, trace, trace::write_trace(trace)};
  throw std::invalid_argument(fmt::format(
      "{}: the search found a violation of {} that does not replay ({}). Either PHI_FIELDS leaves "
      "out a member, or there is state outside the node, or a declaration is false",
      spec.name, property, reason));
}

void set_violated(std::vector<PropertyResult>& results, const trace::Counterexample& found) {
  auto result = std::ranges::find(results, found.violation.property, &PropertyResult::name);
  if (result == results.end()) result = results.emplace(result);
  *result = {found.violation.property, result->kind, Verdict::kViolated, found.trace,
             found.violation.detail,   found};
}

}  // namespace phi::check
