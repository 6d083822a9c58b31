#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <string>
#include <vector>

#include "fuzz/search/search.h"
#include "fuzz/zoo/common/bugs.h"
#include "phi/model/setting.h"
#include "phi/sim/fair.h"
#include "phi/trace/moves.h"
#include "phi/trace/replay.h"

namespace phi::zoo {
namespace {

// The settings of the ids, with the fault off. tools/bench/zoo_sound.sh searches them for longer.
constexpr std::array kSoundSettings = {"raft",
                                       "raft --option pre-vote=on",
                                       "raft --processes 5 --option pre-vote=on",
                                       "raft --processes 5",
                                       "paxos",
                                       "paxos --processes 4",
                                       "paxos --processes 5",
                                       "vr",
                                       "vr --processes 4",
                                       "vrr",
                                       "vrr --processes 5",
                                       "abd",
                                       "zab",
                                       "zab --processes 5",
                                       "isr",
                                       "readq",
                                       "2pc",
                                       "3pc",
                                       "rb",
                                       "kv",
                                       "kv --processes 4"};

Setting setting_of(const Exhibit& exhibit) {
  return model::resolve(
      {std::string(exhibit.protocol()), {}, {}, {{"bug", std::string(exhibit.id)}}});
}

// The same size and ordinary options. The budgets are the protocol's defaults for those.
Setting without_fault(const Setting& faulty) {
  model::SettingRequest request{faulty.spec->name, faulty.processes, faulty.faults, {}};
  request.options.insert(faulty.options.begin(), faulty.options.end());
  request.options["bug"] = "none";
  return model::resolve(request);
}

// Takes those steps of the trace that the setting allows, and goes on fairly.
model::PropertyMask violated_in(const Setting& setting, const trace::Trace& trace) {
  sim::Simulator original(trace.setting);
  const std::vector<sim::Step> steps = trace::effective_steps(trace, original);
  const std::vector<trace::Move> moves = trace::MovePlayer(original).record(steps);
  sim::Simulator simulator(setting);
  trace::MovePlayer(simulator).play(moves);
  base::Random random(1);
  sim::settle(simulator, random);
  return simulator.conclude();
}

class Fault : public testing::TestWithParam<Exhibit> {
 protected:
  static trace::Trace witness() {
    return trace::read_trace("corpus/zoo/" + std::string(GetParam().id) + ".trace");
  }
};

TEST_P(Fault, WitnessViolatesItsProperty) {
  const trace::Trace trace = witness();
  EXPECT_EQ(model::label(trace.setting), model::label(setting_of(GetParam())));
  EXPECT_NE(trace::replay(trace).find(GetParam().breaks), nullptr);
}

TEST_P(Fault, WitnessIsHarmlessWithTheFaultOff) {
  const trace::Trace trace = witness();
  EXPECT_NE(violated_in(trace.setting, trace), 0U);
  EXPECT_EQ(violated_in(without_fault(trace.setting), trace), 0U);
}

TEST_P(Fault, SettingIsOneOfThoseSearchedWithTheFaultOff) {
  Setting setting = setting_of(GetParam());
  setting.options["bug"] = "none";
  // This fault is a budget.
  if (GetParam().bug == Bug::kLossSplitsDecision) setting.budgets.losses = 0;
  EXPECT_TRUE(std::ranges::any_of(kSoundSettings, [&](const std::string& flags) {
    return model::to_flags(model::parse_setting(flags)) == model::to_flags(setting);
  })) << model::to_flags(setting);
}

TEST_P(Fault, IsFoundFromNothing) {
  const std::array quick = {Bug::kMatchKept, Bug::kNonceIgnored, Bug::kContextReused};
  if (GetParam().deep && std::ranges::count(quick, GetParam().bug) == 0) {
    GTEST_SKIP() << "too slow for a test: tools/bench/zoo.sh searches for it";
  }
  fuzz::SearchOptions options{.runs = 500'000, .effort = trace::Effort::kQuick};
  // An exception is no property that a search can be told to judge alone.
  if (GetParam().breaks != model::kException) options.properties = {std::string(GetParam().breaks)};
  EXPECT_TRUE(fuzz::search_for(GetParam().breaks, setting_of(GetParam()), options));
}

INSTANTIATE_TEST_SUITE_P(Zoo, Fault, testing::ValuesIn(exhibits().begin(), exhibits().end()),
                         [](const testing::TestParamInfo<Exhibit>& info) {
                           std::string name(info.param.id);
                           std::ranges::replace(name, '-', '_');
                           return name;
                         });

void expect_nothing_found(const std::string& flags, std::uint64_t runs, bool all_reached) {
  const fuzz::SearchResult result = fuzz::search(model::parse_setting(flags), {.runs = runs});
  EXPECT_GE(result.runs, runs) << flags;
  for (const trace::Counterexample& finding : result.findings) ADD_FAILURE() << finding.text;
  if (all_reached) EXPECT_EQ(result.never_reached, std::vector<std::string>()) << flags;
}

TEST(Zoo, NothingIsFoundWithTheFaultsOff) {
  for (const char* flags : kSoundSettings) expect_nothing_found(flags, 10'000, true);
}

TEST(Zoo, NothingIsFoundWithOtherSizesAndOptions) {
  for (const char* flags :
       {"raft --option batch=4 --option no-op=off", "raft --processes 2",
        "raft --processes 4 --option check-quorum=on", "paxos --processes 1", "vr --processes 2",
        "vr --processes 5", "2pc --processes 5", "3pc --processes 4", "rb --processes 5 --faults 4",
        "kv --processes 1", "kv --processes 5 --option spares=2",
        "kv --option reads=read-index --option snapshot-every=4",
        "kv --option cuts=2 --option disk-errors=1"}) {
    expect_nothing_found(flags, 3'000, false);
  }
}

// Searches find a simpler run, in which the leader can send but hears nobody. In this one, as in
// Howard and Abraham's, each link works both ways or not at all: p1 leads and reaches only p2, p5
// is down, and p3 and p4 need the pre-vote of p2.
TEST(Zoo, ALeaderThatReachesOneNodeBlocksAMajority) {
  const trace::Trace trace = trace::parse_trace(R"(
      protocol raft
      option bug raft-partial-link-livelock
      start p1
      start p2
      start p3
      start p4
      crash p5
      timer p1 election
      deliver p1.1 to p2
      deliver p1.1 to p3
      deliver p2.1 to p1
      deliver p3.1 to p1
      deliver p1.2 to p2
      deliver p1.2 to p3
      deliver p2.2 to p1
      deliver p3.2 to p1
      cut p1 to p3
      cut p3 to p1
      cut p1 to p4
      cut p4 to p1
      settle)",
                                                "partial");
  const std::size_t property = *trace.setting.spec->find_property("a-majority-commits");
  EXPECT_NE(violated_in(trace.setting, trace) & model::property_bit(property), 0U);
  EXPECT_EQ(violated_in(without_fault(trace.setting), trace), 0U);
}

}  // namespace
}  // namespace phi::zoo
