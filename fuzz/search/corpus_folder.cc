#include "fuzz/search/corpus_folder.h"

#include <fmt/format.h>

#include <set>
#include <system_error>
#include <utility>

#include "fuzz/util/files.h"
#include "fuzz/util/hash.h"

namespace phi::fuzz {

CorpusFolder::CorpusFolder(std::filesystem::path folder, const Setting& setting)
    : folder_(std::move(folder)), setting_(model::to_flags(setting)) {
  if (folder_.empty()) return;
  simulator_ = std::make_unique<sim::Simulator>(setting);
  simulator_->monitor().watch(0);
  simulator_->conclude();
}

void CorpusFolder::for_each(const std::function<bool(const Schedule&)>& visit) const {
  if (folder_.empty()) return;
  std::set<std::filesystem::path> files;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(folder_)) {
    std::error_code vanished;
    const bool hidden = entry.path().filename().string().starts_with('.');
    if (!hidden && entry.is_regular_file(vanished)) files.insert(entry.path());
  }
  for (const std::filesystem::path& file : files) {
    std::string bytes;
    try {
      bytes = util::read_file(file, kMaxScheduleBytes);
    } catch (const std::system_error&) {
      continue;
    }
    if (!visit(decode_schedule(bytes))) return;
  }
}

void CorpusFolder::save(std::span<const sim::Step> steps) {
  if (folder_.empty()) return;
  save({0, choices_for(*simulator_, steps)});
}

void CorpusFolder::save(const Schedule& schedule) const {
  if (folder_.empty()) return;
  const std::string bytes = encode_schedule(schedule, setting_);
  util::write_file(folder_ / fmt::format("{:016x}", util::hash_bytes(bytes)), bytes);
}

}  // namespace phi::fuzz
