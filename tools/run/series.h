// What lasts from one hosted instance to the next: how far the run has got, and which kills are due.
#pragma once

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <string>

#include "phi/base/random.h"
#include "tools/run/desk.h"
#include "tools/run/run.h"
#include "tools/run/signals.h"

namespace phi::run {

struct Series {
  const Setting& setting;
  Options options;
  Signals signals = {};
  base::Random random{options.seed};
  Clock::time_point start = Clock::now();
  // For the members' folders, if they need any.
  std::string folder = {};
  std::chrono::nanoseconds tick = {};
  Summary summary = {};

  double seconds() const { return std::chrono::duration<double>(Clock::now() - start).count(); }
  // On a busy machine the last kills may need a little longer.
  bool is_out_of_time() const {
    constexpr double kOvertime = 2;
    return options.seconds &&
           seconds() >= *options.seconds + (summary.killed < options.kills ? kOvertime : 0);
  }
  bool is_over() const {
    return summary.interrupted || is_out_of_time() || summary.instances == options.instances;
  }

  // Each kill has an equal share of the run, and comes at a random point of the first half of that.
  // `part` is how much of the present instance is done.
  bool is_kill_due(double part) const {
    if (summary.killed == options.kills) return false;
    const double by_time = options.seconds ? seconds() / *options.seconds : 0;
    const double by_count = options.instances ? (static_cast<double>(summary.instances) + part) /
                                                    static_cast<double>(*options.instances)
                                              : 0;
    const auto lot = static_cast<double>(base::mix(options.seed, summary.killed) % 1024) / 2048;
    return std::max(by_time, by_count) * static_cast<double>(options.kills) >=
           static_cast<double>(summary.killed) + lot;
  }

  void report() {
    summary.seconds = seconds();
    summary.interrupted = !signals.nap({}) || summary.interrupted;
    if (options.on_progress) options.on_progress(summary);
  }
};

}  // namespace phi::run
