#include "props/harness/outputs.h"

#include <fmt/format.h>

#include <cstdlib>
#include <filesystem>
#include <stdexcept>

#include "phi/base/files.h"
#include "phi/base/hash.h"
#include "phi/base/words.h"
#include "phi/model/spec.h"

namespace phi::harness {

std::uint64_t test_seed() {
  const char* text = std::getenv("TEST_RANDOM_SEED");
  const auto seed = base::parse_number<std::uint64_t>(text == nullptr ? "1" : text);
  if (!seed) throw std::invalid_argument("TEST_RANDOM_SEED is no number: " + base::quote(text));
  return *seed;
}

OutputFile output_file(const Setting& setting, std::string_view property, const std::string& text) {
  const char* outputs = std::getenv("TEST_UNDECLARED_OUTPUTS_DIR");
  const std::string file =
      fmt::format("{}/{}-{}-{:012x}.trace", outputs == nullptr ? "out" : outputs,
                  setting.spec->name, property, base::hash_bytes(text) >> 16);
  // Bazel names a folder in a sandbox that it then deletes.
  const std::size_t logs = file.rfind("/testlogs/");
  if (logs != std::string::npos) return {file, "bazel-" + file.substr(logs + 1)};
  // Other runners start a test in a folder of their choice.
  return {file, std::filesystem::absolute(file)};
}

std::string keep_trace(const Setting& setting, std::string_view property, const std::string& text,
                       std::string_view phi_command) {
  const auto [file, later] = output_file(setting, property, text);
  std::string command = fmt::format("{} replay {}", phi_command, base::shell_word(later));
  base::write_file(file, fmt::format("{}# To see it again: {}\n", text, command));
  return command;
}

std::string reservations_text(const std::vector<std::string>& assumptions,
                              const std::vector<std::string>& warnings) {
  std::string text = "Assumes: " + base::join(assumptions, "; ") + ".\n";
  for (const std::string& warning : warnings) text += "Warning: " + warning + ".\n";
  return text;
}

}  // namespace phi::harness
