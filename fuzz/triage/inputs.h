// What triage is given: traces, raw fuzzer inputs and junk, in folders.
#pragma once

#include <filesystem>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "fuzz/search/schedule.h"
#include "phi/trace/trace.h"

namespace phi::triage {

enum class LinkedFolders : bool { kRead, kLeftOut };

// The files among and under `paths`, each once whatever links lead to it, those of a folder in
// order of name. Within a folder it passes over `skipped`, hidden folders, and
// files still being written. Throws std::system_error for a path that does not exist or a folder
// that cannot be read.
std::vector<std::filesystem::path> list_files(const std::vector<std::filesystem::path>& paths,
                                              const std::filesystem::path& skipped = {},
                                              LinkedFolders linked = LinkedFolders::kRead);

// Whether it is named as libFuzzer names a failure.
bool is_artifact(const std::filesystem::path& file);

// Whether libFuzzer kept it for its use of memory or time, which a replay does not judge.
bool is_resource_artifact(const std::filesystem::path& file);

struct Input {
  // For a raw input it has only the setting and the file.
  trace::Trace trace;
  std::optional<fuzz::Schedule> schedule;
  // The first property that a trace is expected to violate, if any.
  std::string claim;
  // It has such a claim, or the name of a libFuzzer artifact.
  bool was_finding = false;
};

// An input that was right for an earlier version of its protocol. what() names the file.
class StaleInput : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// `setting` is for a raw input that names none; such a one is known by its file's name alone.
// Runs no protocol. Throws StaleInput, or for junk another std::runtime_error.
Input load_input(const std::filesystem::path& file, const std::optional<Setting>& setting);

// The input's trace. It runs a raw input's protocol.
trace::Trace trace_of(const Input& input);

}  // namespace phi::triage
