#include "fuzz/triage/inputs.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <initializer_list>
#include <set>
#include <system_error>

#include "fuzz/search/corpus_folder.h"
#include "fuzz/util/files.h"
#include "phi/base/words.h"
#include "phi/trace/length.h"

namespace phi::triage {
namespace {

namespace fs = std::filesystem;

fs::path real_path(const fs::path& path) {
  std::error_code error;
  const fs::path real = fs::canonical(path, error);
  return error ? path : real;
}

class Lister {
 public:
  Lister(const fs::path& skipped, LinkedFolders linked) : skipped_(skipped), linked_(linked) {}

  void add(const fs::path& path) {
    std::error_code error;
    const fs::file_status status = fs::status(path, error);
    if (error) throw std::system_error(error, "cannot read " + path.string());
    fs::is_directory(status) ? add_folder(path, real_path(path)) : add_file(path, real_path(path));
  }

  std::vector<fs::path> files;

 private:
  void add_file(const fs::path& file, const fs::path& real) {
    if (seen_.insert(real.string()).second) files.push_back(file);
  }

  void add_folder(const fs::path& folder, const fs::path& real) {
    if (!seen_.insert(real.string()).second) return;
    std::error_code error;
    std::vector<fs::directory_entry> entries(fs::directory_iterator(folder, error), {});
    if (error) throw std::system_error(error, "cannot read " + folder.string());
    std::ranges::sort(entries, {},
                      [](const auto& entry) -> auto& { return entry.path().native(); });
    for (const fs::directory_entry& entry : entries) {
      const std::string name = entry.path().filename();
      if (!entry.is_directory(error)) {
        if (name.starts_with('.') && name.ends_with(".tmp")) continue;
        entry.is_symlink(error) ? add_file(entry, real_path(entry)) : add_file(entry, real / name);
      } else if (!name.starts_with('.') && !fs::equivalent(entry, skipped_, error) &&
                 (linked_ == LinkedFolders::kRead || !entry.is_symlink(error))) {
        add_folder(entry, real_path(entry));
      }
    }
  }

  const fs::path& skipped_;
  LinkedFolders linked_;
  std::set<std::string> seen_;
};

bool is_digest(const std::string& name) {
  return name.size() >= 16 && name.find_first_not_of("0123456789abcdef") == std::string::npos;
}

bool is_raw_and_named(const fs::path& file, std::initializer_list<std::string_view> prefixes) {
  const std::string name = file.filename();
  return file.extension() != ".trace" &&
         std::ranges::any_of(prefixes, [&](auto prefix) { return name.starts_with(prefix); });
}

// Whether that line names something that a protocol may once have had.
bool names_part_of_protocol(std::string_view text, std::size_t line) {
  for (; line > 1 && text.find('\n') != std::string_view::npos; --line) {
    text.remove_prefix(text.find('\n') + 1);
  }
  const bool whole = text.find('\n') != std::string_view::npos;
  return whole && std::ranges::any_of(std::array{"protocol ", "option ", "timer "},
                                      [&](const char* word) { return text.starts_with(word); });
}

// Whether that line is the unfinished last one of a text that the tools have written.
bool breaks_off_in(std::string_view text, std::size_t line) {
  const auto whole_lines = static_cast<std::size_t>(std::ranges::count(text, '\n'));
  return line > whole_lines && trace::read_length(text) > 0;
}

Input raw_input(const fs::path& file, const Setting& setting, std::string_view bytes) {
  if (bytes.size() > fuzz::kMaxScheduleBytes) {
    throw std::runtime_error(fmt::format("{}: a raw input has at most {} bytes", file.string(),
                                         fuzz::kMaxScheduleBytes));
  }
  Input input{{setting, {}}, fuzz::decode_schedule(bytes), {}, is_artifact(file)};
  input.trace.file = file;
  return input;
}

}  // namespace

bool is_artifact(const fs::path& file) {
  return is_raw_and_named(file, {"crash-", "timeout-"}) || is_resource_artifact(file);
}

bool is_resource_artifact(const fs::path& file) {
  return is_raw_and_named(file, {"oom-", "leak-", "slow-unit-"});
}

std::vector<fs::path> list_files(const std::vector<fs::path>& paths, const fs::path& skipped,
                                 LinkedFolders linked) {
  Lister lister(skipped, linked);
  for (const fs::path& path : paths) lister.add(path);
  return std::move(lister.files);
}

Input load_input(const fs::path& file, const std::optional<Setting>& setting) {
  // A pipe might never end, and could not be read twice.
  if (std::error_code error; fs::is_other(file, error)) {
    throw std::runtime_error(file.string() + ": not a regular file");
  }
  trace::refuse_if_too_long(file);
  const std::string bytes = util::read_file(file, trace::kMaxTraceBytes);
  if (const auto flags = fuzz::setting_of(bytes)) {
    try {
      return raw_input(file, model::parse_setting(*flags), bytes);
    } catch (const model::SettingError& error) {
      throw StaleInput(fmt::format("{}:1: {}", file.string(), error.what()));
    }
  }
  const std::vector<sim::Violation> expected = trace::read_expectations(bytes);
  const std::string claim = expected.empty() ? "" : expected.front().property;
  try {
    return {trace::parse_trace(bytes, file), {}, claim, !claim.empty()};
  } catch (const trace::TraceError& error) {
    if (!claim.empty() && names_part_of_protocol(bytes, error.line())) {
      throw StaleInput(error.what());
    }
    if (!claim.empty() && breaks_off_in(bytes, error.line())) {
      throw StaleInput(
          fmt::format("{}:{}: the finding has lost its last lines", file.string(), error.line()));
    }
    if (!claim.empty() || (!is_artifact(file) && !is_digest(file.filename()))) throw;
  }
  if (setting) return raw_input(file, *setting, bytes);
  throw std::runtime_error(file.string() +
                           ": this raw input names no setting; give one with --protocol");
}

trace::Trace trace_of(const Input& input) {
  trace::Trace trace = input.trace;
  if (!input.schedule) return trace;
  sim::Simulator simulator(trace.setting);
  simulator.reset();
  fuzz::run(simulator, *input.schedule);
  simulator.conclude();
  trace.steps = simulator.steps();
  return trace;
}

}  // namespace phi::triage
