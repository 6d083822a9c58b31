// What a test runner gives a test, and what a failing test leaves behind.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "phi/model/setting.h"

namespace phi::harness {

// TEST_RANDOM_SEED, or else 1.
std::uint64_t test_seed();

// A name for a trace in TEST_UNDECLARED_OUTPUTS_DIR, or else in ./out.
struct OutputFile {
  std::string now;
  // Once the test is over.
  std::string later;
};
OutputFile output_file(const Setting& setting, std::string_view property, const std::string& text);

// Writes the text of a trace there. Returns the command that replays it once the test is over,
// which is also the file's last line.
std::string keep_trace(const Setting& setting, std::string_view property, const std::string& text,
                       std::string_view phi_command);

// The lines that go with a pass: what it assumes, and each warning.
std::string reservations_text(const std::vector<std::string>& assumptions,
                              const std::vector<std::string>& warnings);

}  // namespace phi::harness
