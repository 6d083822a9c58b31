// The Informal Trace Format of Apalache and Quint (Apalache's ADR-015). State 0 is the state before
// any step, and state k follows step k.
#include <nlohmann/json.hpp>
#include <vector>

#include "phi/core/text.h"
#include "tools/report/escape.h"
#include "tools/report/formats.h"

namespace phi::report {
namespace {

using Itf = nlohmann::ordered_json;

constexpr int kItfLayout = 1;

// The one form of integer that every revision of the format allows.
Itf itf_integer(std::size_t number) { return {{"#bigint", std::to_string(number)}}; }

Itf itf_set(ProcessSet processes) {
  Itf members = Itf::array();
  for (const ProcessId p : processes) members.push_back(to_text(p));
  return {{"#set", members}};
}

Itf itf_map(const std::vector<std::string>& by_process) {
  Itf pairs = Itf::array();
  for (const ProcessId p : ProcessSet::all(by_process.size())) {
    pairs.push_back(Itf::array({to_text(p), by_process[p]}));
  }
  return {{"#map", pairs}};
}

class ItfStates {
 public:
  explicit ItfStates(const Run& run)
      : run_(run), states_(run.trace.setting.processes), outputs_(run.trace.setting.processes) {}

  std::string first() const { return dump(0, "init", "", Itf::array()); }

  std::string after(const trace::ToldStep& event) {
    const ProcessId p = event.step.process;
    Itf written = Itf::array();
    for (const trace::ToldStep::Effect& effect : event.effects) {
      if (effect.number == 0) {
        outputs_[p] = legible(effect.text);
      } else {
        written.push_back({{"from", to_text(p)},
                           {"number", itf_integer(effect.number)},
                           {"to", itf_set(effect.recipients)},
                           {"text", legible(effect.text)}});
      }
    }
    if (is_local(event)) states_[p] = legible(event.state);
    if (event.step.kind == sim::Step::Kind::kRestart) crashed_.erase(p);
    if (event.step.kind == sim::Step::Kind::kCrash || event.dies) crashed_.insert(p);
    return dump(event.index + 1, trace::step_text(*run_.trace.setting.spec, event.step),
                step_sentence(run_, event.index), written);
  }

 private:
  std::string dump(std::size_t steps, const std::string& step, const std::string& story,
                   const Itf& written) const {
    Itf violated = Itf::array();
    for (const ViolationView& finding : run_.findings) {
      const bool shows = finding.step == kNoStep || finding.step < steps;
      if (shows) violated.push_back(finding.violation.property);
    }
    const Itf state = {{"#meta", {{"index", steps}}},  {"step", legible(step)},
                       {"story", legible(story)},      {"written", written},
                       {"state", itf_map(states_)},    {"output", itf_map(outputs_)},
                       {"crashed", itf_set(crashed_)}, {"violated", {{"#set", violated}}}};
    return state.dump();
  }

  const Run& run_;
  std::vector<std::string> states_;
  std::vector<std::string> outputs_;
  ProcessSet crashed_;
};

}  // namespace

std::string to_itf(const Report& report, const Run& run) {
  const Itf types = {
      {"step", "Str"},
      {"story", "Str"},
      {"written", "Seq({ from: Str, number: Int, to: Set(Str), text: Str })"},
      {"state", "Str -> Str"},
      {"output", "Str -> Str"},
      {"crashed", "Set(Str)"},
      {"violated", "Set(Str)"},
  };
  Itf variables = Itf::array();
  for (const auto& type : types.items()) variables.push_back(type.key());
  std::string description = model::label(run.trace.setting) + "\n";
  for (const ViolationView& finding : run.findings) description += verdict_sentence(finding) + "\n";
  if (run.findings.empty()) description += passing_sentence(run) + "\n";
  for (const BadFile& bad : report.bad_files) description += "Not read: " + bad.error + "\n";
  description.pop_back();
  // Readers take the members of #meta that they do not know for strings.
  const Itf meta = {{"format", "ITF"},
                    {"format-description", "https://apalache-mc.org/docs/adr/015adr-trace.html"},
                    {"source", legible(run.trace.file)},
                    {"description", legible(description)},
                    {"status", run.findings.empty() ? "ok" : "violation"},
                    {"phi-layout", std::to_string(kItfLayout)},
                    {"varTypes", types}};

  // A state a line, so that a long run is never held as a tree.
  ItfStates states(run);
  std::string out = "{\"#meta\":" + meta.dump() + ",\n\"vars\":" + variables.dump() +
                    ",\n\"states\":[\n" + states.first();
  for (const trace::ToldStep& event : run.events) out += ",\n" + states.after(event);
  return out + "\n]}\n";
}

}  // namespace phi::report
