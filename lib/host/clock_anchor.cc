#include "phi/host/clock_anchor.h"

#include <algorithm>
#include <stdexcept>
#include <thread>

namespace phi::host {

void ClockAnchor::resume(const std::string& folder) {
  using std::chrono::nanoseconds;
  const auto reading = [&] { return BootClock::now() - zero(); };
  const nanoseconds last_stored = nanoseconds(ceiling) - kReserve;
  const std::string present = boot_id();
  // A container can have a BootClock of its own under the same id.
  if (!present.empty() && present == boot && reading() >= last_stored) return;
  boot = present;
  boot_zero = wall_zero - wall_clock_lead().count();
  // The two clocks are compared to within this.
  constexpr std::chrono::milliseconds kSlack{10};
  if (const nanoseconds behind = last_stored - reading(); behind > kSlack) {
    throw std::runtime_error(
        folder + ": the wall clock is at least " +
        std::to_string(std::chrono::ceil<std::chrono::seconds>(behind).count()) +
        " s behind this member's last life, so the time since then is unknown. Set the clock, and "
        "start the member again");
  }
  std::this_thread::sleep_for(nanoseconds(ceiling) - reading());
}

bool ClockAnchor::is_adrift() const {
  const std::chrono::nanoseconds step(boot_zero + wall_clock_lead().count() - wall_zero);
  return std::chrono::abs(step) > std::chrono::milliseconds(1);
}

void ClockAnchor::renew() {
  wall_zero = boot_zero + wall_clock_lead().count();
  ceiling = std::max<std::int64_t>(ceiling, (BootClock::now() - zero() + kReserve).count());
}

}  // namespace phi::host
