#include "phi/trace/trace.h"

#include <fmt/format.h>

#include "fuzz/util/hash.h"
#include "fuzz/util/plain_text.h"
#include "phi/base/words.h"
#include "phi/core/text.h"
#include "phi/model/spec.h"
#include "phi/sim/step_kind.h"

namespace phi::trace {

TraceError::TraceError(Kind kind, const std::string& file, std::size_t line,
                       const std::string& cause)
    : std::runtime_error(line == 0 ? fmt::format("{}: {}", file, cause)
                                   : fmt::format("{}:{}: {}", file, line, cause)),
      kind_(kind),
      line_(line) {}

std::string step_text(const model::Spec& spec, const sim::Step& step) {
  const sim::StepKind& kind = sim::step_kind(step.kind);
  std::string text(kind.facts.word);
  if (step.has_peer()) text += fmt::format(" p{}", step.peer + 1);
  if (step.names_message()) text += fmt::format(".{}", step.number);
  if (step.has_peer()) text += " to";
  if (step.subject() != sim::Subject::kRun) text += fmt::format(" p{}", step.process + 1);
  const std::string argument = kind.argument(spec, step);
  return argument.empty() ? text : text + " " + argument;
}

std::string header_text(const Trace& trace) {
  const Setting& setting = trace.setting;
  std::string text =
      fmt::format("format {}\nprotocol {}\nprocesses {}\nfaults {}\n", setting.rules.format,
                  setting.spec->name, setting.processes, setting.faults);
  for (const auto& [name, value] : model::to_request(setting).options) {
    text += fmt::format("option {} {}\n", name, value);
  }
  if (trace.sanitized) text += "sanitized\n";
  if (!setting.spec->traits.takes_input) return text;
  std::vector<int> inputs(setting.processes, setting.spec->lowest_input);
  for (const sim::Step& step : trace.steps) {
    if (step.kind == sim::Step::Kind::kStart) inputs[step.process] = step.input();
  }
  text += "inputs";
  for (const int input : inputs) text += fmt::format(" {}", input);
  return text + "\n";
}

std::string held_text(std::string_view message_text, std::size_t longest) {
  const std::string quoted = util::to_plain_text(to_text(message_text));
  std::string text;
  for (std::size_t i = 1; i + 1 < quoted.size(); ++i) {
    if (quoted[i] == '\\' && quoted[i + 1] != 'x') ++i;
    quoted[i] == '#' ? text += "\\x23" : text += quoted[i];
  }
  if (text.size() <= longest) return text;
  return fmt::format("{}… {:016x}", base::cut_text(text, longest, longest), util::hash_bytes(text));
}

}  // namespace phi::trace
