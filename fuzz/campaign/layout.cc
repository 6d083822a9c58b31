#include "fuzz/campaign/layout.h"

#include <fmt/format.h>

#include <stdexcept>
#include <system_error>
#include <vector>

#include "fuzz/util/files.h"
#include "fuzz/util/hash.h"
#include "phi/base/words.h"

namespace phi::campaign {
namespace {

constexpr std::size_t kMaxProgressBytes = std::size_t{1} << 20;

template <class Number>
bool read_number(std::string_view text, Number& into) {
  const auto number = base::parse_number<Number>(text);
  if (number) into = *number;
  return number.has_value();
}

bool read_sample(std::string_view text, Sample& sample) {
  const std::vector<std::string_view> words = base::split(text, " ");
  return words.size() == 3 && read_number(words[0], sample.time) &&
         read_number(words[1], sample.runs) && read_number(words[2], sample.states);
}

bool read_line(std::string_view line, TargetState& target) {
  const std::string_view key = line.substr(0, line.find(' '));
  const std::string_view value = line.substr(std::min(key.size() + 1, line.size()));
  if (key == "runs") return read_number(value, target.runs);
  if (key == "turns") return read_number(value, target.slices);
  if (key == "seconds") return read_number(value, target.seconds);
  if (key == "states") return read_number(value, target.states);
  if (key == "corpus") return read_number(value, target.corpus_files);
  if (key == "freshness") return read_number(value, target.freshness);
  if (key == "grew") return read_number(value, target.grew_at);
  if (key == "sample") return read_sample(value, target.history.emplace_back());
  if (key == "setting") {
    target.setting = value;
  } else if (key == "label") {
    target.label = value;
  } else if (key == "known") {
    target.known.emplace_back(value);
  } else if (key == "named") {
    target.named = true;
  } else {
    return false;
  }
  return true;
}

std::string_view advice(const std::filesystem::path& damaged) {
  if (damaged.filename() != "progress") return "delete this file, and name the setting again";
  return std::filesystem::exists(damaged.parent_path() / "setting")
             ? "without this file the setting keeps its corpus, and counts from zero"
             : "delete this file and name the setting again: it keeps its corpus, and counts from "
               "zero";
}

}  // namespace

std::string marker_text() { return fmt::format("format {}\n", kFormat); }

void check_format(const std::filesystem::path& folder) {
  if (!is_campaign(folder)) {
    throw std::runtime_error(
        fmt::format("{} is no campaign's folder: it has no file {}", folder.string(), kMarkerName));
  }
  const std::string text = util::read_file(folder / kMarkerName, kMaxProgressBytes);
  if (text == marker_text()) return;
  throw std::runtime_error(fmt::format("{}:1: this release reads format {}, not {}",
                                       (folder / kMarkerName).string(), kFormat,
                                       base::quote(text.substr(0, text.find('\n')))));
}

std::string target_id(std::string_view setting) {
  return fmt::format("{:012x}", util::hash_bytes(setting) >> 16);
}

std::filesystem::path outboxes_folder(const std::filesystem::path& folder) {
  return folder / "outboxes";
}

std::filesystem::path targets_folder(const std::filesystem::path& folder) {
  return folder / "targets";
}

std::filesystem::path target_folder(const std::filesystem::path& folder, std::string_view setting) {
  return targets_folder(folder) /
         fmt::format("{}-{}", setting.substr(0, setting.find(' ')), target_id(setting));
}

std::string progress_text(const TargetState& target) {
  std::string text = fmt::format(
      "setting {}\nlabel {}\nruns {}\nturns {}\nseconds {}\nstates {}\ncorpus {}\nfreshness {}\n"
      "grew {}\n{}",
      target.setting, target.label, target.runs, target.slices, target.seconds, target.states,
      target.corpus_files, target.freshness, target.grew_at, target.named ? "named\n" : "");
  for (const std::string& property : target.known) text += fmt::format("known {}\n", property);
  for (const Sample& sample : target.history) {
    text += fmt::format("sample {} {} {}\n", sample.time, sample.runs, sample.states);
  }
  return text;
}

TargetState read_progress(const std::filesystem::path& file) {
  const std::string text = util::read_file(file, kMaxProgressBytes);
  const auto damaged = [&](std::size_t line, const std::string& cause) {
    return std::runtime_error(
        fmt::format("{}:{}: {}; {}", file.string(), line, cause, advice(file)));
  };
  TargetState target;
  std::size_t number = 0;
  for (const std::string_view line : base::split(text, "\n")) {
    ++number;
    if (!read_line(line, target))
      throw damaged(number, "cannot make sense of " + base::quote(line));
  }
  if (target.setting.empty()) throw damaged(1, "it names no setting");
  // The samples come last, and each time slice leaves one.
  if (!text.ends_with('\n') || text.find("\ngrew ") == std::string::npos ||
      (target.slices > 0 && target.history.empty())) {
    throw damaged(number, "it has lost its last lines");
  }
  return target;
}

std::optional<TargetState> read_target(const std::filesystem::path& own) {
  const auto read = [&](const char* name) -> std::optional<TargetState> {
    if (std::error_code absent; !std::filesystem::exists(own / name, absent)) return std::nullopt;
    return read_progress(own / name);
  };
  std::optional<TargetState> target = read("progress");
  return target ? target : read("setting");
}

void check_settings_are_kept(const std::filesystem::path& folder) {
  std::error_code absent;
  for (const auto& entry : std::filesystem::directory_iterator(targets_folder(folder), absent)) {
    const std::filesystem::directory_iterator corpus(entry.path() / "corpus", absent);
    if (begin(corpus) == end(corpus) || read_target(entry)) continue;
    throw std::runtime_error(
        fmt::format("{} is missing, so its setting and what is known of it are lost; name them "
                    "again, or delete that folder",
                    (entry.path() / "progress").string()));
  }
}

}  // namespace phi::campaign
