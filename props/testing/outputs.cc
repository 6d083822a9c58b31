#include "props/testing/outputs.h"

#include <fmt/format.h>

#include <cstdlib>
#include <filesystem>
#include <stdexcept>

#include "fuzz/util/files.h"
#include "fuzz/util/hash.h"
#include "phi/base/words.h"
#include "phi/model/spec.h"

namespace phi::testing {

namespace {

struct OutputFile {
  std::string now;
  // Once the test is over.
  std::string later;
};

OutputFile output_file(const Setting& setting, std::string_view property, const std::string& text) {
  const char* outputs = std::getenv("TEST_UNDECLARED_OUTPUTS_DIR");
  const std::string file =
      fmt::format("{}/{}-{}-{:012x}.trace", outputs == nullptr ? "out" : outputs,
                  setting.spec->name, property, util::hash_bytes(text) >> 16);
  // Bazel names a folder in a sandbox that it then deletes.
  const std::size_t logs = file.rfind("/testlogs/");
  if (logs != std::string::npos) return {file, "bazel-" + file.substr(logs + 1)};
  // Other runners start a test in a folder of their choice.
  return {file, std::filesystem::absolute(file)};
}

}  // namespace

std::string keep_trace(const Setting& setting, std::string_view property, const std::string& text,
                       std::string_view phi_command) {
  const auto [file, later] = output_file(setting, property, text);
  const std::string again = phi_command.empty() ? ""
                                                : fmt::format("To see it again: {} replay {}\n",
                                                              phi_command, base::shell_word(later));
  util::write_file(file, again.empty() ? text : text + "# " + again);
  return fmt::format("The trace is {}\n{}", later, again);
}

std::string reservations_text(const std::vector<std::string>& assumptions,
                              const std::vector<std::string>& warnings) {
  std::string text = "Assumes: " + base::join(assumptions, "; ") + ".\n";
  for (const std::string& warning : warnings) text += "Warning: " + warning + ".\n";
  return text;
}

}  // namespace phi::testing
