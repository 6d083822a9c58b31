// What a member stores so that its clock goes on through a restart, and never goes back.
//
// Within one boot, that is when its clock was 0 by BootClock. Across a boot only the wall clock can
// tell how much time has passed, so the same moment is kept by that too, and is moved whenever the
// wall clock is set. Only a step while the member is down can then reach now().
#pragma once

#include <chrono>
#include <cstdint>
#include <string>

#include "phi/core/fields.h"
#include "phi/host/clock.h"

namespace phi::host {

// All are in nanoseconds.
struct ClockAnchor {
  // The longer this is, the fewer stores it takes, and the longer a restart may have to wait.
  static constexpr std::chrono::nanoseconds kReserve = std::chrono::seconds(2);

  std::string boot;
  std::int64_t boot_zero = 0;
  std::int64_t wall_zero = 0;
  // Nothing that the member has stored or sent rests on a later reading of its clock.
  std::int64_t ceiling = -std::chrono::nanoseconds(std::chrono::years(100)).count();
  PHI_FIELDS(boot, boot_zero, wall_zero, ceiling)

  BootClock::time_point zero() const {
    return BootClock::time_point(std::chrono::nanoseconds(boot_zero));
  }

  // For a new life. It may wait up to kReserve. Throws std::runtime_error, which names `folder`, if
  // it needs the wall clock and that has gone back.
  void resume(const std::string& folder);
  // Whether the wall clock has been set since the last renew().
  bool is_adrift() const;
  bool covers(BootClock::time_point time) const { return (time - zero()).count() <= ceiling; }
  // Before each store.
  void renew();
};

}  // namespace phi::host
