#include "tools/report/verdict.h"

#include <fmt/format.h>

#include <algorithm>

#include "phi/core/text.h"
#include "tools/console/output.h"
#include "tools/report/diagram.h"
#include "tools/report/escape.h"
#include "tools/report/evidence.h"
#include "tools/report/faults.h"
#include "tools/report/timeline.h"

namespace phi::report {
namespace {

constexpr std::size_t kMaxCards = 6;
constexpr std::size_t kMaxBars = 24;
constexpr std::size_t kMaxLinks = 4;
constexpr std::size_t kMaxMissed = 4;
constexpr std::size_t kLongestLink = 240;

const trace::ToldStep::Effect& message_of(const trace::ToldStep& event, std::uint32_t number) {
  return *std::ranges::find(event.effects, number, &trace::ToldStep::Effect::number);
}

std::string step_link(const Run& run, std::size_t step, const std::string& html) {
  return fmt::format(R"(<button data-go="{}">{}</button>)", Rows(run).of(step), html);
}

// From a step to the one that wrote its message, and so on back. Each is told with only the effect
// that leads on, which for the first is `effect`, unless that is null.
std::string chain_html(const Run& run, std::size_t step, const trace::ToldStep::Effect* effect) {
  std::string out;
  for (std::size_t links = 0; step != kNoStep && links < kMaxLinks; ++links) {
    trace::ToldStep event = run.events[step];
    if (effect != nullptr) {
      event.effects = {*effect};
      event.answers.clear();
    }
    const std::string sentence = one_line(step_sentence(run.trace.setting, event));
    const std::string html =
        fmt::format("<i>{}</i> {}", step + 1, markup(shorten(sentence, kLongestLink)));
    out += "<li>" + step_link(run, step, html) + "</li>";
    step = run.sources[step];
    if (step != kNoStep) effect = &message_of(run.events[step], event.step.number);
  }
  return "<ol>" + out + "</ol>";
}

std::string missed_html(const Run& run, const Culprit& culprit) {
  const std::size_t left_out = culprit.missed.size() - std::min(culprit.missed.size(), kMaxMissed);
  std::string out = left_out == 0 ? "" : fmt::format("{} earlier, and ", left_out);
  for (std::size_t i = left_out; i < culprit.missed.size(); ++i) {
    const auto [step, number] = culprit.missed[i];
    const trace::ToldStep& event = run.events[step];
    const std::string text =
        message_name(event.step.process, number) + " " + message_of(event, number).text;
    out += step_link(run, step, markup(shorten(one_line(text), 60))) + " ";
  }
  return fmt::format(R"(<p class="missed">Has not reached {}: {}</p>)", to_text(culprit.process),
                     out);
}

// About that output, or without one about where the process stands.
std::string card_html(const Run& run, const ViolationView& finding, const Culprit& culprit,
                      const OutputAt& output) {
  std::string claim = "has taken no step";
  std::size_t step = culprit.last_step;
  if (output.effect != nullptr) {
    step = output.step;
    claim = (run.trace.setting.spec->traits.many_outputs ? "outputs: " : "decides ") +
            output.effect->text;
  } else if (step != kNoStep) {
    const std::string& state = run.events[step].state;
    claim = state.empty() ? "ends here" : (finding.liveness ? "is left at: " : "is at: ") + state;
    if (finding.liveness && culprit.last_effect != kNoStep) step = culprit.last_effect;
  }
  std::string missed;
  if (!culprit.missed.empty()) {
    missed = missed_html(run, culprit);
  } else if (finding.liveness) {
    missed = R"(<p class="missed">Every message for it has arrived.</p>)";
  }
  return fmt::format(R"(<div class="card" data-side="{}"><h4><b>{}</b> {}</h4>{}{}</div>)",
                     side_of(finding, culprit), to_text(culprit.process), html_line(claim),
                     chain_html(run, step, output.effect), missed);
}

bool is_in_conflict(const ViolationView& finding, const CallView& call) {
  return std::ranges::count(finding.violation.calls, call.id.number) > 0;
}

std::string call_text(const CallView& call) {
  return fmt::format("#{} {} → {}", call.id.number, call.operation,
                     call.answered == kNoStep ? "?" : call.reply);
}

// The calls as bars, each from its step to that of its answer. A long run shows only the conflict.
std::string history_html(const Run& run, const ViolationView& finding) {
  std::vector<Lane> lanes;
  for (const CallView& call : run.calls) {
    const bool marked = is_in_conflict(finding, call);
    if (!marked && run.calls.size() > kMaxBars) continue;
    while (std::ssize(lanes) <= call.id.client) {
      lanes.push_back({fmt::format("c{}", lanes.size() + 1), {}});
    }
    lanes[static_cast<std::size_t>(call.id.client)].bars.push_back(
        {call.called + 1,
         call.answered == kNoStep ? std::nullopt : std::optional(call.answered + 1),
         call_text(call), marked});
  }
  std::erase_if(lanes, [](const Lane& lane) { return lane.bars.empty(); });
  if (lanes.empty()) return {};
  return R"(<div class="history">)" + timeline_svg(lanes, "step") + "</div>";
}

// How an answer came about, and what its node believed.
std::string call_card_html(const Run& run, const ViolationView& finding, const CallView& call) {
  const trace::ToldStep& event = run.events[call.answered];
  const ProcessId p = event.step.process;
  const auto culprit = std::ranges::find(finding.culprits, p, &Culprit::process);
  const std::string time = event.time ? fmt::format(" at time {}", *event.time) : "";
  const std::string state = event.state.empty()
                                ? ""
                                : fmt::format(R"(<p class="missed">{} is then at: {}</p>)",
                                              to_text(p), html_line(event.state));
  return fmt::format(
      R"(<div class="card" data-side="{}"><h4><b>{}</b> answers {}{}</h4>{}{}</div>)",
      culprit == finding.culprits.end() ? 'c' : side_of(finding, *culprit), to_text(p),
      html_line(call_text(call)), time, chain_html(run, call.answered, nullptr), state);
}

std::string cards_html(const Run& run, const ViolationView& finding) {
  std::vector<const CallView*> calls;
  for (const CallView& call : run.calls) {
    if (is_in_conflict(finding, call) && call.answered != kNoStep) calls.push_back(&call);
  }
  std::size_t count = 0;
  std::string cards;
  for (const CallView* call : calls) {
    if (++count <= kMaxCards) cards += call_card_html(run, finding, *call);
  }
  for (const Culprit& culprit : finding.culprits) {
    if (!calls.empty()) break;
    std::vector<OutputAt> outputs;
    if (!finding.liveness && !is_about_code(run, finding) && count < kMaxCards) {
      outputs = violating_outputs(run, finding, culprit.process);
    }
    if (outputs.empty()) outputs.emplace_back();
    for (const OutputAt& output : outputs) {
      if (++count <= kMaxCards) cards += card_html(run, finding, culprit, output);
    }
  }
  return count > kMaxCards ? cards + fmt::format("<p>and {} more</p>", count - kMaxCards) : cards;
}

std::string colours_html(const ViolationView& finding) {
  if (finding.culprits.empty()) return {};
  const auto key = [](char side, const std::string& text) {
    return fmt::format(R"(<span data-side="{}">{}</span>)", side, text);
  };
  std::string keys = key('c', "leads to the violation");
  if (finding.culprits.size() == 2) {
    keys = key('a', "of " + to_text(finding.culprits[0].process) + " alone") +
           key('b', "of " + to_text(finding.culprits[1].process) + " alone") + key('c', "of both");
  }
  return R"(<p class="colours">Causal past: )" + keys + key('o', "outside it") + "</p>";
}

// Crashes and cuts are in nobody's causal past, yet they are often why the others wait.
std::string circumstances_html(const Run& run, const ViolationView& finding) {
  std::string html = lasting_faults_text(run, finding);
  if (finding.liveness && run.cycle.length > 0) {
    const std::string text =
        fmt::format("The run ends in a cycle of {}.", cli::count_of(run.cycle.length, "step"));
    html += " " + step_link(run, run.events.size() - run.cycle.length, text);
  }
  return html.empty() ? "" : R"(<p class="faults">)" + html + "</p>";
}

std::string finding_html(const Run& run, const ViolationView& finding) {
  return fmt::format(
      R"(<div class="finding" data-at="{0}" data-property="{1}"><h3>{2}</h3><p class="statement">)"
      R"(<b>{1}</b> demands that {3}.</p>{4}{5}<div class="cards">{6}</div>{7}</div>)",
      finding.step == kNoStep ? 0 : Rows(run).of(finding.step),
      html_line(finding.violation.property), html_line(finding.violation.detail),
      html_line(finding.statement), circumstances_html(run, finding), history_html(run, finding),
      cards_html(run, finding), colours_html(finding));
}

}  // namespace

std::string verdict_html(const Run& run) {
  if (run.findings.empty()) return R"(<h3 class="passes">)" + passing_sentence(run) + "</h3>";
  std::string tabs;
  std::string findings;
  for (std::size_t i = 0; i < run.findings.size(); ++i) {
    const bool known = is_known(run, run.findings[i]);
    tabs += fmt::format(R"(<button data-choose="{}" class="{}">{} {}</button>)", i,
                        known ? "known" : "fails", known ? "known:" : "✗",
                        html_line(run.findings[i].violation.property));
    findings += finding_html(run, run.findings[i]);
  }
  const std::string log = run.log.empty() ? "" : "<pre>" + markup(run.log) + "</pre>";
  return R"(<p class="tabs">)" + tabs + "</p>" + findings + log;
}

}  // namespace phi::report
