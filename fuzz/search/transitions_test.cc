#include "fuzz/search/transitions.h"

#include <gtest/gtest.h>

#include <string>

#include "fuzz/search/feedback.h"
#include "phi/trace/replay.h"

namespace phi::fuzz {
namespace {

// Of Paxos at n=3, after the starts and these steps.
Transition last_transition(const std::string& steps) {
  const trace::Trace trace = trace::parse_trace(
      "protocol paxos\ninputs 1 2 3\nstart p1\nstart p2\nstart p3\n" + steps, "steps");
  sim::Simulator simulator(trace.setting);
  const Feedback feedback(simulator);
  simulator.reset();
  trace::run_steps(trace, simulator);
  EXPECT_EQ(feedback.transitions().back().steps, trace.steps.size());
  return feedback.transitions().back();
}

constexpr const char* kPromised = "timer p1 propose\ndeliver p1.1 to p2\n";
constexpr const char* kCounted = "deliver p2.1 to p1\n";

TEST(Transitions, DoNotDependOnTheNamesOfProcesses) {
  EXPECT_EQ(last_transition(std::string(kPromised) + kCounted).hashes,
            last_transition("timer p3 propose\ndeliver p3.1 to p1\ndeliver p1.1 to p3\n").hashes);
}

TEST(Transitions, TellAQuorumWhoseMemberHasRestarted) {
  const Transition usual = last_transition(std::string(kPromised) + kCounted);
  const Transition lapsed = last_transition(std::string(kPromised) + "restart p2\n" + kCounted);
  EXPECT_NE(usual.hashes[Transition::kSupport], 0U);
  EXPECT_NE(usual.hashes[Transition::kSupport], lapsed.hashes[Transition::kSupport]);
  EXPECT_NE(usual.hashes[Transition::kAge], lapsed.hashes[Transition::kAge]);
}

TEST(Transitions, TellWhetherAMessageOfAnEarlierLifeIsStillOnItsWay) {
  const std::string again = "restart p1\ntimer p1 propose\n";
  const auto legacy = [](const std::string& steps) {
    return last_transition(steps).hashes[Transition::kEarlierLife];
  };
  EXPECT_EQ(legacy(kPromised), 0U);
  EXPECT_NE(legacy(kPromised + again),
            legacy(std::string(kPromised) + "deliver p1.1 to p3\n" + again));
}

}  // namespace
}  // namespace phi::fuzz
