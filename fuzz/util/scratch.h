#pragma once

#include <filesystem>

#include "phi/host/descriptor.h"

namespace phi::util {

// A private folder under TMPDIR that goes with this object. If the process is killed, the next
// Scratch that this user makes there removes it. The folder is in use while a file beside it is
// locked: NFS shows the lock of a file to other machines, but not that of a folder.
class Scratch {
 public:
  Scratch();
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;
  ~Scratch();

  const std::filesystem::path& path() const { return path_; }

 private:
  std::filesystem::path path_;
  host::Descriptor lock_;
};

}  // namespace phi::util
