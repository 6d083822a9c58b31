#include "phi/sim/crash_plans.h"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <set>
#include <string>
#include <utility>

#include "phi/core/codec.h"
#include "phi/model/simulated_disk.h"

namespace phi::sim {
namespace {

using Extent = model::SimulatedDisk::Extent;
using Fate = model::Writeback::Fate;

constexpr std::size_t kMaxCombinations = 4096;
// Beyond the combinations, so many of the newest changes are varied one at a time.
constexpr std::uint32_t kMaxVaried = 16;

std::uint32_t piece_count(const Extent& write) {
  return static_cast<std::uint32_t>(
      std::min<std::size_t>(write.pieces(), model::Writeback::kPieces));
}

std::set<std::uint32_t> places_to_tear(const Extent& write) {
  const auto size = static_cast<std::uint32_t>(
      std::min<std::size_t>(write.size, model::Writeback::kMaxFirstPart));
  std::set<std::uint32_t> places;
  for (std::uint32_t i = 0; i < std::min(size, model::Writeback::kFirstParts); ++i)
    places.insert(i);
  if (size > 0) places.insert({size / 2, size - 1});
  return places;
}

// All but the plain loss of the change.
std::vector<model::Writeback> fates_of(std::uint32_t newer, const Extent& change) {
  std::vector<model::Writeback> fates = {model::Writeback::change(newer, Fate::kKeep)};
  for (const std::uint32_t place : places_to_tear(change)) {
    fates.push_back(model::Writeback::change(newer, Fate::kCut, place));
    fates.push_back(model::Writeback::change(newer, Fate::kTear, place));
  }
  const std::uint32_t pieces = piece_count(change);
  for (std::uint32_t i = 0; pieces > 1 && i < std::min(pieces, model::Writeback::kFirstParts);
       ++i) {
    fates.push_back(model::Writeback::pieces(newer, i, i));
  }
  if (pieces > 2) {
    fates.push_back(model::Writeback::pieces(newer, 0, pieces - 2));
    fates.push_back(model::Writeback::pieces(newer, 1, pieces - 2));
  }
  return fates;
}

class Lister {
 public:
  explicit Lister(const model::SimulatedDisk& disk)
      : disk_(disk), changes_(disk.unsynced_changes()) {
    is_new({});
  }

  CrashPlans list() && {
    std::size_t combinations = 1;
    for (const Extent& change : changes_) {
      result_.too_long_a_write |=
          change.size > model::Writeback::kFirstParts || change.pieces() > 1;
      if (fates_.size() == kMaxVaried) break;
      fates_.push_back(fates_of(static_cast<std::uint32_t>(fates_.size()), change));
      combinations = std::min(combinations * (1 + fates_.back().size()), kMaxCombinations + 1);
    }
    result_.too_many_changes = combinations > kMaxCombinations;
    add_deaths_of_the_process();
    result_.too_many_changes ? vary_one_at_a_time() : combine_all();
    return std::move(result_);
  }

 private:
  bool is_new(const model::CrashPlan& plan) {
    model::SimulatedDisk after = disk_;
    for (const model::Writeback step : plan) after.plan(step);
    after.crash();
    return seen_.insert(to_bytes(after)).second;
  }
  void add(model::CrashPlan plan) {
    if (is_new(plan)) result_.plans.push_back(plan);
    plan.push_back(model::Writeback::garbage(0));
    if (is_new(plan)) result_.plans.push_back(std::move(plan));
  }

  void add_deaths_of_the_process() {
    std::uint32_t unwritten = 0;
    for (const Extent& change : changes_) {
      const auto size = static_cast<std::uint32_t>(std::max<std::size_t>(change.size, 1));
      if (size > model::Writeback::kMaxAmount - unwritten) return;
      add({model::Writeback::cache(unwritten)});
      for (const std::uint32_t place : places_to_tear(change)) {
        add({model::Writeback::cache(unwritten + size - place)});
      }
      unwritten += size;
    }
  }

  void combine_all() {
    std::vector<model::CrashPlan> plans = {{}};
    for (const std::vector<model::Writeback>& fates : fates_) {
      for (std::size_t i = 0, known = plans.size(); i < known; ++i) {
        for (const model::Writeback fate : fates) {
          model::CrashPlan longer = plans[i];
          longer.push_back(fate);
          plans.push_back(std::move(longer));
        }
      }
    }
    for (model::CrashPlan& plan : plans) add(std::move(plan));
  }

