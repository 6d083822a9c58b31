// What a test runner gives a test, and what a failing test leaves behind.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "phi/model/setting.h"

namespace phi::testing {

// Writes the text of a trace to TEST_UNDECLARED_OUTPUTS_DIR, or else to ./out. Returns a line with
// the file's name once the test is over and, given a command, one that says how to replay it.
std::string keep_trace(const Setting& setting, std::string_view property, const std::string& text,
                       std::string_view phi_command);

// The lines that go with a pass: what it assumes, and each warning.
std::string reservations_text(const std::vector<std::string>& assumptions,
                              const std::vector<std::string>& warnings);

}  // namespace phi::testing
