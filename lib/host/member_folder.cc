#include "phi/host/member_folder.h"

#include <stdexcept>

#include "phi/host/record.h"

namespace phi::host {
namespace {

constexpr const char* kLock = "lock";
constexpr const char* kStarted = "started";

}  // namespace

MemberFolder::MemberFolder(const HostOptions& options)
    : folder_(File::folder(options.folder, options.syncs)), lock_(folder_.find_or_create(kLock)) {
  // Only a file's lock reaches other machines, and only the folder's outlasts that file's removal.
  if (!folder_.lock_folder() || !lock_.lock_file()) {
    throw std::runtime_error(options.folder + ": a running member has this folder");
  }
}

bool MemberFolder::holds_files_of_a_disk() const {
  return folder_.has(kDisk) && !File::folder(folder_.path() + "/" + kDisk, false).names().empty();
}

bool MemberFolder::has_seals() const {
  const std::optional<File> seals = folder_.find(kSeals);
  return seals && !seals->read().empty();
}

std::optional<File> MemberFolder::find_state() const {
  std::optional<File> state = folder_.find(kState);
  if (state) return state;
  // The host writes to the disk only after it has stored the first state.
  if (folder_.has(kStarted) || !lock_.read().empty() || holds_files_of_a_disk() || has_seals()) {
    throw damage(folder_.path() + "/" + kState, "it is gone");
  }
  return std::nullopt;
}

void MemberFolder::note_life() const {
  folder_.find_or_create(kStarted);
  lock_.write(0, "started\n");
}

void MemberFolder::check_disk(bool has_disk) const {
  if (!has_disk && holds_files_of_a_disk()) {
    throw std::runtime_error(folder_.path() +
                             ": this is the folder of a node with a disk, and this node has none");
  }
  for (const char* part : {kDisk, kSeals}) {
    if (has_disk && !folder_.has(part)) throw damage(folder_.path() + "/" + part, "it is gone");
  }
}

}  // namespace phi::host
