// Keeping and showing a violation, or the lack of one, the same way in every command.
#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "phi/model/setting.h"

namespace phi::cli {

// Writes the text of a trace. If that fails, it prints the text to standard error, and throws.
void write_trace_file(const std::filesystem::path& file, std::string_view text);

// The same into `folder`, named after its protocol, its property and its hash, so that it never
// replaces another.
std::filesystem::path save_trace(const std::filesystem::path& folder, const Setting& setting,
                                 std::string_view property, std::string_view text);

// "phi replay FILE", as the user can type it.
std::string replay_command(const std::filesystem::path& file);

// The line that goes with each pass.
void say_assumptions(const std::vector<std::string>& assumptions);

}  // namespace phi::cli
