#include "phi/trace/replay.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <set>
#include <string>

#include "fuzz/zoo/toys/toy_protocols.h"
#include "phi/model/protocol.h"
#include "phi/sim/enabled.h"
#include "phi/sim/fair.h"
#include "phi/sim/simulator.h"
#include "phi/trace/explain.h"
#include "phi/trace/shrink.h"

namespace phi::trace {
namespace {

using toys::violated;

constexpr ProcessId kP1(0);
constexpr ProcessId kP2(1);

Trace gossip(const std::string& options, const std::string& steps) {
  return toys::trace_of("protocol gossip;inputs 7 0 0;" + options + ";start p1;start p2;start p3;" +
                        steps);
}

Trace settled(Trace trace) {
  sim::Simulator simulator(trace.setting);
  run_steps(trace, simulator);
  base::Random random(1);
  sim::settle(simulator, random);
  return trace_of(simulator);
}

TEST(Crash, BetweenTwoWritesUndoesTheRestOfTheStep) {
  const Outcome outcome = replay(gossip("", "deliver p1.1 to p2;crash p1 after 1"));
  EXPECT_TRUE(outcome.outputs[0].empty());
  EXPECT_EQ(outcome.ending, sim::Ending::kAtRest);
  EXPECT_EQ(violated(outcome), "all-or-none");
  EXPECT_EQ(outcome.violations[0].detail,
            "stuck for good: it is not so that all know or none does");
}

TEST(Crash, JustAfterTheLastWriteUndoesTheDecisionButAPlainOneDoesNot) {
  EXPECT_TRUE(replay(gossip("", "crash p1 after 2")).outputs[0].empty());
  EXPECT_EQ(replay(gossip("", "crash p1")).outputs[0].size(), 1U);
}

TEST(Crash, UndoesAViolationToo) {
  const std::string twice = "deliver p1.1 to p2;deliver p1.1 to p2;";
  EXPECT_EQ(violated(replay(gossip("", twice + "crash p2"))), "once");
  EXPECT_EQ(violated(replay(gossip("", twice + "crash p2 after 0"))), "");
}

TEST(Restart, KeepsTheDurableStateAndWhatIsInFlight) {
  const Outcome outcome = replay(gossip(
      "option restarts 2", "crash p2;deliver p1.1 to p2;restart p2;deliver p1.1 to p2;restart p2"));
  ASSERT_EQ(outcome.outputs[1].size(), 2U);
  EXPECT_EQ(outcome.outputs[1][1].text, "7");
}

TEST(Liveness, IsNotJudgedBeforeRest) {
  const Outcome outcome = replay(gossip("", "deliver p1.1 to p2"));
  EXPECT_EQ(outcome.ending, sim::Ending::kOpen);
  EXPECT_EQ(violated(outcome), "");
}

TEST(Liveness, TheFairSuffixMendsWhatTimersCan) {
  const Trace lossy = gossip("option resend on;option losses 1", "drop p1.1 to p2");
  const Outcome outcome = replay(settled(lossy));
  EXPECT_EQ(violated(outcome), "");
  EXPECT_EQ(outcome.reached, std::vector<std::string>{"all-know"});
}

TEST(Liveness, NoProgressIsToldApartFromStuckForGood) {
  const std::string options = "option cuts 2;option patience 9;option resend ";
  const std::string cuts = "cut p1 to p3;cut p2 to p3";
  const Outcome stalled = replay(settled(gossip(options + "on", cuts)));
  EXPECT_EQ(stalled.ending, sim::Ending::kOutOfRounds);
  EXPECT_TRUE(stalled.violations.at(0).detail.starts_with("no progress in 9 rounds of timers"));
  EXPECT_EQ(replay(settled(gossip(options + "off", cuts))).ending, sim::Ending::kAtRest);
}

TEST(Liveness, AStormOfMessagesEnds) {
  const Outcome outcome = replay(settled(toys::trace_of("protocol faulty;option fault storm")));
  EXPECT_EQ(outcome.ending, sim::Ending::kOutOfSteps);
  EXPECT_EQ(violated(outcome), "calm");
}

TEST(Timers, FireAtAnyMomentUntilTheRunSettlesAndThenByTheirDelays) {
  const std::string quiet = "deliver p1.1 to p2;deliver p1.2 to p3;";
  EXPECT_NO_THROW(replay(gossip("option resend on", "timer p1 slow")));
  EXPECT_THROW(replay(gossip("option resend on", "settle;timer p1 tick")), TraceError);
  EXPECT_THROW(replay(gossip("option resend on", quiet + "settle;timer p1 slow")), TraceError);
  EXPECT_NO_THROW(replay(gossip("option resend on", quiet + "settle;timer p1 tick")));
}

TEST(Budgets, OfNoneMakeLinksFifoAndWithoutDuplicates) {
  const std::string start =
      "protocol faulty;option reorderings 0;option duplicates 0;start p1;start p2;";
  EXPECT_NO_THROW(replay(toys::trace_of(start + "deliver p1.1 to p2;deliver p1.2 to p2")));
  EXPECT_THROW(replay(toys::trace_of(start + "deliver p1.2 to p2")), TraceError);
  EXPECT_THROW(replay(toys::trace_of(start + "deliver p1.1 to p2;deliver p1.1 to p2")), TraceError);
}

struct Flag {
  using Message = bool;
  using Output = bool;
  static void on_start(Context<bool, bool>& context) { context.broadcast(true); }
  static void on_message(ProcessId /*from*/, bool raised, Context<bool, bool>& context) {
    context.output(raised);
  }
};

TEST(Protocol, MayHaveBoolsForMessagesAndOutputs) {
  const auto is_down = [](const World<Flag>& world) { return !*world.decision(kP2); };
  const model::Spec spec = Protocol<Flag>("flag", "").at_end("down", "", is_down).spec();
  const Outcome outcome =
      replay({model::resolve(spec, {}),
              {sim::Step::start(kP1), sim::Step::start(kP2), sim::Step::deliver(kP1, 1, kP2)}});
  EXPECT_EQ(violated(outcome), "down");
  EXPECT_EQ(outcome.outputs[1].at(0).json, "true");
}

TEST(Network, KnowsWhatIsPendingOnALongLink) {
  sim::Network network(2);
  std::set<std::uint32_t> model;
  base::Random random(1);
  for (int step = 0; step < 3000; ++step) {
    if (model.empty() || random.below(3000) > step) {
      network.post(kP1, {kP2});
      model.insert(network.posted(kP1));
    } else {
      const std::uint32_t older = random.below(network.pending(kP1, kP2));
      const std::uint32_t number = network.nth_pending(kP1, kP2, older);
      ASSERT_EQ(number, *std::next(model.begin(), older));
      network.arrive(kP1, number, kP2);
      model.erase(number);
    }
    ASSERT_EQ(network.pending(kP1, kP2), model.size());
    ASSERT_EQ(network.awaiting_messages().empty(), model.empty());
  }
}

TEST(Replay, FindsAnExceptionAndANodeThatRemembersEarlierRuns) {
  const std::string steps = ";start p1;start p2;deliver p1.2 to p2";
  const Outcome thrown = replay(toys::trace_of("protocol faulty;option fault throw" + steps));
  EXPECT_EQ(violated(thrown), "exception");
  EXPECT_EQ(thrown.violations[0].detail, "p2 threw: a 2 came first");
  EXPECT_EQ(violated(replay(toys::trace_of("protocol faulty;option fault remember" + steps))),
            "nondeterministic");
}

// With half a million messages in flight at once, a replay that is not linear would never end.
TEST(Replay, TakesAMillionSteps) {
  Trace trace = gossip("option resend on", "");
  constexpr std::uint32_t kTicks = 500'000;
  trace.steps.insert(trace.steps.end(), kTicks, sim::Step::timer(kP1, 0));
  for (std::uint32_t tick = kTicks; tick > 0; --tick) {
    trace.steps.push_back(sim::Step::deliver(kP1, 2 * tick + 1, kP2));
  }
  EXPECT_EQ(replay(trace).outputs[1].size(), 1U);
}

TEST(Shrink, FindsTheMessageAgainWhenItsNumberShifts) {
  const Trace trace = gossip("option resend on;option restarts 1",
                             "timer p1 tick;timer p1 tick;deliver p1.6 to p3;deliver p1.5 to p2;"
                             "timer p2 tick;deliver p2.1 to p1;restart p3");
  EXPECT_EQ(shrink(trace, "once", Effort::kQuick).steps.size(), 4U);
}

TEST(Shrink, KeepsThePropertyThatItIsGiven) {
  const Trace both = gossip("", "deliver p1.1 to p2;deliver p1.1 to p2;crash p1 after 1");
  EXPECT_EQ(violated(replay(both)), "all-or-none,once");
  EXPECT_EQ(violated(replay(shrink(both, "all-or-none"))), "all-or-none");
  EXPECT_EQ(violated(replay(shrink(both, "once"))), "once");
  EXPECT_THROW(shrink(gossip("", ""), "once"), std::invalid_argument);
}

TEST(Shrink, LeavesTheFirstStepsAloneIfAsked) {
  const Trace trace = gossip("", "deliver p1.2 to p3;deliver p1.1 to p2;deliver p1.1 to p2");
  const Trace shrunk = shrink_after(trace, "once", 4);
  ASSERT_GT(shrunk.steps.size(), 4U);
  EXPECT_TRUE(std::equal(trace.steps.begin(), trace.steps.begin() + 4, shrunk.steps.begin()));
  EXPECT_NE(replay(shrunk).find("once"), nullptr);
  EXPECT_LT(shrink(trace, "once").steps.size(), shrunk.steps.size());
}

TEST(Shrink, EndsWithAViolationWhereverItsWorkRunsOut) {
  const Trace trace = gossip("", "deliver p1.2 to p3;deliver p1.1 to p2;deliver p1.1 to p2");
  for (std::size_t most_steps = 0; most_steps < 400; most_steps += 7) {
    const Trace shrunk = shrink(trace, "once", Effort::kThorough, most_steps);
    EXPECT_NE(replay(shrunk).find("once"), nullptr) << most_steps;
  }
}

TEST(Shrink, KeepsARunWithoutProgressFromBecomingAnother) {
  const Trace trace = settled(gossip("option resend on;option cuts 3;option patience 3",
                                     "timer p1 tick;cut p3 to p1;cut p1 to p3;cut p2 to p3"));
  const Trace shrunk = shrink(trace, "all-or-none");
  EXPECT_EQ(replay(shrunk).ending, sim::Ending::kOutOfRounds);
  EXPECT_EQ(shrunk.steps.at(2), sim::Step::settle()) << write_trace(shrunk);
}

}  // namespace
}  // namespace phi::trace
