#include "phi/model/simulated_disk.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <stdexcept>
#include <utility>

#include "phi/base/words.h"

namespace phi::sim {
namespace {

using Fate = Writeback::Fate;

void check_size(std::size_t offset, std::size_t bytes) {
  constexpr std::size_t kMax = SimulatedDisk::kMaxFileBytes;
  if (offset > kMax || bytes > kMax - offset) {
    throw std::length_error(fmt::format("a simulated file holds {} MiB at most", kMax >> 20));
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

std::string SimulatedDisk::read(std::string_view file) const {
  const auto found = directory_.find(file);
  return found == directory_.end() ? "" : contents_[found->second].cached;
}

void SimulatedDisk::append(std::string_view file, std::string_view bytes) {
  const Inode inode = open(file);
  write(file, contents_[inode].cached.size(), bytes);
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

void SimulatedDisk::reset() {
  contents_.clear();
  directory_.clear();
  stored_directory_.clear();
  changes_.clear();
  syncs_.clear();
  writeback_ = 0;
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
      grow(contents, change.offset + change.bytes.size());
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

int SimulatedDisk::finish_sync(std::size_t index, bool ok) {
  const Sync sync = std::move(syncs_[index]);
  syncs_.erase(syncs_.begin() + static_cast<std::ptrdiff_t>(index));
  // The directory changes in order, so the creation of a file takes all earlier changes with it.
  std::uint32_t directory_before = sync.inode == kDirectory ? sync.before : 0;
  for (const Change& change : changes_) {
    if (change.kind == Change::Kind::kCreate && change.inode == sync.inode) {
      directory_before = change.serial + 1;
    }
  }
  const auto covered = [&](const Change& change) {
    return change.of_directory() ? ok && change.serial < directory_before
                                 : change.inode == sync.inode && change.serial < sync.before;
  };
  for (const Change& change : changes_) {
    if (ok && covered(change)) apply(change, stored_directory_, contents_[change.inode].stored);
  }
  std::erase_if(changes_, covered);
  return sync.token;
}

std::size_t SimulatedDisk::longest_unsynced_write() const {
  std::size_t longest = 0;
  for (const Change& change : changes_) {
    if (change.kind == Change::Kind::kWrite) longest = std::max(longest, change.bytes.size());
  }
  return longest;
}

std::vector<std::uint32_t> SimulatedDisk::prefixes() const {
  std::vector<std::uint32_t> ends;
  std::size_t end = 0;
  for (const Change& change : changes_) {
    end += change.kind == Change::Kind::kWrite ? change.bytes.size() : 1;
    ends.push_back(static_cast<std::uint32_t>(end));
  }
  return ends;
}

std::vector<Writeback> SimulatedDisk::writebacks() const {
  std::vector<Writeback> plans = {{}};
  for (std::size_t newer = 0; newer < std::min(changes_.size(), Writeback::kFates); ++newer) {
    const bool may_tear = newer + 1 == Writeback::kFates ||
                          changes_[changes_.size() - 1 - newer].kind == Change::Kind::kWrite;
    for (std::size_t i = 0, known = plans.size(); i < known; ++i) {
      for (std::uint32_t fate = 1; fate < (may_tear ? 4U : 2U); ++fate) {
        plans.push_back({plans[i].bits | fate << 2 * newer});
      }
    }
  }
  const std::size_t parts = std::min<std::size_t>(longest_unsynced_write(), Writeback::kFirstParts);
  for (std::size_t i = 0, known = plans.size(); i < known; ++i) {
    for (std::uint32_t bytes = 0; plans[i].tears() && bytes < parts; ++bytes) {
      plans.push_back(plans[i].with_first_part(bytes));
    }
  }
  plans.erase(plans.begin());
  return plans;
}

// Only a write can arrive in part, and a change to the directory needs all those before it.
std::vector<Fate> SimulatedDisk::fates() const {
  std::vector<Fate> result;
  if (const auto kept = writeback().prefix()) {
    std::uint32_t begin = 0;
    for (const std::uint32_t end : prefixes()) {
      result.push_back(end <= *kept ? Fate::kKeep : begin < *kept ? Fate::kCut : Fate::kLose);
      begin = end;
    }
    return result;
  }
  bool directory_is_whole = true;
  for (const Change& change : changes_) {
    Fate fate = writeback().fate(changes_.size() - 1 - result.size());
    if (change.kind != Change::Kind::kWrite && fate != Fate::kLose) fate = Fate::kKeep;
    if (change.of_directory()) {
      directory_is_whole = directory_is_whole && fate == Fate::kKeep;
      if (!directory_is_whole) fate = Fate::kLose;
    }
    result.push_back(fate);
  }
  return result;
}

std::size_t SimulatedDisk::first_part(std::size_t index) const {
  const std::size_t size = changes_[index].bytes.size();
  if (const auto kept = writeback().prefix()) return *kept + size - prefixes()[index];
  const auto wanted = writeback().first_part();
  return wanted ? std::min<std::size_t>(*wanted, size - 1) : size / 2;
}

void SimulatedDisk::crash() {
  const std::vector<Fate> of_change = fates();
  for (std::size_t i = 0; i < changes_.size(); ++i) {
    Change& change = changes_[i];
    std::string& stored = contents_[change.inode].stored;
    if (of_change[i] == Fate::kLose) continue;
    if (of_change[i] == Fate::kTear) grow(stored, change.offset + change.bytes.size());
    if (of_change[i] != Fate::kKeep) change.bytes.resize(first_part(i));
    apply(change, stored_directory_, stored);
  }
  std::vector<Contents> survivors;
  for (auto& [name, inode] : stored_directory_) {
    survivors.push_back({contents_[inode].stored, contents_[inode].stored});
    inode = static_cast<Inode>(survivors.size() - 1);
  }
  contents_ = std::move(survivors);
  directory_ = stored_directory_;
  changes_.clear();
  syncs_.clear();
  writeback_ = 0;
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
  return fmt::format("byte {} of {}", offset, file->first);
}

std::string SimulatedDisk::crash_text() const {
  const std::vector<Fate> of_change = fates();
  std::vector<std::string> parts;
  for (std::size_t i = 0; i < changes_.size(); ++i) {
    const Change& change = changes_[i];
    const std::array what = {
        fmt::format("the {} bytes at {} in {}", change.bytes.size(), change.offset, change.name),
        fmt::format("the truncation of {} to {} bytes", change.name, change.offset),
        "the creation of " + change.name,
        fmt::format("the renaming of {} to {}", change.name, change.bytes),
        "the removal of " + change.name};
    std::string verb = of_change[i] == Fate::kLose ? "loses " : "keeps ";
    if (of_change[i] >= Fate::kCut) verb += fmt::format("only {} of ", first_part(i));
    parts.push_back(verb + what[static_cast<std::size_t>(change.kind)] +
                    (of_change[i] == Fate::kTear ? ", but the full length" : ""));
  }
  return base::join(parts, ", and ");
}

}  // namespace phi::sim
