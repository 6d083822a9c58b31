#include "tools/report/index.h"

#include <fmt/format.h>

#include "phi/base/words.h"
#include "tools/report/diagram.h"

namespace phi::report {
namespace {

std::string index_row(const Run& run, std::string_view id) {
  std::vector<std::string> properties;
  for (const ViolationView& finding : run.findings) {
    properties.push_back(finding.violation.property);
  }
  const bool passes = properties.empty();
  const char* status = passes ? "passes" : run.known ? "known" : "fails";
  std::string violated = passes ? "nothing" : html_line(base::join(properties));
  violated = id.empty() ? violated + " (not drawn: the page is full)"
                        : fmt::format(R"(<a href="#{}">{}</a>)", id, violated);
  return fmt::format(
      R"(<tr class="{0}"><td><span class="status">{0}</span></td><td>{1}</td>)"
      R"(<td>{2}</td><td class="number">{3}</td><td>{4}</td><td>{5}</td></tr>)"
      "\n",
      status, violated, html_line(model::label(run.trace.setting)), run.trace.steps.size(),
      passes ? "" : html_line(run.findings.front().violation.detail), html_line(run.trace.file));
}

}  // namespace

std::string index_html(const std::vector<Run>& runs, const std::vector<std::string>& ids) {
  if (runs.empty()) return {};
  std::string out =
      R"(<nav><search><input type="search" placeholder="Filter, as in: fails raft" )"
      R"(aria-label="Filter the traces"><output></output></search><table><thead><tr>)";
  for (const char* heading : {"Status", "Violates", "Setting", "Steps", "What happens", "File"}) {
    out += fmt::format("<th><button>{}</button></th>", heading);
  }
  out += "</tr></thead><tbody>\n";
  for (std::size_t i = 0; i < runs.size(); ++i) {
    out += index_row(runs[i], i < ids.size() ? ids[i] : std::string_view());
  }
  return out + "</tbody></table></nav>\n";
}

}  // namespace phi::report
