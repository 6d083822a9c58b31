#include "fuzz/campaign/store.h"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <stdexcept>
#include <system_error>
#include <tuple>
#include <utility>

#include "fuzz/campaign/layout.h"
#include "fuzz/util/files.h"

namespace phi::campaign {
namespace {

namespace fs = std::filesystem;

// How much of a target's freshness is due to its latest slice.
constexpr double kLatestSlice = 0.3;

void make_folder(const fs::path& folder) {
  std::error_code error;
  fs::create_directories(folder, error);
  if (error) util::fail_to("make the folder", folder, error.value());
}

// Unlike util::write_file, this waits for the disk before it renames: only then does a network file
// system say that it is full, and only so does the file outlast a power cut.
void write_durably(const fs::path& file, std::string_view text) {
  const fs::path temporary = util::temporary_for(file);
  const host::Descriptor out(
      open(temporary.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666));
  if (out.get() < 0) util::fail_to("write", file, errno);
  if (!out.write_all(text) || fsync(out.get()) != 0 ||
      rename(temporary.c_str(), file.c_str()) != 0) {
    const int cause = errno;
    unlink(temporary.c_str());
    util::fail_to("write", file, cause);
  }
  fsync(host::Descriptor(open(file.parent_path().c_str(), O_RDONLY | O_CLOEXEC)).get());
}

void remove_leftovers(const fs::path& folder, std::string_view part_of_name) {
  std::error_code error;
  for (const auto& entry : fs::directory_iterator(folder, error)) {
    const std::string name = entry.path().filename();
    if (name.starts_with('.') && name.ends_with(".tmp") &&
        name.find(part_of_name) != std::string::npos) {
      fs::remove(entry.path(), error);
    }
  }
}

// Drops the sample whose neighbours are nearest in time, which spreads the rest evenly.
void thin(std::vector<Sample>& history) {
  const auto gap = [&](std::size_t i) { return history[i + 1].time - history[i - 1].time; };
  std::size_t closest = 1;
  for (std::size_t i = 2; i + 1 < history.size(); ++i) {
    if (gap(i) < gap(closest)) closest = i;
  }
  history.erase(history.begin() + static_cast<std::ptrdiff_t>(closest));
}

}  // namespace

void open_folder(const fs::path& folder) {
  make_folder(folder);
  // The marker is written first, so it is looked for last: another campaign may be starting too.
  const bool in_use = fs::exists(targets_folder(folder)) || fs::exists(findings_folder(folder));
  if (!is_campaign(folder) && !in_use) write_durably(folder / kMarkerName, marker_text());
  check_format(folder);
  make_folder(findings_folder(folder));
}

LockedTarget::LockedTarget(fs::path folder, std::string setting)
    : folder_(std::move(folder)), setting_(std::move(setting)) {
  const fs::path own = target_folder(folder_, setting_);
  make_folder(own / "corpus");
  lock_ = host::Descriptor(open((own / "lock").c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666));
  if (lock_.get() < 0 || !lock_.lock()) util::fail_to("lock", own / "lock", errno);
  remove_leftovers(own, "");
  remove_leftovers(own / "corpus", "");
  remove_leftovers(findings_folder(folder_), target_id(setting_));
}

TargetState LockedTarget::read() const {
  TargetState target = read_target(target_folder(folder_, setting_)).value_or(TargetState());
  target.setting = setting_;
  return target;
}

void LockedTarget::write(const TargetState& target) const {
  write_durably(target_folder(folder_, setting_) / "progress", progress_text(target));
}

void LockedTarget::write_setting(const TargetState& target) const {
  const fs::path file = target_folder(folder_, setting_) / "setting";
  TargetState chosen;
  std::tie(chosen.setting, chosen.label, chosen.known, chosen.named) =
      std::tie(target.setting, target.label, target.known, target.named);
  const std::string text = progress_text(chosen);
  std::error_code absent;
  if (fs::file_size(file, absent) == text.size() && util::read_file(file, text.size()) == text)
    return;
  write_durably(file, text);
}

void LockedTarget::write_finding(const fs::path& file, std::string_view text) const {
  make_folder(findings_folder(folder_));
  write_durably(file, text);
}

void add_slice(TargetState& target, const SliceTotals& slice) {
  std::vector<Sample>& history = target.history;
  // The clocks of several machines differ.
  const std::int64_t time =
      history.empty() ? slice.time : std::max(slice.time, history.back().time);
  const bool grew = slice.states > target.states || slice.overflowed;
  if (grew) target.grew_at = time;
  target.freshness += kLatestSlice * ((grew ? 1 : 0) - target.freshness);
  if (target.freshness < 1e-3) target.freshness = 0;
  target.runs += slice.runs;
  target.slices += 1;
  target.seconds += slice.seconds;
  target.states = slice.states;
  target.corpus_files = slice.corpus_files;
  if (!history.empty() && history.back().time == time) history.pop_back();
  history.push_back({time, target.runs, target.states});
  while (history.size() > kMaxSamples) thin(history);
}

}  // namespace phi::campaign
