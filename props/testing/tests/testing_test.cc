#include "phi/testing.h"

#include <unistd.h>

#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <fstream>
#include <future>
#include <iterator>
#include <string>
#include <thread>

#include "props/testing/tests/talker.h"

namespace phi::testing {
namespace {

using ::testing::AssertionResult;

// The result is as wanted, and its message has that text.
AssertionResult is(bool wanted, const AssertionResult& result, std::string_view text) {
  const std::string message = result.message();
  return AssertionResult(static_cast<bool>(result) == wanted &&
                         message.find(text) != std::string::npos)
         << (result ? "it passed: " : "it failed: ") << message;
}
AssertionResult fails(const AssertionResult& result, std::string_view text) {
  return is(false, result, text);
}
AssertionResult passes(const AssertionResult& result, std::string_view text) {
  return is(true, result, text);
}

std::string scratch_file(const std::string& name, const std::string& text) {
  const std::string file = ::testing::TempDir() + name;
  std::ofstream(file) << text;
  return file;
}

class Testing : public ::testing::Test {
 protected:
  // Bazel's own name for the folder is good only after the test.
  void SetUp() override {
    setenv("TEST_UNDECLARED_OUTPUTS_DIR", (::testing::TempDir() + "traces").c_str(), 1);
    unsetenv("TEST_RANDOM_SEED");
  }
};

TEST_F(Testing, ASuccessSaysWhatItIsWorth) {
  EXPECT_TRUE(passes(fuzz(talker(), "--runs 300"), "in 300 runs with seed 1, which is no proof"));
  EXPECT_TRUE(passes(check(talker()), "  sum: holds\n"));
  for (const AssertionResult& result : {fuzz(talker(), "--runs 1"), check(talker())}) {
    EXPECT_TRUE(passes(result, "\nAssumes: "));
    EXPECT_TRUE(passes(result, "; no node lies"));
  }
  EXPECT_TRUE(passes(check(talker(), "--faults 1 --max-crashes 0"),
                     "sum: holds within the bounds crashes=0"));
}

TEST_F(Testing, AViolationHasItsStoryAndATraceThatReplays) {
  const std::string flags = "--option fault=early";
  for (const AssertionResult& result : {fuzz(talker(), flags), check(talker(), flags)}) {
    ASSERT_TRUE(fails(result, "VIOLATED sum: p2 outputs 2\nIts cause is v2-"));
    EXPECT_TRUE(fails(result,
                      "   3  p2 gets p1.2, 2 → decides 2\n"
                      "        log: p1 says 2\n"
                      "        | handling 2\n"
                      "The trace is "));
    std::string file = result.message();
    file = file.substr(file.find("The trace is ") + 13);
    file.pop_back();
    EXPECT_TRUE(fails(replay(talker(), file), "VIOLATED sum: p2 outputs 2\n"));
    EXPECT_TRUE(fails(replay(talker(), file, "--in-process"), "VIOLATED sum: p2 outputs 2\n"));
  }
}

TEST_F(Testing, ATraceThatCannotBeSavedIsInTheMessage) {
  setenv("TEST_UNDECLARED_OUTPUTS_DIR", scratch_file("no-folder", "").c_str(), 1);
  EXPECT_TRUE(fails(fuzz(talker(), "--option fault=early"), "\ndeliver p1.2 to p2"));
}

TEST_F(Testing, ADeathIsAFailureAndNoMore) {
  EXPECT_TRUE(fails(fuzz(talker(), "--option fault=assert"), "VIOLATED abort: p2 dies"));
  EXPECT_TRUE(fails(check(talker(), "--option fault=assert"), "VIOLATED abort: p2 dies"));
}

TEST_F(Testing, ASearchMakesNoLineOfTheLog) {
  EXPECT_TRUE(fuzz(talker(), "--option fault=costly --runs 300"));
  EXPECT_TRUE(check(talker(), "--option fault=costly"));
}

TEST_F(Testing, AnEmptyPassIsAFailure) {
  EXPECT_TRUE(fails(fuzz(talker(), "--option fault=mute --runs 300"), "NEVER REACHED done"));
  EXPECT_TRUE(fails(check(talker(), "--option fault=mute"), "done: never-reached"));
  EXPECT_TRUE(fails(check(talker(), "--max-states 1"), "INCOMPLETE"));
  auto live = talker().eventually("ends", "p2 outputs", [](const World<Talker>& world) {
    return world.decision(ProcessId(1)) != nullptr;
  });
  EXPECT_TRUE(passes(check(live), "ends: holds"));
  EXPECT_TRUE(fails(check(live, "--max-writes 1 --property ends"), "ends: unknown"));
}

TEST_F(Testing, WhatIsKnownMustBeFoundAndNothingElse) {
  for (const auto judge : {fuzz<Talker>, check<Talker>}) {
    EXPECT_TRUE(passes(judge(talker(), "--option fault=early --known sum --property sum"), "sum"));
    EXPECT_TRUE(fails(judge(talker(), "--option fault=assert --known sum"), "VIOLATED abort"));
    EXPECT_TRUE(fails(judge(talker(), "--known abort"), "unknown property 'abort'"));
  }
  EXPECT_TRUE(fails(fuzz(talker(), "--runs 50 --known sum"), "sum is known to be violated, but"));
  EXPECT_TRUE(fails(check(talker(), "--known sum"), "sum is known to be violated, but"));
}

TEST_F(Testing, ABadFlagIsAFailure) {
  EXPECT_TRUE(fails(fuzz(talker(), "--proceses 2"), "unknown flag '--proceses': there are"));
  EXPECT_TRUE(fails(fuzz(talker(), "--runs 0"), "--runs: it must be above 0"));
  EXPECT_TRUE(fails(fuzz(talker(), "--runs"), "--runs needs a value"));
  EXPECT_TRUE(fails(fuzz(talker(), "--seconds 0"), "above 0"));
  EXPECT_TRUE(fails(fuzz(talker(), "--engine luck"), "unknown engine"));
  EXPECT_TRUE(fails(fuzz(talker(), "--property sun"), "'sun'"));
  EXPECT_TRUE(fails(check(talker(), "--processes 3"), "takes 2 processes, not 3"));
  EXPECT_TRUE(fails(check(talker(), "--safety=no"), "takes no value"));
  EXPECT_TRUE(fails(check(talker(), "--option fault"), "KEY=VALUE"));
  EXPECT_TRUE(passes(fuzz(talker(), "\t--RUNS=300\r\n --option=Fault=None "), "300 runs"));
}

TEST_F(Testing, OnlyAWholeTraceOfThisProtocolPasses) {
  const std::string good = "protocol talker\nstart p1\nstart p2\ndeliver p1.1 to p2";
  const auto replay_text = [](const std::string& text, std::string_view flags = "") {
    return replay(talker(), scratch_file("a.trace", text), flags);
  };
  EXPECT_TRUE(passes(replay_text(good), "violates nothing"));
  EXPECT_TRUE(fails(replay_text(good + " 5"), "a.trace:4: the trace is stale"));
  EXPECT_TRUE(fails(replay_text("# Steps: 4\n" + good), "has lost 1 of its steps"));
  EXPECT_TRUE(fails(replay_text("protocol raft"), "unknown protocol 'raft': there are talker"));
  EXPECT_TRUE(fails(replay_text("sanitized\n" + good, "--in-process"), "this run had none"));
  EXPECT_TRUE(fails(replay(talker(), "missing.trace"), "missing.trace: cannot read it"));
}

TEST_F(Testing, ThreadsMaySearchAtOnceWhileAnotherHoldsAStream) {
  std::FILE* stream = std::tmpfile();
  std::promise<void> held;
  std::promise<void> done;
  // So does a thread that waits for a line of input.
  std::thread holder([&] {
    flockfile(stream);
    held.set_value();
    done.get_future().wait();
    funlockfile(stream);
  });
  held.get_future().wait();
  auto other = std::async(std::launch::async, [] { return check(talker()); });
  EXPECT_TRUE(fails(fuzz(talker(), "--option fault=early"), "VIOLATED sum"));
  EXPECT_TRUE(other.get());
  done.set_value();
  holder.join();
  std::fclose(stream);
}

TEST_F(Testing, TheProgramsHandlersAndFilesAreLeftAlone) {
  const std::string name = scratch_file("buffered", "");
  std::FILE* buffered = std::fopen(name.c_str(), "w");
  std::fputs("once", buffered);
  const auto on_child = std::signal(SIGCHLD, SIG_IGN);
  const auto on_abort = std::signal(SIGABRT, [](int) { _exit(0); });
  EXPECT_TRUE(fails(fuzz(talker(), "--option fault=exit"), "p2 exits with status 7"));
  EXPECT_TRUE(fails(fuzz(talker(), "--option fault=assert"), "p2 dies (Aborted)"));
  EXPECT_EQ(std::signal(SIGCHLD, on_child), SIG_IGN);
  std::signal(SIGABRT, on_abort);
  std::fclose(buffered);
  std::ifstream written(name);
  EXPECT_EQ(std::string(std::istreambuf_iterator<char>(written), {}), "once");
}

}  // namespace
}  // namespace phi::testing
