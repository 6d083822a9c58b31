// The length of a trace, before it is parsed. Parsing takes many times the memory of the text.
#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace phi::trace {

// These throw TraceError for a text of more than kMaxTraceSteps steps.
void refuse_if_too_long(std::string_view text, const std::string& file);
// It holds little of the file at a time, and leaves alone one that is not regular or not readable.
void refuse_if_too_long(const std::filesystem::path& file);

}  // namespace phi::trace
