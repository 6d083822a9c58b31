// A member's folder as a whole: who holds it, and whether it still has all its parts. A member that
// went on without one of them would forget what it has acknowledged.
#pragma once

#include <optional>
#include <string>

#include "phi/host/file.h"
#include "phi/host/options.h"

namespace phi::host {

class MemberFolder {
 public:
  static constexpr const char* kState = "state";
  static constexpr const char* kDisk = "disk";
  static constexpr const char* kSeals = "seals";

  // Makes it if need be, and locks it. Throws std::runtime_error if it is in use.
  explicit MemberFolder(const HostOptions& options);

  const File& files() const { return folder_; }
  // Nothing for a new member. Throws if it is gone, though there are signs of an earlier life.
  std::optional<File> find_state() const;
  // Leaves such signs, once the first state is safe.
  void note_life() const;
  // For a member with an earlier life. Throws if its node's disk is gone, or if it has no disk but
  // the folder holds files of one.
  void check_disk(bool has_disk) const;

 private:
  bool holds_files_of_a_disk() const;
  bool has_seals() const;

  File folder_;
  File lock_;
};

}  // namespace phi::host
