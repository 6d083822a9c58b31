// The formats of a report, each in a file of its name. docs/reports.md describes them.
#pragma once

#include <string>

#include "tools/report/report.h"

namespace phi::report {

std::string to_html(const Report& report);
std::string to_junit(const Report& report);
std::string to_sarif(const Report& report);

// These need a run.
std::string to_mermaid(const Report& report);
std::string to_shiviz(const Report& report);
// An ITF file holds one run.
std::string to_itf(const Report& report, const Run& run);

}  // namespace phi::report
