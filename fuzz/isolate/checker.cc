#include "fuzz/isolate/checker.h"

#include <sys/resource.h>

#include <algorithm>
#include <stdexcept>
#include <string>
#include <tuple>
#include <utility>

#include "fuzz/isolate/replay.h"
#include "fuzz/isolate/run.h"
#include "fuzz/isolate/trouble.h"
#include "phi/check/declarations.h"
#include "phi/check/verdicts.h"
#include "phi/sim/assumptions.h"
#include "phi/trace/replay.h"

namespace phi::isolate {
namespace {

struct ProgressMessage : check::Progress {
  PHI_FIELDS(states, waiting, bytes, seconds, found)
};

// The codec knows neither PropertyResult nor Bound, so those two lists are sent as tuples.
struct ResultMessage : CheckResult {
  std::vector<std::tuple<std::string, model::Property::Kind, check::Verdict>> properties;
  std::vector<std::tuple<std::string, std::uint32_t>> bounds;

  PHI_FIELDS(properties, bounds, counterexamples, kilobytes, result.limit, result.reductions,
             result.outcomes, result.states, result.transitions, result.node_states,
             result.collision_chance, result.threads, result.seconds, result.warnings,
             result.cross_check_runs)
};

std::uint64_t peak_kilobytes() {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return static_cast<std::uint64_t>(usage.ru_maxrss);
}

ResultMessage pack(check::Result result) {
  ResultMessage message;
  for (const check::PropertyResult& property : result.properties) {
    message.properties.emplace_back(property.name, property.kind, property.verdict);
    if (property.counterexample) message.counterexamples.push_back(*property.counterexample);
  }
  for (const auto& [name, most] : result.bounds) message.bounds.emplace_back(name, most);
  message.kilobytes = peak_kilobytes();
  message.result = std::move(result);
  return message;
}

void add_property(check::Result& result, const std::string& name, model::Property::Kind kind,
                  check::Verdict verdict) {
  check::PropertyResult& property = result.properties.emplace_back();
  std::tie(property.name, property.kind, property.verdict) = std::tie(name, kind, verdict);
}

CheckResult unpack(const Setting& setting, const ResultMessage& message) {
  CheckResult checked = static_cast<const CheckResult&>(message);
  for (const auto& [name, kind, verdict] : message.properties) {
    add_property(checked.result, name, kind, verdict);
  }
  for (const auto& [name, most] : message.bounds) checked.result.bounds.push_back({name, most});
  for (trace::Counterexample& each : checked.counterexamples) each.trace.setting = setting;
  return checked;
}

using Found = decltype(check::Progress::found);

CheckResult result_of_death(const Setting& setting, const Death& death, std::uint64_t states,
                            const Found& found) {
  CheckResult checked{{}, {}, {}, peak_kilobytes(), death};
  checked.result.limit = check::Limit::kInterrupted;
  checked.result.states = states;
  for (const model::Property& property : setting.spec->properties) {
    add_property(checked.result, property.name, property.kind, check::Verdict::kUnknown);
  }
  for (const auto& [property, steps] : found) {
    auto confirmed = run_isolated<trace::Counterexample>([&] {
                       return check::confirm({setting, steps}, property, trace::Effort::kThorough);
                     }).value;
    if (!confirmed) continue;
    confirmed->trace.setting = setting;
    check::set_violated(checked.result.properties, *confirmed);
    checked.counterexamples.push_back(*confirmed);
  }
  return checked;
}

// The search has replayed each witness, but in a process whose statics it may have changed.
void replay_afresh(const trace::Counterexample& found) {
  const std::string& property = found.violation.property;
  if (property == model::kNondeterministic) return;
  const auto shows =
      run_isolated<bool>([&] { return trace::replay(found.trace).find(property) != nullptr; });
  if (shows.value == true) return;
  throw std::runtime_error(found.trace.setting.spec->name + ": the search found a violation of " +
                           property +
                           " that does not replay in a new process. A node or a property has state "
                           "outside the nodes, such as a static");
}

// A witness may also violate a property that the search has left open, or found to hold within its
// bounds.
void add_what_witnesses_violate(CheckResult& checked) {
  std::vector<trace::Counterexample>& found = checked.counterexamples;
  for (std::size_t i = 0; i < found.size(); ++i) {
    for (const std::string& property : violated_by(found[i])) {
      const check::PropertyResult* judged = checked.result.find(property);
      if (judged == nullptr || judged->verdict == check::Verdict::kViolated) continue;
      if (auto shrunk = shrink_guarded(found[i].trace, property)) {
        check::set_violated(checked.result.properties, *shrunk);
        found.push_back(*std::move(shrunk));
      }
    }
  }
  std::ranges::sort(found, {}, [&](const trace::Counterexample& each) {
    return checked.result.find(each.violation.property);
  });
}

}  // namespace

CheckResult check_isolated(const Setting& setting, const check::Options& options,
                           double hang_seconds) {
  const auto search = [&](const auto& report) {
    check::Options reporting = options;
    std::uint64_t done = 0;
    bool moved = true;
    reporting.progress = [&](const check::Progress& progress) {
      // The search calls handlers without a simulator, so it counts as in a run while it is
      // stalled.
      const std::uint64_t done_before = std::exchange(done, progress.states - progress.waiting);
      const bool had_moved = std::exchange(moved, done != done_before);
      mark_memory();
      // The monotonic search reports from the thread that calls handlers, so if one of those
      // blocks, no report would say that it has stalled.
      if (moved) options.safety ? enter_protocol_code() : leave_protocol_code();
      if (had_moved && !moved) enter_protocol_code();
      return report(ProgressMessage{progress});
    };
    return pack(check::check(setting, reporting));
  };
  std::uint64_t states = 0;
  Found found;
  const auto on_progress = [&](const check::Progress& progress) {
    states = progress.states;
    found.insert(found.end(), progress.found.begin(), progress.found.end());
    return !options.progress || options.progress(progress);
  };
  ValueOrDeath<ResultMessage> end;
  try {
    end = run_isolated<ResultMessage, ProgressMessage>(search, on_progress, hang_seconds);
  } catch (const Trouble& trouble) {
    end.death = {Death::Blame::kOutside, {{}, trouble.what(), {}, 0}, {}, {}, {}};
  }
  CheckResult checked =
      end.value ? unpack(setting, *end.value) : result_of_death(setting, *end.death, states, found);
  if (end.value) std::ranges::for_each(checked.counterexamples, replay_afresh);
  add_what_witnesses_violate(checked);
  checked.assumptions = sim::assumptions(setting);
  for (std::string& phrase : check::trusted_declarations(setting, checked.result)) {
    checked.assumptions.push_back(std::move(phrase));
  }
  return checked;
}

}  // namespace phi::isolate
