#include "tools/console/findings.h"

#include <fmt/format.h>

#include <cerrno>
#include <cstdio>
#include <exception>

#include "fuzz/util/files.h"
#include "fuzz/util/hash.h"
#include "phi/base/words.h"
#include "phi/model/spec.h"
#include "tools/console/output.h"

namespace phi::cli {

void write_trace_file(const std::filesystem::path& file, std::string_view text) {
  try {
    util::write_file(file, text);
  } catch (const std::exception&) {
    clear_progress();
    std::fflush(stdout);
    fmt::print(stderr, "This trace could not be saved:\n{}", text);
    throw;
  }
}

std::filesystem::path save_trace(const std::filesystem::path& folder, const Setting& setting,
                                 std::string_view property, std::string_view text) {
  std::filesystem::path file = folder / fmt::format("{}-{}-{:012x}.trace", setting.spec->name,
                                                    property, util::hash_bytes(text) >> 16);
  write_trace_file(file, text);
  return file;
}

std::string replay_command(const std::filesystem::path& file) {
  const std::string name = file.string();
  return fmt::format("{} replay {}", base::shell_word(program_invocation_short_name),
                     base::shell_word(name.starts_with('-') ? "./" + name : name));
}

void say_assumptions(const std::vector<std::string>& assumptions) {
  say("Assumes: " + base::join(assumptions, "; ") + ".");
}

}  // namespace phi::cli
