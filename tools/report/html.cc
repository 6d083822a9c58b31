// One page that needs no network, and can be read without its script.
#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <vector>

#include "phi/base/words.h"
#include "phi/core/text.h"
#include "phi/sim/step_kind.h"
#include "tools/console/findings.h"
#include "tools/report/chart.h"
#include "tools/report/diagram.h"
#include "tools/report/escape.h"
#include "tools/report/formats.h"
#include "tools/report/index.h"
#include "tools/report/page.h"
#include "tools/report/sharing.h"
#include "tools/report/verdict.h"

namespace phi::report {
namespace {

// Later runs are only listed in the index.
constexpr std::size_t kMaxRowsOnPage = 50'000;

std::string counted(std::size_t count, std::string_view one, std::string_view many) {
  return fmt::format("{} {}", count, count == 1 ? one : many);
}

// "1 crash, 2 duplicates"
std::string faults_text(const Run& run) {
  std::vector<std::string> parts;
  for (const sim::StepKind* kind : sim::step_kinds()) {
    const sim::StepKind::Facts& facts = kind->facts;
    const std::ptrdiff_t count =
        facts.kind == sim::Step::Kind::kDuplicate
            ? std::ranges::count(run.events, trace::ToldStep::Note::kDuplicate,
                                 &trace::ToldStep::note)
            : std::ranges::count(run.trace.steps, facts.kind, &sim::Step::kind);
    if (count == 0 || facts.singular.empty()) continue;
    parts.push_back(counted(static_cast<std::size_t>(count), facts.singular, facts.plural));
  }
  return parts.empty() ? "no crash, loss or duplicate" : base::join(parts);
}

std::string summary_text(const Report& report) {
  const auto failing = static_cast<std::size_t>(
      std::ranges::count_if(report.runs, [](const Run& run) { return !run.findings.empty(); }));
  std::string text =
      fmt::format("{} of {} {} a property", failing, counted(report.runs.size(), "trace", "traces"),
                  failing == 1 ? "violates" : "violate");
  if (const auto known = std::ranges::count(report.runs, true, &Run::known); known > 0) {
    text +=
        fmt::format(": {} to look at, {} known", failing - static_cast<std::size_t>(known), known);
  }
  if (report.runs.empty()) text = "No traces";
  if (report.bad_files.empty()) return text;
  return text + "; " + counted(report.bad_files.size(), "file", "files") + " not read";
}

std::string dock_html(const Run& run) {
  std::string states;
  for (const ProcessId p : ProcessSet::all(run.trace.setting.processes)) {
    states += fmt::format("<div><dt>{}</dt><dd></dd></div>", to_text(p));
  }
  // The buttons come last and the dock grows upwards, so that they stay under the pointer.
  return R"(<div class="dock"><dl>)" + states +
         R"(</dl><div class="now">)"
         R"(<button data-key="ArrowLeft" aria-label="Previous step">←</button>)"
         R"(<button data-key="ArrowRight" aria-label="Next step">→</button>)"
         R"(<output></output><button data-key="v">To the violation</button>)"
         R"(<button data-key="?">Keys</button></div></div>)";
}

std::string run_html(const Run& run, const std::string& id) {
  const std::string body = run.events.empty() ? "" : diagram_html(run) + dock_html(run);
  return fmt::format(R"(<section class="run" id="{}"><div class="title"><h2>{} <span>· {} · {})"
                     R"(</span></h2><code>{}</code></div><div><p class="sharing">{}</p>)"
                     "\n{}</div>\n{}</section>\n",
                     id, html_line(model::label(run.trace.setting)),
                     counted(run.trace.steps.size(), "step", "steps"), faults_text(run),
                     html_line(cli::replay_command(run.trace.file)), sharing_html(run),
                     verdict_html(run), body);
}

// Of the runs that the page has room for. Each is the start of a link, and so works as one without
// the script.
std::vector<std::string> section_ids(const Report& report) {
  std::vector<std::string> ids;
  std::map<std::string, std::size_t> copies;
  std::size_t rows = 0;
  for (const Run& run : report.runs) {
    rows += Rows(run).size();
    if (rows > kMaxRowsOnPage) break;
    const std::string id = "trace=" + content_hash(run.trace);
    const std::size_t copy = ++copies[id];
    ids.push_back(copy == 1 ? id : fmt::format("{}-{}", id, copy));
  }
  return ids;
}

std::string overview_html(const Report& report, const std::vector<std::string>& ids) {
  if (report.runs.size() == 1 && report.campaigns.empty() && report.bad_files.empty()) return {};
  std::string out = R"(<section id="overview">)";
  for (const Campaign& campaign : report.campaigns) out += campaign_html(campaign);
  if (!report.bad_files.empty()) {
    out += R"(<ul class="bad">)";
    for (const BadFile& bad : report.bad_files)
      out += "<li>Not read: " + html_line(bad.error) + "</li>";
    out += "</ul>";
  }
  return out + index_html(report.runs, ids) + "</section>\n";
}

std::string main_html(const Report& report) {
  const std::vector<std::string> ids = section_ids(report);
  std::string out = overview_html(report, ids);
  for (std::size_t i = 0; i < ids.size(); ++i) out += run_html(report.runs[i], ids[i]);
  return out;
}

}  // namespace

std::string to_html(const Report& report) {
  return fmt::format(fmt::runtime(page::kPageHtml), fmt::arg("summary", summary_text(report)),
                     fmt::arg("page_css", page::kPageCss),
                     fmt::arg("diagram_css", page::kDiagramCss),
                     fmt::arg("main", main_html(report)), fmt::arg("page_js", page::kPageJs),
                     fmt::arg("index_js", page::kIndexJs));
}

}  // namespace phi::report
