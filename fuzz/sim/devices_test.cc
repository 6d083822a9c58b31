// The steps of clients, disks and clocks, as a person would write them in a trace.
#include <gtest/gtest.h>

#include <string>
#include <utility>
#include <vector>

#include "phi/protocol.h"
#include "phi/trace/explain.h"
#include "phi/trace/replay.h"

namespace phi::sim {
namespace {

using history::Register;
using namespace std::string_literals;

// It appends twice at its start, syncs on each call, and answers a call once that sync completes.
// After a restart it outputs its file, and at its timer its clock.
struct Store {
  using Message = int;
  using Output = std::string;
  using Operation = Register::Operation;
  using Reply = Register::Reply;
  using Context = phi::Context<Message, Output, Reply>;

  void on_start(Context& context) {
    context.disk().append("log", "abcd");
    context.disk().append("log", "efgh");
    context.set_timer(0, 10);
  }
  void on_call(CallId call, const Operation&, Context& context) {
    if (context.self() != 0) return context.refuse(call);
    calls.push_back(call);
    context.disk().sync("log", static_cast<int>(calls.size() - 1));
  }
  void on_sync(int token, bool ok, Context& context) {
    if (ok) context.reply(calls[static_cast<std::size_t>(token)], Reply::of(std::nullopt));
  }
  void on_timer(std::size_t, Context& context) { context.output(std::to_string(context.now())); }
  void on_restart(Context& context) { context.output(context.disk().read("log")); }
  void on_message(ProcessId, int, Context&) {}

