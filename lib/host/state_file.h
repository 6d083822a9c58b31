// The file `state` in a member's folder: whose folder it is, its clock, and the node's durable().
// It is replaced as a whole, so a crash leaves the old one or the new one.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "phi/core/fields.h"
#include "phi/core/process.h"
#include "phi/host/clock.h"
#include "phi/host/clock_anchor.h"
#include "phi/host/member_folder.h"
#include "phi/host/options.h"

namespace phi::host {

class StateFile {
 public:
  struct Owner {
    ProcessId self;
    std::size_t processes = 0;
    std::string node_type;
    bool has_disk = false;
  };

  // Locks the folder. Throws if it is in use, damaged or another's. A new member's clock was 0 at
  // `zero`.
  StateFile(const HostOptions& options, const Owner& owner, BootClock::time_point zero);

  // For one who only looks at a member's folder.
  static std::optional<std::string> read_durable(const std::string& folder);

  // Whether some life of the member has stored anything.
  bool exists() const { return exists_; }
  const std::string& durable() const { return state_.durable; }
  BootClock::time_point zero() const { return state_.clock.zero(); }

  // `time` is the last that the node has seen. Does nothing if the file covers both already.
  void store(std::string_view durable, BootClock::time_point time);
  // Stores the clock again if somebody has set the wall clock.
  void follow_wall_clock();

 private:
  struct State {
    ProcessId self;
    std::uint64_t processes = 0;
    std::int64_t tick = 0;
    ClockAnchor clock;
    std::string node_type;
    std::string durable;
    PHI_FIELDS(self, processes, tick, clock, node_type, durable)
  };

  static State read(const File& file);
  void check_owner(const HostOptions& options, const Owner& owner) const;
  void write();

  MemberFolder folder_;
  State state_;
  bool exists_ = false;
  bool is_current_ = false;
};

}  // namespace phi::host
