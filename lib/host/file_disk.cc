#include "phi/host/file_disk.h"

#include <algorithm>
#include <ranges>
#include <stdexcept>
#include <utility>

#include "phi/core/text.h"

namespace phi::host {

std::vector<std::string> FileDisk::files() const {
  const auto names = std::views::keys(sizes_);
  return {names.begin(), names.end()};
}

std::string FileDisk::read(std::string_view file) const {
  if (!sizes_.contains(file)) return {};
  // Follows the file back through its renames, to its creation or to what is written out.
  std::string name(file);
  std::vector<const Change*> edits;
  auto change = changes_.rbegin();
  for (; change != changes_.rend(); ++change) {
    if (change->kind == Change::Kind::kRename && change->bytes == name) name = change->name;
    if (change->name != name) continue;
    if (change->kind == Change::Kind::kCreate) break;
    edits.push_back(&*change);
  }
  std::string contents = change == changes_.rend() ? real_.read(name) : "";
  for (const Change* edit : std::views::reverse(edits)) {
    if (edit->kind == Change::Kind::kTruncate) contents.resize(edit->offset);
    if (edit->kind != Change::Kind::kWrite) continue;
    contents.resize(std::max(contents.size(), edit->offset + edit->bytes.size()));
    contents.replace(edit->offset, edit->bytes.size(), edit->bytes);
  }
  return contents;
}

void FileDisk::append(std::string_view file, std::string_view bytes) {
  write(file, open(file), bytes);
}

void FileDisk::write(std::string_view file, std::size_t offset, std::string_view bytes) {
  std::size_t& size = open(file);
  if (bytes.empty()) return;
  size = std::max(size, offset + bytes.size());
  // A run of appends costs one system call.
  if (Change* last = changes_.empty() ? nullptr : &changes_.back();
      last != nullptr && last->kind == Change::Kind::kWrite && last->name == file &&
      last->offset + last->bytes.size() == offset) {
    last->bytes += bytes;
    waiting_bytes_ += bytes.size();
  } else {
    note({Change::Kind::kWrite, std::string(file), offset, std::string(bytes)});
  }
}

void FileDisk::truncate(std::string_view file, std::size_t size) {
  if (std::exchange(open(file), size) != size) {
    note({Change::Kind::kTruncate, std::string(file), size});
  }
}

void FileDisk::rename(std::string_view from, std::string_view to) {
  const std::size_t size = unlink(from);
  sizes_.insert_or_assign(std::string(to), size);
  note({Change::Kind::kRename, std::string(from), 0, std::string(to)});
}

void FileDisk::remove(std::string_view file) {
  unlink(file);
  note({Change::Kind::kRemove, std::string(file)});
}

void FileDisk::sync(std::string_view file, int token) {
  open(file);
  note({Change::Kind::kSync, std::string(file)});
  tokens_.push_back(token);
}

void FileDisk::sync_directory(int token) { tokens_.push_back(token); }

std::size_t& FileDisk::open(std::string_view file) {
  if (const auto found = sizes_.find(file); found != sizes_.end()) return found->second;
  note({Change::Kind::kCreate, std::string(file)});
  return sizes_[std::string(file)];
}

std::size_t FileDisk::unlink(std::string_view file) {
  const auto found = sizes_.find(file);
  if (found == sizes_.end()) {
    throw std::invalid_argument("the disk has no file " + to_text(std::string(file)));
  }
  return sizes_.extract(found).mapped();
}

void FileDisk::note(Change change) {
  waiting_bytes_ += sizeof change + change.bytes.size();
  changes_.push_back(std::move(change));
}

std::vector<int> FileDisk::write_back() {
  for (const Change& change : changes_) {
    switch (change.kind) {
      case Change::Kind::kCreate:
        real_.create(change.name);
        break;
      case Change::Kind::kWrite:
        real_.write(change.name, change.offset, change.bytes);
        break;
      case Change::Kind::kTruncate:
        real_.truncate(change.name, change.offset);
        break;
      case Change::Kind::kRename:
        real_.rename(change.name, change.bytes);
        break;
      case Change::Kind::kRemove:
        real_.remove(change.name);
        break;
      case Change::Kind::kSync:
        real_.mark_for_sync(change.name);
        break;
    }
  }
  changes_.clear();
  waiting_bytes_ = 0;
  if (!tokens_.empty()) real_.sync();
  return std::exchange(tokens_, {});
}

}  // namespace phi::host
