// The machine's clocks, as a host uses them.
#pragma once

#include <chrono>
#include <cstdint>
#include <string>

namespace phi::host {

// For waits, which is all that a transport needs.
using Clock = std::chrono::steady_clock;

// For now() and timers. Unlike Clock it goes on while the machine is suspended, as the clocks of
// the other members do.
struct BootClock {
  // NOLINTBEGIN(readability-identifier-naming): the standard's names
  using duration = std::chrono::nanoseconds;
  using rep = duration::rep;
  using period = duration::period;
  using time_point = std::chrono::time_point<BootClock>;
  static constexpr bool is_steady = true;
  // NOLINTEND(readability-identifier-naming)

  static time_point now();
};

// How far the other two clocks are ahead of BootClock. That changes with a suspend for the first,
// and for the second when somebody sets it.
std::chrono::nanoseconds steady_clock_lead();
std::chrono::nanoseconds wall_clock_lead();

// Differs for each boot. Empty if the system does not tell.
std::string boot_id();

// So many ticks, or a century if that is less, so that a deadline cannot overflow.
std::chrono::nanoseconds span_of(std::uint64_t ticks, std::chrono::nanoseconds tick);

}  // namespace phi::host
