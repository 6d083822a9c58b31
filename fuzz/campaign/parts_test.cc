#include <gtest/gtest.h>

#include <algorithm>
#include <set>

#include "fuzz/campaign/corpus.h"
#include "fuzz/campaign/layout.h"
#include "fuzz/campaign/scheduler.h"
#include "fuzz/campaign/store.h"
#include "fuzz/campaign/targets.h"
#include "fuzz/triage/test_folder.h"
#include "fuzz/util/files.h"
#include "phi/base/random.h"

namespace phi::campaign {
namespace {

std::vector<CorpusInput> random_entries(base::Random& random) {
  std::vector<CorpusInput> entries(40);
  for (CorpusInput& entry : entries) {
    std::set<std::uint64_t> states;
    for (unsigned left = random.below(8U); left > 0; --left) states.insert(random.below(60U));
    entry.states.assign(states.begin(), states.end());
    entry.held = random.one_in(8);
  }
  return entries;
}

std::vector<CorpusInput> chosen(const std::vector<CorpusInput>& entries, std::size_t limit) {
  const std::vector<bool> kept = choose(entries, limit);
  std::vector<CorpusInput> result;
  for (std::size_t i = 0; i < entries.size(); ++i) {
    if (kept[i]) result.push_back(entries[i]);
  }
  return result;
}

TEST(Pruning, LosesNoStateAndKeepsNothingSuperfluous) {
  base::Random random(1);
  for (int round = 0; round < 50; ++round) {
    const std::vector<CorpusInput> all = random_entries(random);
    const std::vector<CorpusInput> kept = chosen(all, all.size());
    ASSERT_EQ(count_states(kept), count_states(all));
    for (std::size_t i = 0; i < kept.size(); ++i) {
      std::vector<CorpusInput> fewer = kept;
      fewer.erase(fewer.begin() + static_cast<std::ptrdiff_t>(i));
      ASSERT_LT(count_states(fewer), count_states(all));
    }
  }
}

TEST(Pruning, AtTheLimitStillLosesNoStateThatWasHeld) {
  base::Random random(2);
  for (int round = 0; round < 50; ++round) {
    std::vector<CorpusInput> entries = random_entries(random);
    const auto limit =
        static_cast<std::size_t>(std::ranges::count(entries, true, &CorpusInput::held) + 2);
    std::vector<CorpusInput> kept = chosen(entries, limit);
    ASSERT_LE(kept.size(), limit);
    const std::size_t states = count_states(kept);
    std::ranges::copy_if(entries, std::back_inserter(kept), &CorpusInput::held);
    ASSERT_EQ(count_states(kept), states);
  }
}

TEST(Scheduling, FavoursATargetThatFindsNewStatesAndStarvesNone) {
  std::vector<TargetState> targets(2);
  Scheduler scheduler(2);
  for (int slice = 0; slice < 900; ++slice) {
    const std::size_t i = scheduler.next(targets);
    scheduler.charge(i, targets[i], 1);
    add_slice(targets[i], {slice, 1, 1, i == 1 ? targets[i].states + 1 : 1, 1});
  }
  EXPECT_NEAR(targets[0].seconds, 100, 20);
  EXPECT_NEAR(targets[1].seconds, 800, 20);
}

TEST(Progress, ATargetWithAFullCorpusStaysFreshWhileItFindsStates) {
  TargetState target;
  for (int slice = 0; slice < 50; ++slice) add_slice(target, {slice, 1, 1, 9, 5, true});
  EXPECT_EQ(target.freshness, 1);
  EXPECT_EQ(target.grew_at, 49);
}

TEST(Progress, WeeksOfItStaySmallAndAreReadBack) {
  TargetState target;
  target.setting = "gossip --processes 3";
  target.label = "gossip n=3";
  target.known = {"once"};
  target.named = true;
  for (std::uint64_t slice = 1; slice <= 3000; ++slice)
    add_slice(target, {600L * static_cast<long>(slice), 10, 0.1, slice, 5});
  ASSERT_EQ(target.history.size(), kMaxSamples);
  EXPECT_EQ(target.history.front(), (Sample{600, 10, 1}));
  EXPECT_EQ(target.history.back(), (Sample{1'800'000, 30'000, 3000}));
  const Sample middle = target.history[kMaxSamples / 2];
  EXPECT_NEAR(static_cast<double>(middle.states), 1500, 600);
  const auto file = triage::test_folder() / "progress";
  util::write_file(file, progress_text(target));
  EXPECT_EQ(read_progress(file), target);
  util::write_file(file, progress_text(target) + "runs many\n");
  EXPECT_THROW(read_progress(file), std::runtime_error);
}

TEST(Progress, IsSummedOverTargets) {
  CampaignState state;
  state.targets.resize(2);
  state.targets[0].history = {{1, 10, 1}, {3, 30, 2}};
  state.targets[1].history = {{2, 5, 7}};
  EXPECT_EQ(state.history(), (std::vector<Sample>{{1, 10, 1}, {2, 15, 8}, {3, 35, 9}}));
  EXPECT_EQ(state.history(2), (std::vector<Sample>{{1, 10, 1}, {3, 35, 9}}));
}

TEST(Targets, ShardsCoverAllAndNoneIsEmpty) {
  std::vector<Target> targets(5);
  for (std::size_t i = 0; i < 5; ++i) targets[i].setting.processes = i;
  for (std::size_t count = 1; count <= 12; ++count) {
    std::multiset<std::size_t> seen;
    for (std::size_t index = 0; index < count; ++index) {
      ASSERT_FALSE(shard(targets, index, count).empty());
      for (const Target& target : shard(targets, index, count))
        seen.insert(target.setting.processes);
    }
    EXPECT_EQ(seen.size(), std::max<std::size_t>(count, 5));
    for (std::size_t i = 0; i < 5; ++i) EXPECT_TRUE(seen.contains(i));
  }
}

TEST(Targets, ABadLineIsNamed) {
  const auto file = triage::test_folder() / "settings";
  const std::string good =
      "# Mine\r\n\r\ngossip\t--processes 4 : once  # sadly\r\nfaulty : none\r\n";
  util::write_file(file, good);
  EXPECT_EQ(read_targets(file).size(), 2);
  util::write_file(file, good + "gossip : twice");
  try {
    read_targets(file);
    FAIL();
  } catch (const std::invalid_argument& error) {
    EXPECT_TRUE(std::string(error.what()).starts_with(file.string() + ":5: ")) << error.what();
  }
}

}  // namespace
}  // namespace phi::campaign
