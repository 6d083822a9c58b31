#include "phi/host/clock.h"

#include <ctime>
#include <fstream>

namespace phi::host {
namespace {

using std::chrono::nanoseconds;

nanoseconds read_clock(clockid_t clock) {
  timespec time{};
  clock_gettime(clock, &time);
  return std::chrono::seconds(time.tv_sec) + nanoseconds(time.tv_nsec);
}

// The thread may lose the processor between two readings, so the closest of a few pairs counts.
nanoseconds lead_of(clockid_t clock) {
  constexpr std::chrono::microseconds kCloseEnough{20};
  nanoseconds lead{};
  nanoseconds closest = nanoseconds::max();
  for (int attempt = 0; attempt < 8 && closest > kCloseEnough; ++attempt) {
    const nanoseconds before = read_clock(CLOCK_BOOTTIME);
    const nanoseconds other = read_clock(clock);
    const nanoseconds gap = read_clock(CLOCK_BOOTTIME) - before;
    if (gap >= closest) continue;
    closest = gap;
    lead = other - (before + gap / 2);
  }
  return lead;
}

}  // namespace

BootClock::time_point BootClock::now() { return time_point(read_clock(CLOCK_BOOTTIME)); }

nanoseconds steady_clock_lead() { return lead_of(CLOCK_MONOTONIC); }

nanoseconds wall_clock_lead() { return lead_of(CLOCK_REALTIME); }

std::string boot_id() {
  std::string id;
  std::ifstream("/proc/sys/kernel/random/boot_id") >> id;
  return id;
}

nanoseconds span_of(std::uint64_t ticks, nanoseconds tick) {
  constexpr nanoseconds kCentury = std::chrono::years(100);
  if (ticks > static_cast<std::uint64_t>(kCentury / tick)) return kCentury;
  return static_cast<std::int64_t>(ticks) * tick;
}

}  // namespace phi::host
