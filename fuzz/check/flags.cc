#include "phi/check/flags.h"

#include <fmt/format.h>

#include <algorithm>

namespace phi::check {
namespace {

// check() refuses what is too large, and says what the range is.
std::uint32_t narrowed(std::uint64_t number) {
  return static_cast<std::uint32_t>(std::min<std::uint64_t>(number, kUnlimited));
}

}  // namespace

void declare_options(base::Arguments& arguments, Options& options) {
  const auto add_bound = [&](const char* name, const std::string& help, auto& bound) {
    arguments.add(name, "N", help, base::Arguments::kOptional, false, [&](const std::string& text) {
      bound = narrowed(base::Arguments::whole_number(text));
    });
  };
  arguments.add("--property", options.properties, "Judge only this; may be repeated");
  arguments.flag("--safety", options.safety,
                 "Leave out what must happen eventually, to reach far further");
  add_bound("--max-crashes", "Let fewer processes crash than --faults allows", options.max_crashes);
  add_bound("--max-writes",
            fmt::format("Cut a run off where a process would write more (default: {})",
                        options.max_writes),
            options.max_writes);
  add_bound("--max-timers",
            fmt::format("Cut a run off where more of its timers would fire (default: {})",
                        options.max_timers),
            options.max_timers);
  arguments.add_limit("--max-time", "With a clock: cut a run off after this many ticks",
                      [&](std::uint64_t ticks) { options.max_time = narrowed(ticks); });
  arguments.add_limit("--time-step", "With a clock: let time pass this many ticks at once",
                      [&](std::uint64_t ticks) { options.time_step = narrowed(ticks); });
  arguments.add_limit("--max-states", "Stop at this many states",
                      [&](std::uint64_t states) { options.max_states = states; });
  arguments.add_seconds("Stop after this long", [&](double most) { options.max_seconds = most; });
}

}  // namespace phi::check
