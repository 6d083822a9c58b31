// What a reader needs to pass a run on: a name for links, and the trace itself.
#pragma once

#include <string>

#include "tools/report/run.h"

namespace phi::report {

// A hash of the setting and the steps. Comments and the file's name have no part in it.
std::string content_hash(const trace::Trace& trace);

// A link that downloads the trace from the page itself, and buttons with data-copy.
std::string sharing_html(const Run& run);

}  // namespace phi::report
