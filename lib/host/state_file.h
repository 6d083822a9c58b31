// The file `state` in a member's folder: whose folder it is, its clock, and the node's durable().
// It is replaced as a whole, so a crash leaves the old one or the new one.
#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "phi/core/fields.h"
#include "phi/core/process.h"
#include "phi/host/file.h"
#include "phi/host/options.h"

namespace phi::host {

class StateFile {
 public:
  // Locks the folder. Throws if it is in use, damaged or another member's.
  StateFile(const HostOptions& options, ProcessId self, std::size_t processes);

  // Whether some life of the member has stored anything.
  bool exists() const { return exists_; }
  const std::string& durable() const { return state_.durable; }
  std::chrono::steady_clock::time_point epoch() const;

  // Does nothing if the file holds that already.
  void store(std::string_view durable);

 private:
  struct State {
    ProcessId self;
    std::uint64_t processes = 0;
    // The monotonic clock begins anew with each boot, so the epoch is kept on the wall clock too.
    std::string boot;
    std::int64_t monotonic_epoch = 0;
    std::int64_t wall_epoch = 0;
    std::string durable;
    PHI_FIELDS(self, processes, boot, monotonic_epoch, wall_epoch, durable)
  };

  File folder_;
  State state_;
  bool exists_ = false;
  bool is_current_ = false;
};

}  // namespace phi::host
