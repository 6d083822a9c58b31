#include "tools/report/run.h"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <utility>

#include "fuzz/isolate/capture.h"
#include "fuzz/isolate/replay.h"
#include "phi/core/text.h"
#include "tools/report/cycle.h"

namespace phi::report {
namespace {

// For each process, the step that wrote each of its messages.
using Writings = std::vector<std::vector<std::size_t>>;

Writings link_messages(Run& run) {
  Writings writings(run.trace.setting.processes);
  for (const trace::ToldStep& event : run.events) {
    const sim::Step& step = event.step;
    const bool known = step.names_message() && step.number <= writings[step.peer].size();
    run.sources.push_back(known ? writings[step.peer][step.number - 1] : kNoStep);
    for (const trace::ToldStep::Effect& effect : event.effects) {
      if (effect.number != 0) writings[step.process].push_back(event.index);
    }
  }
  return writings;
}

std::vector<CallView> calls_of(const Run& run) {
  std::vector<CallView> calls;
  // For each call, how often it has reached a node that did not refuse it.
  std::vector<int> attempts;
  for (const trace::ToldStep& event : run.events) {
    if (const auto number = static_cast<std::size_t>(event.call.number); number != 0) {
      if (number > calls.size()) calls.push_back({event.call, event.operation, event.index});
      attempts.resize(calls.size());
      ++attempts[number - 1];
      // A client sends its last call again only if it did not get the answer.
      if (event.step.kind == sim::Step::Kind::kRetry && event.step.of_client() == 0) {
        calls[number - 1].answered = kNoStep;
      }
    }
    for (const trace::ToldStep::Answer& answer : event.answers) {
      if (!answer.heard) continue;
      const auto index = static_cast<std::size_t>(answer.call.number - 1);
      if (answer.text.empty()) {
        --attempts.at(index);
      } else {
        calls.at(index).answered = event.index;
        calls.at(index).reply = answer.text;
      }
    }
  }
  std::erase_if(calls, [&](const CallView& call) {
    return call.answered == kNoStep && attempts[static_cast<std::size_t>(call.id.number - 1)] == 0;
  });
  return calls;
}

std::string statement_about_code(std::string_view property) {
  if (property == model::kException) return "the protocol's code throws no exception";
  if (property == model::kHang) return "each handler returns";
  if (property == model::kSanitizer) return "no sanitizer objects to the protocol's code";
  if (property == model::kNondeterministic) return "the same steps always have the same effects";
  return "the protocol's code does not abort";
}

// A property stops at the first process that has not decided, but each of them is stuck.
ProcessSet undecided(const Setting& setting, const trace::Outcome& outcome) {
  ProcessSet stuck;
  if (setting.spec->traits.many_outputs) return stuck;
  for (const ProcessId p : ProcessSet::all(setting.processes) - outcome.crashed) {
    if (outcome.outputs[p].empty()) stuck.insert(p);
  }
  return stuck;
}

ViolationView to_finding(const Run& run, const trace::Outcome& outcome,
                         const sim::Violation& violation) {
  const model::Spec& spec = *run.trace.setting.spec;
  const std::size_t steps = std::min(violation.steps, run.events.size());
  ViolationView finding{violation, {}, false, steps == 0 ? kNoStep : steps - 1, {}};
  if (const auto index = spec.find_property(violation.property)) {
    finding.statement = spec.properties[*index].statement;
    finding.liveness = spec.properties[*index].kind == model::Property::Kind::kEventually;
  } else {
    finding.statement = statement_about_code(violation.property);
  }
  ProcessSet culprits = violation.culprits & ProcessSet::all(run.trace.setting.processes);
  const ProcessSet stuck = undecided(run.trace.setting, outcome);
  if (finding.liveness && stuck.includes(culprits)) culprits = stuck;
  for (const ProcessId p : culprits) {
    Culprit& culprit = finding.culprits.emplace_back(Culprit{p});
    for (std::size_t i = 0; i < steps; ++i) {
      if (run.events[i].step.process != p || !is_local(run.events[i])) continue;
      culprit.last_step = i;
      if (!run.events[i].effects.empty()) culprit.last_effect = i;
      if (has_output(run.events[i])) culprit.last_output = i;
    }
  }
  return finding;
}

// The tools name a trace PROTOCOL-PROPERTY-….trace, after the property that it was kept for.
void lead_with_namesake(Run& run) {
  const std::string name = std::filesystem::path(run.trace.file).filename();
  const std::string protocol = run.trace.setting.spec->name + "-";
  // The name of one property may begin that of another.
  const auto fit = [&](const ViolationView& finding) {
    const std::string& property = finding.violation.property;
    return name.starts_with(protocol + property + "-") ? property.size() : 0;
  };
  const auto named = std::ranges::max_element(run.findings, {}, fit);
  if (named != run.findings.end()) std::rotate(run.findings.begin(), named, named + 1);
}

// Asks the network what the culprits have missed. The events cannot tell, since a message may carry
// earlier ones with it.
class MissedMessages : public trace::Observer {
 public:
  MissedMessages(Run& run, const Writings& writings) : run_(run), writings_(writings) {}

