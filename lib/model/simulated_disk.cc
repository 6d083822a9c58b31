#include "phi/model/simulated_disk.h"

#include <algorithm>
#include <stdexcept>
#include <utility>

#include "phi/base/words.h"
#include "phi/core/codec.h"

namespace phi::model {
namespace {

void check_size(std::size_t offset, std::size_t bytes) {
  constexpr std::size_t kMax = SimulatedDisk::kMaxFileBytes;
  if (offset > kMax || bytes > kMax - offset) {
    throw std::length_error(base::concat("a simulated file holds ", kMax >> 20, " MiB at most"));
  }
}

void grow(std::string& contents, std::size_t size) {
  if (contents.size() < size) contents.resize(size);
}

}  // namespace

std::vector<std::string> SimulatedDisk::files() const {
  std::vector<std::string> names;
  names.reserve(directory_.size());
  for (const auto& [name, inode] : directory_) names.push_back(name);
  return names;
}

void SimulatedDisk::encode_outline(std::string& out) const {
  encode(files(), out);
  for (const Sync& sync : syncs_) encode(sync.token, out);
}

std::string SimulatedDisk::read(std::string_view file) const {
  ++reads_;
  const auto found = directory_.find(file);
  return found == directory_.end() ? "" : contents_[found->second].cached;
}

void SimulatedDisk::append(std::string_view file, std::string_view bytes) {
  const Inode inode = open(file);
  const std::size_t end = contents_[inode].cached.size();
  check_size(end, bytes.size());
  if (!bytes.empty()) make(Change::Kind::kWrite, inode, file, end, bytes);
}

void SimulatedDisk::write(std::string_view file, std::size_t offset, std::string_view bytes) {
  check_size(offset, bytes.size());
  const Inode inode = open(file);
  if (!bytes.empty()) make(Change::Kind::kWrite, inode, file, offset, bytes);
}

void SimulatedDisk::truncate(std::string_view file, std::size_t size) {
  check_size(size, 0);
  const Inode inode = open(file);
  if (size != contents_[inode].cached.size()) make(Change::Kind::kTruncate, inode, file, size);
}

void SimulatedDisk::rename(std::string_view from, std::string_view to) {
  make(Change::Kind::kRename, find(from), from, 0, to);
}

void SimulatedDisk::remove(std::string_view file) { make(Change::Kind::kRemove, find(file), file); }

void SimulatedDisk::sync(std::string_view file, int token) {
  const Inode inode = open(file);
  syncs_.push_back({token, inode, next_serial(), std::string(file)});
}

void SimulatedDisk::sync_directory(int token) {
  syncs_.push_back({token, kDirectory, next_serial(), "the directory"});
}

void SimulatedDisk::follow(const Setting& setting) {
  forgets_failed_changes_ = !setting.rules.posix_disk;
  is_ordered_ = setting.file_system == FileSystem::kOrdered || !setting.rules.posix_disk;
}

void SimulatedDisk::reset() {
  contents_.clear();
  directory_.clear();
  stored_directory_.clear();
  changes_.clear();
  syncs_.clear();
  writeback_ = 0;
  details_.clear();
}

SimulatedDisk::Inode SimulatedDisk::find(std::string_view file) const {
  const auto found = directory_.find(file);
  if (found == directory_.end()) {
    throw std::invalid_argument("the disk has no file " + base::quote(file));
  }
  return found->second;
}

SimulatedDisk::Inode SimulatedDisk::open(std::string_view file) {
  if (const auto found = directory_.find(file); found != directory_.end()) return found->second;
  const auto inode = static_cast<Inode>(contents_.size());
  contents_.emplace_back();
  make(Change::Kind::kCreate, inode, file);
  return inode;
}

// Serials begin again when nothing is pending, so that the checker meets equal disks again.
std::uint32_t SimulatedDisk::next_serial() const {
  return std::max(changes_.empty() ? 0 : changes_.back().serial + 1,
                  syncs_.empty() ? 0 : syncs_.back().before);
}

void SimulatedDisk::make(Change::Kind kind, Inode inode, std::string_view name, std::size_t offset,
                         std::string_view bytes) {
  changes_.push_back({kind, inode, next_serial(), offset, std::string(name), std::string(bytes)});
  apply(changes_.back(), directory_, contents_[inode].cached);
}

void SimulatedDisk::apply(const Change& change, Directory& directory, std::string& contents) {
  switch (change.kind) {
    case Change::Kind::kWrite:
      grow(contents, change.offset);
      contents.replace(change.offset, change.bytes.size(), change.bytes);
      break;
    case Change::Kind::kTruncate:
      contents.resize(change.offset);
      break;
    case Change::Kind::kCreate:
      directory[change.name] = change.inode;
      break;
    case Change::Kind::kRename:
      directory.erase(change.name);
      directory[change.bytes] = change.inode;
      break;
    case Change::Kind::kRemove:
      directory.erase(change.name);
      break;
  }
}

// Should a failed write arrive after all, it must not undo what has been stored since.
void SimulatedDisk::supersede(Change& failed, const Change& later) {
  const std::size_t begin = std::max(failed.offset, later.offset);
  if (later.kind == Change::Kind::kTruncate) {
    failed.bytes.resize(std::min(failed.bytes.size(), begin - failed.offset));
  }
  if (later.kind != Change::Kind::kWrite) return;
  const std::size_t end =
      std::min(failed.offset + failed.bytes.size(), later.offset + later.bytes.size());
  if (begin >= end) return;
  failed.bytes.replace(begin - failed.offset, end - begin, later.bytes, begin - later.offset,
                       end - begin);
}

void SimulatedDisk::store(const std::function<bool(const Change&)>& covered) {
  std::vector<Change*> failed;
  for (Change& change : changes_) {
    if (change.failed) failed.push_back(&change);
    if (change.failed || !covered(change)) continue;
    apply(change, stored_directory_, contents_[change.inode].stored);
    for (Change* older : failed) {
      if (older->inode == change.inode) supersede(*older, change);
    }
  }
  std::erase_if(changes_, [&](const Change& change) {
    return change.failed ? change.bytes.empty() : covered(change);
  });
}

int SimulatedDisk::finish_sync(std::size_t index, bool ok) {
  const Sync sync = std::move(syncs_[index]);
  syncs_.erase(syncs_.begin() + static_cast<std::ptrdiff_t>(index));
  std::uint32_t directory_before = sync.inode == kDirectory ? sync.before : 0;
  // Where the directory changes in order, the creation of a file takes all earlier changes with it.
  for (const Change& change : changes_) {
    if (is_ordered_ && change.kind == Change::Kind::kCreate && change.inode == sync.inode) {
      directory_before = change.serial + 1;
    }
  }
  const auto covered = [&](const Change& change) {
    return change.of_directory() ? ok && change.serial < directory_before
                                 : change.inode == sync.inode && change.serial < sync.before;
  };
  if (ok) {
    store(std::cref(covered));
  } else if (forgets_failed_changes_) {
    std::erase_if(changes_, covered);
  } else {
    for (Change& change : changes_) {
      change.failed |= change.kind == Change::Kind::kWrite && covered(change);
    }
  }
  return sync.token;
}

SimulatedDisk::Extent SimulatedDisk::extent_of(const Change& change) {
  return change.kind == Change::Kind::kWrite ? Extent{change.offset, change.bytes.size()}
                                             : Extent{};
}

std::vector<SimulatedDisk::Extent> SimulatedDisk::unsynced_changes() const {
  std::vector<Extent> extents(changes_.size());
  std::ranges::transform(changes_, extents.rbegin(), extent_of);
  return extents;
}

std::size_t SimulatedDisk::stored_bytes() const {
  std::size_t total = 0;
  for (const auto& [name, inode] : stored_directory_) total += contents_[inode].stored.size();
  return total;
}

SimulatedDisk::Byte SimulatedDisk::locate(std::size_t index) const {
  auto file = stored_directory_.begin();
  for (; index >= contents_[file->second].stored.size(); ++file) {
    index -= contents_[file->second].stored.size();
  }
  return {&*file, index};
}

void SimulatedDisk::corrupt(std::size_t index) {
  const auto [file, offset] = locate(index);
  auto& [cached, stored] = contents_[file->second];
  // A newer write hides the damage from reads.
  const bool shows = offset < cached.size() && cached[offset] == stored[offset];
  stored[offset] ^= 1;
  if (shows) cached[offset] ^= 1;
}

std::string SimulatedDisk::sync_text(std::size_t index) const { return syncs_[index].name; }

std::string SimulatedDisk::byte_text(std::size_t index) const {
  const auto [file, offset] = locate(index);
  return base::concat("byte ", offset, " of ", file->first);
}

}  // namespace phi::model
