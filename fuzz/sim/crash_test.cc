// Crashes within a step, and what they leave of the node, its disk and its effects.
#include <gtest/gtest.h>

#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "phi/protocol.h"
#include "phi/trace/explain.h"
#include "phi/trace/replay.h"
#include "phi/trace/shrink.h"

namespace phi::sim {
namespace {

// p1 counts on its disk between its effects: 1, send, 2, output, 3, send, 4. After a restart it
// outputs what the disk holds.
class Counter {
 public:
  using Message = int;
  using Output = int;
  using Context = phi::Context<Message, Output>;

  void on_start(Context& context) {
    if (context.self() != 0) return;
    store(1);
    context.broadcast(0);
    store(2);
    context.output(0);
    store(3);
    context.broadcast(0);
    store(4);
  }
  void on_message(ProcessId, int, Context&) {}
  int durable() const { return disk_; }
  void on_restart(int disk, Context& context) {
    store(disk);
    context.output(disk);
  }

 private:
  void store(int value) { disk_ = value; }

  int disk_ = 0;
};

// The same, for a node that cannot be copied.
struct SealedCounter : Counter {
  std::unique_ptr<int> seal;
};

template <class N>
Protocol<N> counting(const char* name) {
  return Protocol<N>(name, "it counts on its disk between its effects")
      .many_outputs()
      .defaults([](Setting& setting) { setting.budgets.restarts = 2; })
      .always("not-two", "p1 never recovers a 2",
              [](const World<N>& world) {
                const int* last = world.decision(ProcessId(0));
                return last == nullptr || *last != 2;
              })
      .always("within-faults", "no more are down than may be",
              [](const World<N>& world) { return world.crashed().size() <= world.faults(); })
      .at_end("told", "p1's node is never ahead of its messages", [](const World<N>& world) {
        const ProcessId p(0);
        return world.node(p).durable() < 4 || world.messages(p).size() == 2;
      });
}
auto counter() { return counting<Counter>("counter"); }
auto sealed() { return counting<SealedCounter>("sealed-counter"); }
auto stored() { return counting<Counter>("stored-counter").stores_before_sending(); }
PHI_REGISTER(counter);
PHI_REGISTER(sealed);
PHI_REGISTER(stored);

trace::Trace crash_run(const std::string& protocol, const std::string& steps,
                       const char* format = "format 2") {
  return trace::parse_trace(format + ("\nprotocol " + protocol) + "\nstart p1\n" + steps, "t");
}

// How many messages p1 has written, and its outputs.
std::string effects_of(const trace::Trace& trace) {
  Simulator simulator(trace.setting);
  trace::run_steps(trace, simulator);
  const model::Process& p1 = simulator.process(ProcessId(0));
  std::string text = std::to_string(p1.written()) + " sent:";
  for (std::size_t i = 0; i < p1.outputs(); ++i) text += " " + p1.output_text(i);
  return text;
}

std::string crash_error(const std::string& steps, const char* format = "format 2") {
  try {
    trace::replay(crash_run("counter", steps, format));
  } catch (const trace::TraceError& error) {
    return error.what();
  }
  return "no error";
}

TEST(CrashPoints, KeepTheDurableStateOfThatMoment) {
  const std::pair<std::string, std::string> points[] = {{"before 1", "0 sent: 1"},
                                                        {"after 1", "1 sent: 1"},
                                                        {"before output 1", "1 sent: 2"},
                                                        {"after output 1", "1 sent: 0 2"},
                                                        {"before 2", "1 sent: 0 3"},
                                                        {"after 2", "2 sent: 0 3"},
                                                        {"", "2 sent: 0 4"}};
  for (const char* protocol : {"counter", "sealed-counter"}) {
    for (const auto& [point, effects] : points) {
      EXPECT_EQ(effects_of(crash_run(protocol, "crash p1 " + point + "\nrestart p1")), effects)
          << point;
      EXPECT_EQ(effects_of(crash_run(protocol, "restart p1 " + point)), effects) << point;
    }
  }
}

TEST(CrashPoints, AHostThatStoresFirstKeepsTheWholeStep) {
  EXPECT_EQ(effects_of(crash_run("stored-counter", "restart p1 before 1")), "0 sent: 4");
  EXPECT_EQ(effects_of(crash_run("stored-counter", "restart p1 after 1")), "1 sent: 4");
}

TEST(CrashPoints, Format1KeepsItsRule) {
  for (const char* format : {"format 1", ""}) {
    const trace::Trace trace = crash_run("counter", "crash p1 after 1\nrestart p1", format);
    EXPECT_EQ(effects_of(trace), "1 sent: 4");
    EXPECT_EQ(effects_of(trace::parse_trace(trace::write_trace(trace), "t")), "1 sent: 4");
    EXPECT_EQ(crash_error("crash p1 before 1", format),
              "t:4: this step needs the line `format 2` at the top");
  }
}

TEST(CrashPoints, PropertiesSeeTheNodeOfThatMoment) {
  EXPECT_EQ(trace::replay(crash_run("counter", "crash p1 after 1")).find("told"), nullptr);
  EXPECT_NE(trace::replay(crash_run("stored-counter", "crash p1 after 1")).find("told"), nullptr);
}

TEST(CrashPoints, ARestartWithinAStepNeedsNoRoomAmongTheFaults) {
  const trace::Trace trace =
      crash_run("counter\nfaults 0", "restart p1 after 1\nrestart p1 before output 1");
  EXPECT_EQ(effects_of(trace), "1 sent: 1");
  EXPECT_TRUE(trace::replay(trace).violations.empty());
}

TEST(CrashPoints, OnesThatCannotBeAreRefused) {
  EXPECT_EQ(crash_error("crash p1 before 3"),
            "t:4: p1 cannot die before a write that it does not come to");
  EXPECT_EQ(crash_error("crash p1 after output 2"),
            "t:4: p1 cannot die at an output that it has not made");
  EXPECT_EQ(crash_error("crash p1 before 0"), "t:4: expected a number of writes, from 1, not '0'");
  EXPECT_EQ(crash_error("start p2\nrestart p1 after 1"),
            "t:4: a `restart` with a crash point must directly follow the step that it falls in");
  EXPECT_EQ(crash_error("start p2\ndeliver p1.1 to p2\ncrash p1 before 1"),
            "t:6: the crash would undo p1.1, which line 5 delivers");
}

TEST(Crashes, MayLoseMessagesInFlightAndOutputs) {
  EXPECT_EQ(crash_error("crash p1\nlose p1.1 to p2", "format 3"), "no error");
  EXPECT_EQ(crash_error("start p2\nrestart p2\nlose p1.2 to p2", "format 3"), "no error");
  EXPECT_NE(crash_error("lose p1.1 to p2", "format 3").find("p1 has not crashed"),
            std::string::npos);
  EXPECT_NE(crash_error("crash p1\nlose p1.1 to p2").find("`format 3`"), std::string::npos);
  EXPECT_EQ(effects_of(crash_run("counter", "unshown p1 1\nrestart p1", "format 3")), "2 sent: 4");
  EXPECT_EQ(effects_of(crash_run("counter", "crash p1\nunshown p1 1", "format 3")), "2 sent:");
}

TEST(CrashPoints, SurviveShrinkingAndWriting) {
  for (const auto& [stop, plainest] : std::vector<std::pair<std::string, std::string>>{
           {"crash p1 before output 1\nrestart p1", "crash p1 after output 1\nrestart p1"},
           {"restart p1 after output 1", "restart p1 after output 1"}}) {
    const trace::Trace trace =
        crash_run("counter", stop + "\nstart p2\ndeliver p1.1 to p2\nrestart p1");
    const trace::Trace shrunk =
        trace::parse_trace(trace::write_trace(trace::shrink(trace, "not-two")), "t");
    EXPECT_EQ(shrunk.steps, crash_run("counter", plainest).steps);
  }
}

}  // namespace
}  // namespace phi::sim
