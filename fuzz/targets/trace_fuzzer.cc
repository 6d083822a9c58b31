// Any bytes as a trace. They are refused with a TraceError, or they replay; and what the tools then
// write is a trace of the same run.

#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <string>
#include <string_view>

#include "phi/trace/explain.h"
#include "phi/trace/trace.h"

namespace phi::sim {
namespace {

void require(bool holds, const char* statement, const std::string& written) {
  if (holds) return;
  std::fprintf(stderr, "ASSERTION FAILED: %s\n%s", statement, written.c_str());
  std::abort();
}

void test(std::string_view text) {
  trace::Trace trace;
  std::string written;
  try {
    trace = trace::parse_trace(text, "input");
    written = trace::write_trace(trace);
  } catch (const trace::TraceError&) {
    return;
  }
  // From here on, a TraceError is a fault too.
  const trace::Trace again = trace::parse_trace(written, "written");
  require(model::to_flags(again.setting) == model::to_flags(trace.setting), "the setting is kept",
          written);
  require(again.steps == trace.steps, "the steps are kept", written);
  require(trace::write_trace(again) == written, "it is written the same way again", written);
}

}  // namespace
}  // namespace phi::sim

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  phi::sim::test({reinterpret_cast<const char*>(data), size});
  return 0;
}
