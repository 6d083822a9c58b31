// A Mermaid sequence diagram. Its arrows are level, so each is drawn where its message arrives.
#include <fmt/format.h>

#include <bit>

#include "phi/core/text.h"
#include "tools/report/escape.h"
#include "tools/report/formats.h"

namespace phi::report {
namespace {

// Mermaid reads ; as the end of a statement, and gives #, %%, $$, tags and Markdown a meaning.
std::string mermaid_text(std::string_view raw) {
  const std::string text = one_line(raw);
  std::string out;
  for (std::size_t i = 0; i < text.size(); ++i) {
    // Before it reads entities, it drops the last ; of a line like "style a:#1;".
    const bool tight_colon = text[i] == ':' && text[i + 1] != ' ';
    if (tight_colon || std::string_view("#;%$<>&\"`*\\").find(text[i]) != std::string_view::npos) {
      out += fmt::format("#{};", int{text[i]});
    } else {
      out += text[i];
    }
  }
  return out;
}

std::string note_over(ProcessSet processes, std::string_view text) {
  const std::size_t last = static_cast<std::size_t>(std::bit_width(processes.bits())) - 1;
  std::string span = to_text(processes.front());
  if (processes.size() > 1) span += "," + to_text(ProcessId(last));
  return fmt::format("  Note over {}: {}\n", span, mermaid_text(text));
}

std::string mermaid_step(const Run& run, const trace::ToldStep& event) {
  const sim::Step& step = event.step;
  const Setting& setting = run.trace.setting;
  const std::string number = fmt::format("({}) ", event.index + 1);
  if (!step.names_message()) {
    ProcessSet who{step.process};
    if (step.has_peer()) who.insert(step.peer);
    if (step.subject() == sim::Subject::kRun) who = ProcessSet::all(setting.processes);
    return note_over(who, number + step_sentence(run, event.index));
  }
  const bool lost = step.loses_message();
  const char* arrow = event.note == trace::ToldStep::Note::kDuplicate ? "-->>" : "->>";
  if (!is_local(event)) arrow = "--x";
  const std::string held = fmt::format("{}{}, {}{}", number, message_name(step.peer, step.number),
                                       event.message, lost ? " (lost)" : "");
  std::string out = fmt::format("  {}{}{}: {}\n", to_text(step.peer), arrow, to_text(step.process),
                                mermaid_text(held));
  const std::string effect = trace::effect_text(setting, event);
  return effect.empty() ? out : out + note_over({step.process}, effect);
}

std::string mermaid_run(const Run& run) {
  const ProcessSet all = ProcessSet::all(run.trace.setting.processes);
  std::string out =
      note_over(all, fmt::format("Trace {}: {}", run.trace.file, model::label(run.trace.setting)));
  for (const trace::ToldStep& event : run.events) out += mermaid_step(run, event);
  if (run.findings.empty()) return out + note_over(all, passing_sentence(run));
  out += "  rect rgba(220, 50, 50, 0.25)\n";
  for (const ViolationView& finding : run.findings)
    out += "  " + note_over(all, verdict_sentence(finding));
  return out + "  end\n";
}

}  // namespace

std::string to_mermaid(const Report& report) {
  ProcessSet all;
  for (const Run& run : report.runs) all |= ProcessSet::all(run.trace.setting.processes);
  std::string out = "sequenceDiagram\n";
  for (const ProcessId p : all) out += fmt::format("  participant {}\n", to_text(p));
  for (const Run& run : report.runs) out += mermaid_run(run);
  for (const BadFile& bad : report.bad_files) out += note_over(all, "Not read: " + bad.error);
  return out;
}

}  // namespace phi::report