  void after(const sim::Simulator& simulator, std::size_t index) override {
    for (ViolationView& finding : run_.findings) {
      if (finding.step != index) continue;
      for (Culprit& culprit : finding.culprits) note(simulator, culprit);
    }
  }

 private:
  void note(const sim::Simulator& simulator, Culprit& culprit) const {
    const std::size_t until =
        simulator.halted().contains(culprit.process) ? culprit.last_output : kNoStep;
    for (const ProcessId from : simulator.all().without(culprit.process)) {
      const auto& recipients = simulator.process(from).effects().recipients;
      const std::size_t written =
          std::min<std::size_t>(simulator.network().posted(from), writings_[from].size());
      for (std::uint32_t number = 1; number <= written; ++number) {
        if (!recipients[number - 1].contains(culprit.process)) continue;
        if (simulator.network().has_arrived(from, number, culprit.process)) continue;
        const std::size_t step = writings_[from][number - 1];
        if (step < until) culprit.missed.push_back({step, number});
      }
    }
    std::ranges::sort(culprit.missed, {}, [](const Culprit::Message& message) {
      return std::pair(message.step, message.number);
    });
  }

  Run& run_;
  const Writings& writings_;
};

}  // namespace

Run replay_run(trace::Trace trace, bool harmless) {
  Run run;
  run.trace = std::move(trace);
  const auto keep = [&](const trace::ToldStep& event) { run.events.push_back(event); };
  const trace::Outcome outcome =
      harmless ? isolate::explain_captured(run.trace, keep, trace::States::kDescribed)
               : isolate::replay_guarded(run.trace, keep, &run.log, trace::States::kDescribed);
  run.ending = outcome.ending;
  run.calls = calls_of(run);
  const Writings writings = link_messages(run);
  bool code_is_sound = true;
  for (const sim::Violation& violation : outcome.violations) {
    run.findings.push_back(to_finding(run, outcome, violation));
    code_is_sound &= !is_about_code(run, run.findings.back());
  }
  lead_with_namesake(run);
  run.cycle = find_cycle(run);
  if (code_is_sound && !run.findings.empty()) {
    sim::Simulator simulator(run.trace.setting);
    simulator.monitor().watch(0);
    MissedMessages observer(run, writings);
    trace::run_steps(run.trace, simulator, &observer);
  }
  return run;
}

bool is_about_code(const Run& run, const ViolationView& finding) {
  return !run.trace.setting.spec->find_property(finding.violation.property);
}

// A campaign keeps a trace for its first finding, whose cause may be known while its property is
// not.
bool is_known(const Run& run, const ViolationView& finding) {
  return finding.known || (run.known && &finding == &run.findings.front());
}

bool is_local(const trace::ToldStep& event) {
  if (!event.step.is_event()) return event.step.subject() == sim::Subject::kProcess;
  return event.note != trace::ToldStep::Note::kCrashed &&
         event.note != trace::ToldStep::Note::kHalted;
}

bool has_output(const trace::ToldStep& event) {
  return std::ranges::any_of(event.effects, [](const auto& effect) { return effect.number == 0; });
}

std::vector<bool> causal_past(const Run& run, std::size_t step) {
  std::vector<bool> past(run.events.size());
  if (step == kNoStep) return past;
  past[step] = true;
  // Those with a later step in the past.
  ProcessSet reached;
  for (std::size_t i = step + 1; i-- > 0;) {
    const trace::ToldStep& event = run.events[i];
    if (!is_local(event) || (!past[i] && !reached.contains(event.step.process))) continue;
    past[i] = true;
    reached.insert(event.step.process);
    if (run.sources[i] != kNoStep) past[run.sources[i]] = true;
  }
  return past;
}

std::string message_name(ProcessId writer, std::uint32_t number) {
  return fmt::format("{}.{}", to_text(writer), number);
}

std::string step_sentence(const Run& run, std::size_t step) {
  return step_sentence(run.trace.setting, run.events[step]);
}

std::string step_sentence(const Setting& setting, const trace::ToldStep& event) {
  const std::string cause = trace::cause_text(setting, event);
  const std::string effect = trace::effect_text(setting, event);
  return effect.empty() ? cause : cause + " → " + effect;
}

std::string verdict_sentence(const ViolationView& finding) {
  return fmt::format("Violates {}: {}", finding.violation.property, finding.violation.detail);
}

std::string passing_sentence(const Run& run) {
  if (run.ending != sim::Ending::kOpen) return "This run violates nothing.";
  return "This run violates nothing. It is not at rest, so what must happen eventually is not "
         "judged.";
}

}  // namespace phi::report
