// Writing to a campaign's folder. Every file appears whole or not at all, so a kill or a full disk
// needs no repair, and all that belongs to a target is written under that target's lock.
#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>

#include "fuzz/campaign/state.h"
#include "phi/host/descriptor.h"

namespace phi::campaign {

// Makes `folder` a campaign's, or checks that it is one. Throws std::runtime_error.
void open_folder(const std::filesystem::path& folder);

// One target's part of the folder, locked for as long as this lives. The lock is POSIX's, which NFS
// passes between machines and which dies with its process. A process may hold only one a target.
// Failures throw std::system_error.
class LockedTarget {
 public:
  // Waits for the lock, and removes what a killed writer has left.
  LockedTarget(std::filesystem::path folder, std::string setting);

  // If nothing has been written yet, the result has only the setting.
  TargetState read() const;
  // These three are on the disk when they return.
  void write(const TargetState& target) const;
  // Keeps a second copy of what a user chose: see read_target().
  void write_setting(const TargetState& target) const;
  void write_finding(const std::filesystem::path& file, std::string_view text) const;

 private:
  std::filesystem::path folder_;
  std::string setting_;
  host::Descriptor lock_;
};

struct SliceTotals {
  std::int64_t time = 0;
  std::uint64_t runs = 0;
  double seconds = 0;
  // These two describe the corpus after the time slice.
  std::uint64_t states = 0;
  std::uint64_t corpus_files = 0;
  // It found states that a full corpus had no room for.
  bool overflowed = false;
};

inline constexpr std::size_t kMaxSamples = 256;

void add_slice(TargetState& target, const SliceTotals& slice);

}  // namespace phi::campaign
