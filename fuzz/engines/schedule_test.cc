#include "fuzz/search/schedule.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <set>
#include <string>
#include <tuple>

#include "fuzz/engines/libfuzzer/mutator.h"
#include "fuzz/search/feedback.h"
#include "fuzz/search/turn_search.h"
#include "fuzz/swarm/episode.h"
#include "phi/sim/fair.h"
#include "phi/trace/explain.h"
#include "phi/trace/replay.h"

namespace phi::fuzz {
namespace {

using sim::Step;

constexpr const char* kEveryFault =
    "gossip --option resend=on --option losses=3 --option restarts=3 --option cuts=4 "
    "--option requests=1 --option patience=2";

std::string random_bytes(base::Random& random) {
  std::string bytes(random.below(200U), '\0');
  for (char& byte : bytes) byte = static_cast<char>(random.next());
  return bytes;
}

std::vector<Step> steps_of(const sim::Simulator& simulator) { return simulator.steps(); }

TEST(Schedule, AnyBytesMakeARunThatReplaysExactly) {
  std::set<Step::Kind> kinds;
  for (const char* flags : {kEveryFault, "phi", "phi --processes 5", "gossip --processes 1",
                            "faulty --option reorderings=1 --option duplicates=1"}) {
    sim::Simulator simulator(model::parse_setting(flags));
    sim::Simulator again(simulator.setting());
    base::Random random(1);
    for (int i = 0; i < 500; ++i) {
      simulator.reset();
      run(simulator, decode_schedule(random_bytes(random)));
      const std::string text = trace::write_trace({simulator.setting(), steps_of(simulator)});
      trace::run_steps(trace::parse_trace(text, "t"), again);
      ASSERT_EQ(again.conclude(), simulator.conclude()) << text;
      for (const ProcessId p : simulator.all()) {
        ASSERT_EQ(trace::digest(again, p), trace::digest(simulator, p)) << text;
      }
      for (const Step& step : simulator.steps()) kinds.insert(step.kind);
    }
  }
  EXPECT_EQ(kinds.erase(Step::Kind::kLose) + kinds.erase(Step::Kind::kUnshown), 2U);
  EXPECT_EQ(kinds.size(), static_cast<std::size_t>(Step::Kind::kSettle) + 1);
}

TEST(Schedule, OneByteChangesOneChoice) {
  base::Random random(2);
  for (int i = 0; i < 200; ++i) {
    std::string bytes = random_bytes(random) + "tail";
    const std::vector<Choice> before = decode_schedule(bytes).choices;
    bytes[random.below(bytes.size())] ^= 0x55;
    const std::vector<Choice> after = decode_schedule(bytes).choices;
    ASSERT_EQ(after.size(), before.size());
    std::size_t changed = 0;
    for (std::size_t k = 0; k < after.size(); ++k) changed += after[k] == before[k] ? 0U : 1U;
    EXPECT_LE(changed, 1U);
  }
}

TEST(Schedule, ItsBytesNameTheirSettingAndKeepTheirMeaning) {
  const Schedule schedule{0x01020304, {{Choice::Action::kCrash, 2, 0, 1}, {{}, 1, 0, 0}}};
  const std::string bytes("phi-schedule 1 phi\n\1\2\3\4\x83\2\0\1\0\1\0\0", 31);
  EXPECT_EQ(encode_schedule(schedule, "phi"), bytes);
  EXPECT_EQ(decode_schedule(bytes), schedule);
  EXPECT_EQ(setting_of(bytes), "phi");
  EXPECT_EQ(setting_of(encode_schedule(schedule, "")), std::nullopt);
}

TEST(Schedule, CanStandForAnyRunOfTheSwarm) {
  for (const char* flags : {kEveryFault, "phi --processes 4"}) {
    sim::Simulator simulator(model::parse_setting(flags));
    sim::Simulator again(simulator.setting());
    base::Random random(3);
    for (int i = 0; i < 500; ++i) {
      simulator.reset();
      swarm::Episodes(simulator).play(swarm::SwarmConfig::draw(simulator.setting(), random), random,
                                      60);
      if (simulator.broken()) continue;
      const std::vector<Choice> choices = choices_for(again, simulator.steps());
      again.reset();
      for (const Choice choice : choices) follow(again, choice);
      ASSERT_TRUE(steps_of(again) == steps_of(simulator))
          << trace::write_trace({again.setting(), steps_of(again)})
          << trace::write_trace({again.setting(), steps_of(simulator)});
    }
  }
}

TEST(Schedule, AShortenedOneMakesABeginningOfTheSameRun) {
  base::Random random(5);
  sim::Simulator simulator(model::parse_setting(kEveryFault));
  const auto steps = [&](const std::vector<Choice>& choices) {
    simulator.reset();
    for (const Choice choice : choices) follow(simulator, choice, 7);
    return steps_of(simulator);
  };
  std::size_t shorter = 0;
  for (int i = 0; i < 200; ++i) {
    std::vector<Choice> choices = {draw_episodes(30, random), draw_episodes(30, random)};
    const std::vector<Step> whole = steps(choices);
    keep_steps(choices, random.below(60U));
    const std::vector<Step> part = steps(choices);
    ASSERT_TRUE(std::ranges::mismatch(part, whole).in1 == part.end());
    shorter += part.size() < whole.size() ? 1U : 0U;
  }
  EXPECT_GT(shorter, 100U);
}

TEST(Stragglers, KeepWithinTheBudgets) {
  base::Random random(6);
  sim::Simulator simulator(
      model::parse_setting(std::string(kEveryFault) + " --option duplicates=2"));
  swarm::Episodes episodes(simulator);
  for (int run = 0; run < 3000; ++run) {
    simulator.reset();
    episodes.play(swarm::SwarmConfig::draw_with_stragglers(simulator.setting(), random), random,
                  80);
    sim::settle(simulator, random);
    const trace::Trace trace{simulator.setting(), steps_of(simulator)};
    ASSERT_FALSE(trace::nondeterminism(trace, simulator)) << trace::write_trace(trace);
  }
}

TEST(Turns, AScheduleHoldsEveryFieldOfOne) {
  base::Random random(7);
  const Setting setting = model::parse_setting(std::string(kEveryFault) + " --processes 9");
  const auto fields = [](const swarm::Turn& turn) {
    return std::tuple(turn.cause, turn.target, turn.process, turn.quorum, turn.starved,
                      turn.last_sending, turn.slow_disk, turn.seed);
  };
  for (int i = 0; i < 2000; ++i) {
    swarm::Turn turn = swarm::TurnMix(setting, random).draw(nullptr, random);
    turn.cause = static_cast<swarm::Turn::Cause>(random.below(swarm::Turn::kCauses));
    turn.slow_disk = random.one_in(2);
    const Schedule read = decode_schedule(encode_schedule({0, {choice_of(turn)}}, ""));
    ASSERT_TRUE(fields(turn_of(read.choices.at(0)).value()) == fields(turn));
  }
}

TEST(Turns, AMulticastReachesJustAQuorumUnlessItIsStarved) {
  sim::Simulator simulator(model::parse_setting("phi --processes 5 --faults 2"));
  swarm::TurnPlayer player(simulator);
  for (const unsigned starved : {0U, 1U}) {
    for (std::uint8_t seed = 0; seed < 50; ++seed) {
      simulator.reset();
      player.begin_run(seed);
      player.play({.starved = starved, .seed = seed});
      const std::size_t behind = simulator.network().awaiting(ProcessId(0), 1).size();
      EXPECT_TRUE(starved == 0 ? behind == 2 : behind > 2) << behind;
    }
  }
}

TEST(Turns, TheirSearchMakesTheRunsOfItsSchedulesAndKeepsWithinTheBudgets) {
  for (const char* more : {"", " --option duplicates=2 --option reorderings=1"}) {
    base::Random random(8);
    sim::Simulator simulator(model::parse_setting(std::string(kEveryFault) + more));
    sim::Simulator again(simulator.setting());
    const Feedback feedback(simulator);
    TurnSearch search(simulator);
    int news = 0;
    for (int i = 0; i < 2000; ++i) {
      const Schedule schedule = search.propose(random);
      simulator.reset();
      search.play(schedule);
      news += search.learn(feedback.transitions(), random) ? 1 : 0;
      again.reset();
      run(again, schedule);
      ASSERT_TRUE(std::ranges::equal(again.steps_before_settling(), simulator.steps()));
      // This throws at a step that the setting does not allow.
      trace::run_steps({simulator.setting(), steps_of(simulator)}, again);
    }
    EXPECT_GT(news, 10);
  }
}

TEST(Mutator, KeepsMakingNewSchedules) {
  base::Random random(4);
  const Setting setting = model::parse_setting(kEveryFault);
  std::set<std::string> seen;
  Schedule schedule;
  for (int i = 0; i < 500; ++i) {
    mutate(schedule, setting, random);
    if (i % 50 == 0) splice(schedule, Schedule(schedule), random);
    seen.insert(encode_schedule(schedule, ""));
  }
  EXPECT_GT(seen.size(), 400U);
}

}  // namespace
}  // namespace phi::fuzz
