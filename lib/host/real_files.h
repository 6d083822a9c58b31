// The files of a node's disk as the operating system has them, in the subfolder `disk`.
//
// A node cannot tell damage to what it has synced from the torn tail that any crash may leave. So
// after each sync, the file `seals` notes each file's length and checksum, and the next life checks
// them. That note is not synced itself: an older one is still true, since a seal is taken back, and
// that is synced, before anything under it changes. Where the contents cannot be sealed, a seal of
// no bytes still says that the file exists.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "phi/core/fields.h"
#include "phi/host/file.h"
#include "phi/host/options.h"

namespace phi::host {

// Of the first bytes of a file.
struct Seal {
  std::uint64_t size = 0;
  std::uint64_t checksum = 0;
  PHI_FIELDS(size, checksum)
};

class RealFiles {
 public:
  // Throws if a seal is broken. All that it finds is synced, since the node will rely on it.
  explicit RealFiles(const HostOptions& options);

  // The contents of each file, for one who only looks at a member's folder.
  static std::map<std::string, std::string> read_all(const HostOptions& options);

  std::map<std::string, std::size_t, std::less<>> sizes() const;
  // Empty if there is no such file.
  std::string read(const std::string& name) const;

  void create(const std::string& name);
  void write(const std::string& name, std::size_t offset, std::string_view bytes);
  void truncate(const std::string& name, std::size_t size);
  void rename(const std::string& from, const std::string& to);
  void remove(const std::string& name);

  // Has the next sync() cover that file, whatever its name is by then.
  void mark_for_sync(const std::string& name) { files_.at(name).wants_sync = true; }
  // Always covers the directory too.
  void sync();

 private:
  struct Open {
    File file;
    std::size_t size = 0;
    // None once the file has been overwritten, since the whole of it would have to be read again.
    std::optional<std::uint64_t> checksum;
    // Of what is synced.
    std::optional<Seal> seal = {};
    bool wants_sync = false;
  };

  RealFiles(const File& member, bool syncs);

  // Returns whether any covers some bytes.
  bool check_seals() const;
  void write_seals();
  void unseal(const std::vector<std::string>& names);
  void unseal_contents(Open& open);
  void take_back_seals();
  void before_directory_changes();
  void sync_directory();

  bool syncs_;
  // It is made first, so that the sync of the folder's name covers its name too.
  File seals_;
  File folder_;
  std::string last_seals_;
  std::map<std::string, Open> files_;
  bool directory_is_synced_ = false;
};

}  // namespace phi::host
