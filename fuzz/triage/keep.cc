#include "fuzz/triage/keep.h"

#include <fmt/format.h>

#include <system_error>

#include "fuzz/util/files.h"
#include "fuzz/util/hash.h"
#include "phi/model/spec.h"
#include "phi/trace/explain.h"

namespace phi::triage {

namespace fs = std::filesystem;

fs::path keep_trace(const fs::path& wanted, std::string_view text) {
  fs::path file = wanted;
  std::error_code error;
  for (std::uint64_t hash = util::hash_bytes(text) >> 32;
       fs::exists(fs::symlink_status(file, error)); ++hash) {
    if (fs::file_size(file, error) == text.size() && util::read_file(file, text.size()) == text) {
      return file;
    }
    file.replace_filename(fmt::format("{}-{:08x}.trace", wanted.stem().string(), hash));
  }
  util::write_file(file, text);
  return file;
}

fs::path keep_passing(const fs::path& folder, const Input& input) {
  const std::string text = trace::write_trace(trace_of(input));
  return keep_trace(
      folder / fmt::format("{}-{}-{:012x}.trace", input.trace.setting.spec->name,
                           input.was_finding ? "fixed" : "passes", util::hash_bytes(text) >> 16),
      text);
}

}  // namespace phi::triage
