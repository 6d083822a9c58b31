#include "tools/run/hosted.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <filesystem>
#include <stdexcept>

#include "fuzz/util/scratch.h"
#include "phi/host/file.h"
#include "phi/model/spec.h"
#include "tools/run/instance.h"

namespace phi::run {
namespace {

using std::chrono::milliseconds;
using std::chrono::nanoseconds;

constexpr double kDefaultSeconds = 5;
constexpr milliseconds kShortestTick{1};
constexpr milliseconds kLongestFittedTick{256};

// A tick must be long beside a sync, or timers would fire before any answer could be stored.
nanoseconds fit_tick(const std::string& folder, const model::Traits& traits) {
  const host::File file = host::File::folder(folder, true).find_or_create("probe");
  std::array<nanoseconds, 5> times{};
  for (std::size_t i = 0; i < times.size(); ++i) {
    const Clock::time_point start = Clock::now();
    file.write(i, "x");
    file.sync();
    times[i] = Clock::now() - start;
  }
  std::ranges::sort(times);
  // Each change of durable() takes two syncs, and such a protocol may wait just a tick for several.
  const int syncs = traits.has_disk ? 2 : 16;
  return std::max(kShortestTick, std::chrono::ceil<milliseconds>(syncs * times[times.size() / 2]));
}

void check_kills(const Setting& setting, const Options& options) {
  if (options.kills == 0 || setting.spec->traits.restarts) return;
  const std::size_t each =
      std::min(setting.faults, (ProcessSet::all(setting.processes) & setting.crashable).size());
  if (each > 0 && (!options.instances || (options.kills - 1) / each < *options.instances)) return;
  throw std::invalid_argument(
      fmt::format("cannot kill {} processes: {} cannot restart, and an instance may lose {}",
                  options.kills, setting.spec->name, each));
}

}  // namespace

Summary run_on_hosts(const Setting& setting, const Options& options) {
  const model::Spec& spec = *setting.spec;
  if (spec.traits.is_transition_system) {
    throw std::invalid_argument(spec.name + " is a transition system, and has no processes to run");
  }
  if (!spec.unportable_type.empty()) {
    throw std::invalid_argument(fmt::format(
        "{} cannot run in real processes: its messages and its durable state must be read back "
        "from bytes, and {} cannot be. Give that a default constructor and PHI_FIELDS(...), with "
        "no pointer, view, bit-field or constant among them, or specialise phi::Codec",
        spec.name, spec.unportable_type));
  }
  check_kills(setting, options);

  Series series{setting, options};
  if (!options.instances && !options.seconds) series.options.seconds = kDefaultSeconds;
  std::optional<util::Scratch> scratch;
  if (spec.traits.restarts || spec.traits.has_disk) {
    series.folder = scratch.emplace().path() / "members";
  }
  // In many protocols, all members talk to all within a tick.
  const auto crowd =
      static_cast<int>(std::max<std::size_t>(setting.processes * setting.processes / 12, 1));
  const nanoseconds fitted =
      scratch && options.syncs ? fit_tick(scratch->path(), spec.traits) : kShortestTick;
  series.tick = options.tick.value_or(std::max<nanoseconds>(fitted, crowd * kShortestTick));
  do {
    if (spec.traits.has_timers || spec.uses_clock()) series.summary.tick = series.tick;
    const bool was_too_fast = run_instance(series);
    if (was_too_fast && !options.tick && series.tick < kLongestFittedTick) series.tick *= 2;
    if (scratch) std::filesystem::remove_all(series.folder);
    series.report();
  } while (!series.is_over());
  return std::move(series.summary);
}

}  // namespace phi::run
