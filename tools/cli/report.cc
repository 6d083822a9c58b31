#include "tools/report/report.h"

#include <fmt/format.h>
#include <sys/stat.h>

#include <algorithm>
#include <array>
#include <optional>
#include <set>
#include <stdexcept>
#include <utility>

#include "fuzz/util/files.h"
#include "phi/base/words.h"
#include "tools/cli/command.h"
#include "tools/console/output.h"
#include "tools/report/formats.h"

namespace phi::cli {
namespace {

namespace fs = std::filesystem;

// Mermaid's default maxTextSize.
constexpr std::size_t kLongestMermaid = 50'000;

struct Format {
  std::string_view name;
  // Null for the format that has a file for each run.
  std::string (*write)(const report::Report&);
  bool needs_a_run;
};

constexpr std::array<Format, 6> kFormats = {{
    {"html", report::to_html, false},
    {"mermaid", report::to_mermaid, true},
    {"shiviz", report::to_shiviz, true},
    {"itf", nullptr, true},
    {"junit", report::to_junit, false},
    {"sarif", report::to_sarif, false},
}};

// run.itf.json, run-2.itf.json, and so on.
fs::path numbered(const fs::path& file, std::size_t index) {
  if (index == 0) return file;
  std::string name = file.filename().string();
  name.insert(std::min(name.find('.', 1), name.size()), fmt::format("-{}", index + 1));
  return file.parent_path() / name;
}

// What fs::equivalent compares, or nothing for a missing file, a pipe or a device.
std::optional<std::pair<dev_t, ino_t>> identity(const fs::path& file) {
  struct stat status{};
  if (stat(file.c_str(), &status) != 0 || fs::is_other(file)) return std::nullopt;
  return std::pair(status.st_dev, status.st_ino);
}

void refuse_to_replace_inputs(const report::Report& found, const std::vector<fs::path>& outputs) {
  std::set<std::optional<std::pair<dev_t, ino_t>>> inputs;
  for (const report::Run& run : found.runs) inputs.insert(identity(run.trace.file));
  for (const report::BadFile& bad : found.bad_files) inputs.insert(identity(bad.file));
  inputs.erase(std::nullopt);
  for (const fs::path& file : outputs) {
    if (!inputs.contains(identity(file))) continue;
    throw std::invalid_argument("--out would replace " + file.string() + ", which is an input");
  }
}

class ReportCommand : public Command {
 public:
  void declare(Arguments& arguments) override {
    arguments.add("PATH", paths_, "Traces, folders of traces, or campaigns", Arguments::kRequired);
    const std::string names = "html (the default), mermaid, shiviz, itf, junit or sarif";
    arguments.add("--format", "FORMAT", names, Arguments::kOptional, false,
                  [this, names](const std::string& name) {
                    format_ = std::ranges::find(kFormats, name, &Format::name);
                    if (format_ != kFormats.end()) return;
                    throw std::invalid_argument(base::quote(name) + " is not one of " + names);
                  });
    arguments.add("--out", out_, "The file to write", Arguments::kRequired);
  }

  Status run() override {
    catch_interrupts();
    const report::Report found = report::gather(paths_);
    Json unreadable = Json::array();
    for (const report::BadFile& bad : found.bad_files) {
      if (!bad.skipped) print_error(bad.error);
      unreadable.push_back({{"file", bad.file}, {"error", bad.error}});
    }
    if (found.other_files > 0) {
      say(fmt::format("Passed over {} not named *.trace; triage makes traces of raw inputs.",
                      count_of(found.other_files, "file")));
    }
    const bool only_bad = !found.bad_files.empty() && found.campaigns.empty();
    if (found.runs.empty() && (only_bad || format_->needs_a_run)) {
      if (!interrupted())
        throw std::runtime_error("there is no trace that replays, so nothing is written");
    } else {
      write_all(found);
    }
    const auto failing = std::ranges::count_if(
        found.runs, [](const report::Run& run) { return !run.findings.empty(); });
    if (interrupted())
      say(written_.empty() ? "Interrupted, so nothing is written." : "Interrupted.");
    if (!written_.empty())
      say(fmt::format(
          "Wrote {}{}: {}, {} with a violation{}", out_.string(),
          written_.size() > 1 ? " to " + written_.back() : "", count_of(found.runs.size(), "trace"),
          failing,
          unreadable.empty() ? "" : "; " + count_of(unreadable.size(), "file") + " not read"));
    if (wants_json()) {
      print_json({{"files", written_},
                  {"traces", found.runs.size()},
                  {"failing", failing},
                  {"passed_over", found.other_files},
                  {"unreadable", unreadable},
                  {"interrupted", interrupted()}});
    }
    return interrupted() ? kInconclusive : kNothingViolated;
  }

 private:
  void write_all(const report::Report& found) {
    std::vector<fs::path> files(format_->write != nullptr ? 1 : found.runs.size());
    for (std::size_t i = 0; i < files.size(); ++i) files[i] = numbered(out_, i);
    refuse_to_replace_inputs(found, files);
    if (format_->write != nullptr) return write(out_, format_->write(found));
    for (std::size_t i = 0; i < files.size(); ++i) {
      write(files[i], report::to_itf(found, found.runs[i]));
    }
    if (const fs::path next = numbered(out_, files.size()); fs::exists(next)) {
      say(next.string() + " and any after it are no part of this report.");
    }
  }

  void write(const fs::path& file, const std::string& text) {
    util::write_file(file, text);
    written_.push_back(file.string());
    if (format_->name == "mermaid" && text.size() > kLongestMermaid) {
      say(fmt::format("Mermaid draws this only with its maxTextSize raised to {}.", text.size()));
    }
  }

  std::vector<std::string> paths_;
  const Format* format_ = kFormats.begin();
  fs::path out_;
  std::vector<std::string> written_;
};

PHI_COMMAND(ReportCommand, "report", "Draw traces as a page, or write them for other tools");

}  // namespace
}  // namespace phi::cli