  void vary_one_at_a_time() {
    for (std::uint32_t kept = 0; kept < 1U << std::min(changes_.size(), model::Writeback::kFates);
         ++kept) {
      model::Writeback all;
      for (std::uint32_t i = 0; i < model::Writeback::kFates; ++i)
        all.bits |= (kept >> i & 1) << 2 * i;
      add({all});
      for (std::uint32_t newer = 0; newer < fates_.size(); ++newer) {
        add({all, model::Writeback::change(newer, Fate::kLose)});
        // To lose all is no step of a plan.
        for (const model::Writeback fate : fates_[newer])
          kept == 0 ? add({fate}) : add({all, fate});
      }
    }
  }

  const model::SimulatedDisk& disk_;
  std::vector<Extent> changes_;
  std::vector<std::vector<model::Writeback>> fates_;
  std::set<std::string> seen_;
  CrashPlans result_;
};

// Headers and trailers are where the length of a part matters most.
std::uint32_t draw_place(std::size_t size, base::Random& random) {
  const auto places =
      static_cast<std::uint32_t>(std::clamp<std::size_t>(size, 1, model::Writeback::kMaxFirstPart));
  const std::uint32_t near = random.below(std::min(places, 16U));
  return random.one_in(2) ? random.below(places) : random.one_in(2) ? near : places - 1 - near;
}

model::Writeback draw_fate(std::uint32_t newer, const Extent& change, base::Random& random) {
  if (change.pieces() > 1 && random.one_in(2)) {
    const std::uint32_t first = random.one_in(4) ? 0 : random.below(piece_count(change));
    const std::uint32_t more = random.one_in(2) ? 0 : random.below(piece_count(change) - first);
    return model::Writeback::pieces(newer, first, first + more);
  }
  const auto fate = static_cast<Fate>(random.below(change.size == 0 ? 2U : 4U));
  return model::Writeback::change(newer, fate,
                                  fate >= Fate::kCut ? draw_place(change.size, random) : 0);
}

}  // namespace

CrashPlans list_crash_plans(const model::SimulatedDisk& disk) { return Lister(disk).list(); }

model::CrashPlan draw_crash_plan(const model::SimulatedDisk& disk, bool ahead,
                                 base::Random& random) {
  std::vector<Extent> changes = disk.unsynced_changes();
  for (std::size_t guessed = ahead ? 1 + random.below(4U) : 0; guessed > 0; --guessed) {
    changes.insert(changes.begin(), {0, std::size_t{16} << random.below(10U)});
  }
  if (changes.empty()) return {};
  changes.resize(std::min<std::size_t>(changes.size(), model::Writeback::kChanges));
  const auto count = static_cast<std::uint32_t>(changes.size());
  if (random.one_in(4)) {
    std::size_t unwritten = 0;
    const std::uint32_t lost = random.one_in(2) ? 0 : random.below(count);
    for (std::uint32_t i = 0; i < lost; ++i) unwritten += std::max<std::size_t>(changes[i].size, 1);
    if (random.one_in(4)) unwritten += draw_place(changes[lost].size, random);
    return {model::Writeback::cache(static_cast<std::uint32_t>(
        std::min<std::size_t>(unwritten, model::Writeback::kMaxAmount)))};
  }
  model::CrashPlan plan;
  if (!random.one_in(3)) plan.push_back(model::Writeback::all(Fate::kKeep));
  // Either each change has a fate of its own, or a few have, and then mostly the newest.
  const bool each = count <= kMaxVaried && random.one_in(3);
  for (std::uint32_t left = each ? count : random.below(3U) + (plan.empty() ? 1 : 0); left > 0;
       --left) {
    const std::uint32_t among = random.one_in(2) ? count : std::min(count, 2U);
    const std::uint32_t newer = each ? left - 1 : random.below(among);
    plan.push_back(draw_fate(newer, changes[newer], random));
  }
  if (random.one_in(3)) plan.push_back(model::Writeback::garbage(random.below(1000U)));
  return plan;
}

}  // namespace phi::sim
