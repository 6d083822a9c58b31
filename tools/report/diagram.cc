#include "tools/report/diagram.h"

#include <fmt/format.h>

#include <span>
#include <vector>

#include "phi/base/words.h"
#include "phi/core/text.h"
#include "tools/report/drawing.h"
#include "tools/report/escape.h"
#include "tools/report/faults.h"
#include "tools/report/states.h"

namespace phi::report {
namespace {

constexpr std::size_t kLongestLine = 2'000;
constexpr std::size_t kMaxLossesTold = 8;
// A shorter text is easier to read again than to look back for.
constexpr std::size_t kShortestRepeat = 16;

// A letter for each step.
std::string sides_of_steps(const Run& run, const ViolationView& finding) {
  // Nothing tells which steps matter to a finding that blames nobody, or a process that did
  // nothing.
  std::string sides(run.events.size(), 'o');
  bool any = false;
  for (const Culprit& culprit : finding.culprits) {
    const std::vector<bool> past = causal_past(run, culprit.last_step);
    any |= culprit.last_step != kNoStep;
    for (std::size_t i = 0; i < past.size(); ++i) {
      if (past[i]) sides[i] = sides[i] == 'o' ? side_of(finding, culprit) : 'c';
    }
  }
  if (!any && finding.step != kNoStep) sides.replace(0, finding.step + 1, finding.step + 1, 'c');
  return sides;
}

std::string side_attributes(const std::string& sides) {
  if (sides.empty()) return R"(data-side="c")";
  return fmt::format(R"(data-side="{}" data-sides="{}")", sides.front(), sides);
}

std::string lane_names(const Run& run) {
  std::string out;
  for (const ProcessId p : ProcessSet::all(run.trace.setting.processes)) {
    std::string sides;
    for (const ViolationView& finding : run.findings) {
      sides += 'o';
      for (const Culprit& culprit : finding.culprits) {
        if (culprit.process == p) sides.back() = side_of(finding, culprit);
      }
    }
    out += fmt::format(R"(<b style="--p:{}" {}>{}</b>)", std::size_t{p}, side_attributes(sides),
                       to_text(p));
  }
  return out;
}

// A message that goes to one process after another is told once.
std::string row_sentence(const Setting& setting, trace::ToldStep event) {
  for (std::size_t i = event.effects.size(); i-- > 1;) {
    trace::ToldStep::Effect& effect = event.effects[i];
    const trace::ToldStep::Effect& before = event.effects[i - 1];
    if (effect.number != 0 && before.number != 0 && effect.text == before.text &&
        effect.text.size() >= kShortestRepeat) {
      effect.text = "the same";
    }
  }
  return step_sentence(setting, event);
}

std::string losses_html(std::span<const CutLoss> losses) {
  if (losses.empty()) return {};
  const std::size_t untold = losses.size() - std::min(losses.size(), kMaxLossesTold);
  std::vector<std::string> parts;
  if (untold > 0) parts.push_back(fmt::format("{} earlier", untold));
  for (const CutLoss& loss : losses.subspan(untold)) {
    parts.push_back(message_name(loss.writer, loss.number) + " to " + to_text(loss.recipient));
  }
  return R"( <span class="lost">Lost on a cut link: )" + base::join(parts) + "</span>";
}

// What the row's drawing and its words have in common.
std::string row_attributes(const Rows& rows, std::size_t step,
                           const std::vector<std::string>& sides_by_finding) {
  std::string sides;
  for (const std::string& of_steps : sides_by_finding) sides += of_steps[step];
  return fmt::format(R"(data-row="{}" {})", rows.of(step), side_attributes(sides));
}

// The node's log lines, and what it printed.
std::string remarks_html(const trace::ToldStep& event) {
  std::string html;
  for (const std::string& line : event.log) html += "<samp>" + html_line(line) + "</samp>";
  for (const std::string_view line : base::split(event.printed, "\n"))
    html += "<samp>" + html_line(line) + "</samp>";
  return html;
}

std::string row_html(const Run& run, const trace::ToldStep& event, const std::string& attributes,
                     const States& states, const std::string& drawn,
                     std::span<const CutLoss> losses) {
  const Rows rows(run);
  const std::size_t source = run.sources[event.index];
  std::string flags;
  for (const ViolationView& finding : run.findings) {
    if (finding.step != event.index) continue;
    flags += fmt::format("<mark>✗ {}</mark> ", html_line(finding.violation.property));
  }
  const bool in_turn = event.index + run.cycle.length >= run.events.size();
  return fmt::format(R"(<li {0} data-step="{1}"{2} class="{3}{4}"><i>{1}</i>{5}<p>{6}{7}</p>)"
                     "{10}<small>{8}{9}</small></li>\n",
                     attributes, event.index + 1,
                     source == kNoStep ? "" : fmt::format(R"( data-source="{}")", rows.of(source)),
                     flags.empty() ? "" : "violation ", in_turn ? "turn" : "", drawn,
                     html_line(row_sentence(run.trace.setting, event)), losses_html(losses), flags,
                     is_local(event) ? states.html(event.step.process) : "", remarks_html(event));
}

// The row for the steps that are left out, with the states that they lead to.
std::string gap_html(const Run& run, std::size_t last, const States& states) {
  const Rows rows(run);
  std::string hidden;
  for (const ProcessId p : ProcessSet::all(run.trace.setting.processes)) hidden += states.html(p);
  const std::string fate = rows.folds_cycle()
                               ? fmt::format("only repeat the cycle below{}.",
                                             run.cycle.exact ? "" : ", with other numbers")
                               : "are not drawn.";
  return fmt::format(
      R"(<li class="gap" data-row="{0}" data-step="{1}"><i>…</i><p>Steps {1} to {2} )"
      R"({3} <code>phi replay</code> tells them all.</p><small hidden>{4}</small></li>)",
      rows.of(last), last + 2 - rows.left_out(), last + 1, fate, hidden);
}

}  // namespace

Rows::Rows(const Run& run) : steps_(run.events.size()) {
  const std::size_t repeated = run.cycle.repeats;
  folds_cycle_ = repeated > 0 && steps_ - repeated <= kMaxDrawnSteps;
  if (folds_cycle_) {
    gap_ = steps_ - repeated - run.cycle.length;
    left_out_ = repeated;
  } else if (steps_ > kMaxDrawnSteps) {
    gap_ = kMaxDrawnSteps / 2;
    left_out_ = steps_ - kMaxDrawnSteps;
  }
}

char side_of(const ViolationView& finding, const Culprit& culprit) {
  if (finding.culprits.size() != 2) return 'c';
  return culprit.process == finding.culprits.front().process ? 'a' : 'b';
}

std::string diagram_html(const Run& run) {
  std::vector<std::string> by_finding;
  for (const ViolationView& finding : run.findings)
    by_finding.push_back(sides_of_steps(run, finding));
  const Rows rows(run);
  Drawing drawing(run);
  States states(run.trace.setting);
  auto losses = cut_losses(run);
  std::string list;
  for (const trace::ToldStep& event : run.events) {
    states.take(event);
    if (!rows.is_drawn(event.index)) {
      if (rows.is_drawn(event.index + 1)) list += gap_html(run, event.index, states);
      continue;
    }
    const std::string attributes = row_attributes(rows, event.index, by_finding);
    const std::vector<CutLoss>& lost = losses[event.index];
    list += row_html(run, event, attributes, states, drawing.draw(event, lost, attributes), lost);
  }
  return fmt::format(R"(<div class="diagram" style="{};--rows:{}"><div class="names">{})"
                     R"(<span>p1.2 is the second message of p1</span></div>)"
                     R"(<div class="rows"><ol>{}</ol>{}</div></div>)",
                     drawing.style(), rows.size(), lane_names(run), list, drawing.across_rows());
}

std::string plain_line(std::string_view text) { return shorten(one_line(text), kLongestLine); }

std::string html_line(std::string_view text) { return markup(plain_line(text)); }

}  // namespace phi::report
