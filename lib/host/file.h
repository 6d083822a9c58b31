// An open file or folder. Failures throw std::system_error, which names it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "phi/host/descriptor.h"

namespace phi::host {

class File {
 public:
  // Makes it, and those above it, if need be. With `syncs`, its whole path is then on the disk.
  static File folder(const std::string& path, bool syncs);

  const std::string& path() const { return path_; }
  // Of a folder, that too. It does nothing where syncs are off.
  void sync() const;

  // Of a folder.
  std::vector<std::string> names() const;
  bool has(const std::string& name) const;
  // Makes it if need be, and syncs this folder.
  File subfolder(const std::string& name) const;
  std::optional<File> find(const std::string& name) const;
  File find_or_create(const std::string& name) const;
  void rename(const std::string& from, const std::string& to) const;
  void remove(const std::string& name) const;
  // False if another on this machine holds the lock. The kernel drops it when its holder dies.
  bool lock_folder() const;

  // Of a file.
  // The same, but over NFS it excludes other machines too.
  bool lock_file() const;
  std::string read() const;
  // After a failed sync, Linux keeps pages that never reached the disk as if they had. This has the
  // next read go to the disk.
  void sync_and_forget() const;
  void write(std::size_t offset, std::string_view bytes) const;
  void truncate(std::size_t size) const;
  void set_syncs(bool syncs) { syncs_ = syncs; }
  // For its errors, after a rename.
  void set_path(std::string path) { path_ = std::move(path); }

 private:
  File(int descriptor, std::string path, bool syncs)
      : descriptor_(descriptor), path_(std::move(path)), syncs_(syncs) {}
  void sync_path() const;

  Descriptor descriptor_;
  std::string path_;
  bool syncs_;
};

}  // namespace phi::host