  std::vector<CallId> calls;
};

std::string seen_history;

Protocol<Store> store() {
  return Protocol<Store>("store", "it has clients, a disk and a clock")
      .processes(2, 2)
      .many_outputs()
      .uses_clock(10)
      .defaults([](Setting& setting) { setting.budgets.restarts = 1; })
      .operation("read", [](int) { return Register::Operation::read(); })
      .at_end("seen", "it notes the history", [](const World<Store>& world) {
        seen_history.clear();
        for (const auto& call : world.history()) {
          seen_history += "c" + std::to_string(call.client + 1) + " " +
                          std::to_string(call.called) + "-" +
                          (call.returned ? std::to_string(*call.returned) : "?") + ";";
        }
        return true;
      });
}
PHI_REGISTER(store);

trace::Trace device_run(const std::string& steps, const std::string& options = "") {
  const std::string format = options.starts_with("format") ? "" : "format 2\n";
  return trace::parse_trace(format + "protocol store\n" + options + "\nstart p1\n" + steps, "run");
}

std::string output_of(const std::string& steps, const std::string& options = "") {
  const trace::Trace trace = device_run(steps, options);
  Simulator simulator(trace.setting);
  trace::run_steps(trace, simulator);
  return model::effects_of<Store>(simulator.process(ProcessId(0))).outputs.at(0);
}

std::string history_of(const std::string& steps) {
  trace::replay(device_run(steps));
  return seen_history;
}

std::string device_error(const std::string& steps, const std::string& options = "") {
  try {
    trace::replay(device_run(steps, options));
  } catch (const trace::TraceError& error) {
    return error.what();
  }
  return "no error";
}

TEST(Disk, ACrashGivesEachUnsyncedChangeItsFate) {
  EXPECT_EQ(output_of("restart p1"), "");
  EXPECT_EQ(output_of("writeback p1 keep\nrestart p1"), "abcdefgh");
  EXPECT_EQ(output_of("writeback p1 keep lose\nrestart p1"), "abcd");
  EXPECT_EQ(output_of("writeback p1 first 1\nrestart p1"), "");
  EXPECT_EQ(output_of("writeback p1 first 3\nrestart p1"), "ab");
  EXPECT_EQ(output_of("writeback p1 first 8\nrestart p1"), "abcdefg");
  EXPECT_EQ(output_of("writeback p1 first 99\nrestart p1"), "abcdefgh");
  EXPECT_EQ(output_of("writeback p1 keep cut\nrestart p1"), "abcdef");
  EXPECT_EQ(output_of("writeback p1 keep tear at 1\nrestart p1"), "abcde\0\0\0"s);
  EXPECT_EQ(output_of("writeback p1 keep lose keep\nrestart p1"), "\0\0\0\0efgh"s);
  // The data is of no use without the creation of its file.
  EXPECT_EQ(output_of("writeback p1 lose keep keep\nrestart p1"), "");
}

TEST(Disk, WhatASyncCoversIsSafeOnceItCompletes) {
  EXPECT_EQ(output_of("call p1 c1 read\nrestart p1"), "");
  EXPECT_EQ(output_of("call p1 c1 read\nsync p1\nwriteback p1 tear\nrestart p1"), "abcdefgh");
  EXPECT_EQ(output_of("call p1 c1 read\nsync p1\ncorrupt p1 1\nrestart p1", "option corruptions 1"),
            "accdefgh");
}

TEST(Disk, ASyncAfterOneThatFailedDoesNotBringTheDataBack) {
  EXPECT_EQ(output_of("call p1 c1 read\nsync-error p1\nretry p1 c1\nsync p1\nrestart p1",
                      "option disk-errors 1"),
            "");
}

constexpr const char* kPosix = "format 3\noption restarts 2";
constexpr const char* kOrdered = "format 3\noption restarts 2\noption file-system ordered";

TEST(Disk, ANameNeedsASyncOfTheDirectory) {
  const std::string steps = "call p1 c1 read\nsync p1\nrestart p1";
  EXPECT_EQ(output_of(steps, kPosix), "");
  EXPECT_EQ(output_of(steps, kOrdered), "abcdefgh");
}

TEST(Disk, ATornAppendCanShowGarbage) {
  const std::string left = output_of(
      "writeback p1 keep\nwriteback p1 change 1 tear at 1\nwriteback p1 garbage\nrestart p1",
      kPosix);
  ASSERT_EQ(left.size(), 8U);
  EXPECT_TRUE(left.starts_with("abcde"));
  EXPECT_EQ(left.find_first_of("\0fgh"s), std::string::npos);
}

TEST(Disk, WhatThePageCacheHasKeptIsNotSyncedYet) {
  const std::string steps = "writeback p1 cache but 3\nrestart p1\n";
  EXPECT_EQ(output_of(steps, kPosix), "abcde");
  EXPECT_EQ(output_of(steps + "unshown p1 1\nrestart p1", kPosix), "");
  EXPECT_EQ(output_of(steps + "unshown p1 1\nrestart p1", kOrdered), "abcde");
}

TEST(Disk, TheDataOfAFailedSyncMayArriveAfterAll) {
  const std::string steps = "call p1 c1 read\nsync-error p1\nretry p1 c1\nsync p1\n";
  EXPECT_EQ(output_of(steps + "restart p1", kOrdered), "");
  EXPECT_EQ(output_of(steps + "writeback p1 keep\nrestart p1", kOrdered), "abcdefgh");
}

TEST(Clients, ARemarkNamesACallPlainly) {
  EXPECT_NE(trace::write_trace(device_run("call p1 c1 read", "")).find("with #1, "),
            std::string::npos);
}

TEST(Clients, TheHistoryHasCallsInRealTimeOrder) {
  EXPECT_EQ(history_of("call p1 c1 read\nsync p1\ncall p1 c2 read\nsync p1"), "c1 2-3;c2 4-5;");
  EXPECT_EQ(history_of("call p1 c1 read\ncall p1 c2 read\nsync p1 2\nsync p1"), "c1 2-5;c2 4-5;");
}

TEST(Clients, AnOutcomeIsUnknownIfTheClientGaveUpOrTheAnswerWasLost) {
  EXPECT_EQ(history_of("call p1 c1 read\ncall p1 c1 read\nsync p1"), "c1 2-?;c1 4-?;");
  EXPECT_EQ(history_of("call p1 c1 read\nsync p1\nretry p1 c1"), "c1 2-?;");
  EXPECT_EQ(history_of("call p1 c1 read\nsync p1\nrestart p1 before reply 1"), "c1 2-?;");
}

TEST(Clients, ACallIsLeftOutOnlyIfEveryAttemptWasRefused) {
  EXPECT_EQ(history_of("start p2\ncall p2 c1 read"), "");
  EXPECT_EQ(history_of("start p2\ncall p1 c1 read\nretry p2 c1"), "c1 2-?;");
}

TEST(Clocks, ATimerFiresByItsOwnClockUnlessItsProcessIsPaused) {
  EXPECT_EQ(output_of("wait 4\ntimer p1 0"), "10");
  EXPECT_EQ(output_of("drift p1 slow\nwait 20\ntimer p1 0", "option drift 50"), "10");
  EXPECT_EQ(output_of("pause p1\nwait 25\ntimer p1 0", "option pauses 1"), "25");
}

TEST(Clocks, OneMayBeginAheadAsFarAsTheSettingAllows) {
  const auto reading = [](const std::string& header) {
    const std::string steps = "\nprotocol store\noffset p1 7\nstart p1\ntimer p1 0";
    return trace::replay(trace::parse_trace(header + steps, "run")).outputs[0].at(0).text;
  };
  EXPECT_EQ(reading("format 3"), to_text("17"s));
  EXPECT_THROW(reading("format 3\noption max-offset 6"), trace::TraceError);
  EXPECT_THROW(reading("format 2"), trace::TraceError);
}

TEST(Devices, APlanIsPrintedAsItIsRead) {
  const trace::Trace trace = device_run(
      "writeback p1 keep\nwriteback p1 change 2 lose\nwriteback p1 change 1 cut at 3\n"
      "writeback p1 change 3 lacks pieces 1 to 2\nwriteback p1 garbage 5\nunshown p1 2\n"
      "restart p1\nwriteback p1 cache but 2\nrestart p1",
      kPosix);
  EXPECT_EQ(trace::parse_trace(trace::write_trace(trace), "again").steps, trace.steps);
}

TEST(Devices, StepsArePrintedAsTheyAreRead) {
  const trace::Trace trace = device_run(
      "call p1 c2 read\ncall p1 c2 read\nretry p1 c2 1\nsync p1 3\nsync-error p1\ncorrupt p1 3\n"
      "drift p1 fast\npause p1\nwait 30\njoin p2\nwriteback p1 keep lose tear at 3\nrestart p1",
      "option disk-errors 1\noption corruptions 1\noption drift 5\noption pauses 1\noption spares "
      "1");
  EXPECT_EQ(trace::parse_trace(trace::write_trace(trace), "again").steps, trace.steps);
  EXPECT_TRUE(trace::replay(trace).violations.empty());
}

TEST(Devices, ABadStepIsRefusedWithItsLineAndCause) {
  for (const auto& [step, cause] : std::vector<std::pair<std::string, std::string>>{
           {"call p1 c3 read", "no such client"},
           {"call p1 c1 fly", "an operation such as read"},
           {"call p1 1 read", "a client such as c1"},
           {"retry p1 c1", "no such call"},
           {"sync p1", "no such sync"},
           {"writeback p1 eat", "keep, lose, cut or tear"},
           {"corrupt p1 0", "no more corruption"},
           {"wait 11", "is due before then"},
           {"wait 0", "a number of ticks"},
           {"drift p1 fast", "allows none"},
           {"pause p1", "no more pauses"},
           {"join p2", "spare"}}) {
    const std::string error = device_error(step);
    EXPECT_TRUE(error.starts_with("run:5: ")) << error;
    EXPECT_NE(error.find(cause), std::string::npos) << error;
  }
}

}  // namespace
}  // namespace phi::sim
