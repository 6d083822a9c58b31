#include "fuzz/triage/shape.h"

#include <algorithm>
#include <cctype>
#include <optional>
#include <set>
#include <vector>

#include "phi/base/words.h"
#include "phi/sim/simulator.h"
#include "phi/sim/step_kind.h"
#include "phi/trace/replay.h"

namespace phi::triage {
namespace {

using sim::Simulator;
using sim::Step;
using Kind = Step::Kind;

constexpr std::size_t kLongestWords = 200;
constexpr std::size_t kLongestName = 40;

bool is_digit(char c) { return std::isdigit(static_cast<unsigned char>(c)) != 0; }

// The word that the message's text begins with, which outlasts a reordering of the message types.
std::string message_name(const Simulator& simulator, const Step& step) {
  const model::Process& writer = simulator.process(step.peer);
  if (step.number == 0 || step.number > writer.written()) return "a message";
  const std::string text = base::lower(writer.message_text(step.number));
  const std::size_t end = text.find_first_not_of("abcdefghijklmnopqrstuvwxyz_-");
  const bool is_word = end != 0 && !text.empty() && text[0] != '-' &&
                       (end == std::string::npos || !is_digit(text[end]));
  if (is_word) return text.substr(0, std::min(end, kLongestName));
  return "message kind " + std::to_string(writer.message(step.number).kind());
}

std::string step_name(const Simulator& simulator, const Step& step) {
  if (step.kind == Kind::kDeliver) return message_name(simulator, step);
  if (step.kind == Kind::kTimer)
    return "timer " + simulator.setting().spec->timer_names.at(step.number);
  const sim::StepKind::Facts& facts = sim::step_kind(step.kind).facts;
  return std::string(facts.cause.empty() ? facts.word : facts.cause);
}

std::string listed(const std::set<std::string>& names) {
  return base::join({names.begin(), names.end()});
}

class Ingredients : public trace::Observer {
 public:
  explicit Ingredients(const trace::Trace& trace) : trace_(trace), last_(trace.setting.processes) {}

  void before(const Simulator& simulator, std::size_t index) override {
    const Step& step = trace_.steps[index];
    if (simulator.settled() || step.kind == Kind::kSettle) return;
    // The crash could as well have come before the message or the output that it loses.
    if (sim::step_kind(step.kind).facts.is_part_of_crash) return;
    if (!step.is_event()) faults_.insert(step_name(simulator, step));
    if (step.kind == Kind::kDeliver) {
      if (simulator.network().has_arrived(step.peer, step.number, step.process)) {
        faults_.insert("duplicate");
      }
      if (step.number > last_[step.peer].written) last_[step.peer].index.reset();
    }
    if (step.is_event() || step.kind == Kind::kRestart) {
      last_[step.process] = {index, simulator.process(step.process).written()};
    }
  }

  std::string faults() const { return faults_.empty() ? "no fault" : "with " + listed(faults_); }

  // The kinds of step that no other step follows from. Unlike the last line of a trace, they do not
  // depend on the order of independent steps.
  std::string ends(const Simulator& simulator) const {
    std::set<std::string> names;
    for (const Last& last : last_) {
      if (last.index) names.insert(step_name(simulator, trace_.steps[*last.index]));
    }
    return listed(names);
  }

 private:
  // A process's last step, unless another has heard of it, and what it had written before.
  struct Last {
    std::optional<std::size_t> index;
    std::uint32_t written = 0;
  };

  const trace::Trace& trace_;
  std::set<std::string> faults_;
  std::vector<Last> last_;
};

}  // namespace

std::string shape_of_run(const trace::Trace& trace, std::string_view property) {
  const model::Spec& spec = *trace.setting.spec;
  Simulator simulator(trace.setting);
  simulator.monitor().watch(0);
  Ingredients ingredients(trace);
  trace::run_steps(trace, simulator, &ingredients);
  simulator.conclude();
  if (spec.properties[*spec.find_property(property)].kind == model::Property::Kind::kEventually) {
    const bool at_rest = simulator.ending() == sim::Ending::kAtRest;
    return ingredients.faults() + (at_rest ? "; stuck" : "; no progress");
  }
  // Where messages wait their turn, it is chance which of them arrives last.
  const std::string ends = spec.traits.orders_its_messages ? "" : ingredients.ends(simulator);
  return ingredients.faults() + (ends.empty() ? "" : "; ends on " + ends);
}

std::string shape_of_fault(const trace::Trace& trace, const sim::Violation& violation) {
  if (violation.property == model::kNondeterministic) return "differs from run to run";
  const std::size_t steps = std::min(violation.steps, trace.steps.size());
  if (steps == 0) return last_words(violation);
  trace::Trace safe{trace.setting, trace.steps};
  safe.steps.resize(steps - 1);
  Simulator simulator(trace.setting);
  simulator.monitor().watch(0);
  trace::run_steps(safe, simulator);
  return "on " + step_name(simulator, trace.steps[steps - 1]) + "; " + last_words(violation);
}

std::string last_words(const sim::Violation& violation) {
  std::vector<std::string> words;
  for (const std::string_view word : base::split(violation.detail, " \t\r\n")) {
    if (std::ranges::none_of(word, is_digit)) {
      words.emplace_back(word);
    } else if (!words.empty() && words.back() != "_") {
      words.emplace_back("_");
    }
  }
  return trace::held_text(base::join(words, " "), kLongestWords);
}

}  // namespace phi::triage
