#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace phi {

// A node's own folder of files. Reads see every change at once, but a change is safe from a crash
// only after a sync has covered it. docs/stores.md says what a crash can do to the others.
class Disk {
 public:
  virtual ~Disk() = default;

  // In the order of their names.
  virtual std::vector<std::string> files() const = 0;
  // A file that does not exist reads as empty.
  virtual std::string read(std::string_view file) const = 0;

  // These three create the file if need be. A gap is filled with zeros.
  virtual void append(std::string_view file, std::string_view bytes) = 0;
  virtual void write(std::string_view file, std::size_t offset, std::string_view bytes) = 0;
  virtual void truncate(std::string_view file, std::size_t size) = 0;
  // Replaces `to`, as one step. These two throw std::invalid_argument if there is no such file.
  virtual void rename(std::string_view from, std::string_view to) = 0;
  virtual void remove(std::string_view file) = 0;

  // These ask for one call of on_sync with `token`. Other events, and other syncs, may come first.
  // This one covers the changes to the file's contents so far, but not its name,
  virtual void sync(std::string_view file, int token) = 0;
  // and this one all creations, renames and removals so far.
  virtual void sync_directory(int token) = 0;

 protected:
  Disk() = default;
  Disk(const Disk&) = default;
  Disk& operator=(const Disk&) = default;
};

}  // namespace phi
