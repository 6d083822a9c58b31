#include "phi/check/bounds.h"

#include <algorithm>
#include <utility>

#include "phi/check/plain/layout.h"
#include "phi/check/space.h"
#include "phi/model/simulated_disk.h"
#include "phi/model/writeback.h"

namespace phi::check {
namespace {

constexpr std::pair<const char*, BoundBit> kBoundsOfBudgets[] = {
    {"duplicates", kDuplicatesBound},  {"restarts", kRestartsBound},
    {"requests", kRequestsBound},      {"calls", kCallsBound},
    {"retries", kRetriesBound},        {"disk-errors", kDiskErrorsBound},
    {"corruptions", kCorruptionsBound}};

}  // namespace

std::vector<Bound> bounds_reached(unsigned bounds_hit, const Options& options) {
  std::vector<Bound> bounds;
  const auto add = [&](BoundBit bit, Bound bound) {
    if ((bounds_hit & bit) != 0) bounds.push_back(std::move(bound));
  };
  add(kWritesBound, {"writes", options.max_writes});
  add(kTimersBound, {"timers", options.max_timers});
  add(kSyncsBound, {"syncs", options.max_writes});
  add(kTimeBound, {"time", options.max_time});
  add(kTimeStepBound, {"time-step", options.time_step});
  add(kOffsetBound, {"clocks-ahead", 1});
  add(kPaceBound, {"pace-changes", 0});
  add(kUnsyncedBound, {"unsynced", model::Writeback::kFates});
  add(kTornBytesBound, {"torn-bytes", model::Writeback::kFirstParts - 1});
  for (const auto& [name, bit] : kBoundsOfBudgets) add(bit, {name, kBoundOfUnlimited});
  return bounds;
}

bool stands_for_budget(const Bound& bound) {
  return std::ranges::any_of(kBoundsOfBudgets,
                             [&](const auto& of_budget) { return bound.name == of_budget.first; });
}

}  // namespace phi::check
