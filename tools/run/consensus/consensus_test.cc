#include <gtest/gtest.h>
#include <sys/prctl.h>
#include <sys/wait.h>

#include <csignal>
#include <filesystem>
#include <string>

#include "fuzz/isolate/process.h"
#include "phi/trace/explain.h"
#include "phi/trace/replay.h"
#include "tools/run/consensus/journal.h"
#include "tools/run/run.h"

namespace phi::run {
namespace {

Summary run_checked(const std::string& flags, std::uint64_t instances, std::size_t kills = 0,
                    std::uint64_t seed = 1) {
  return run(model::parse_setting(flags), {.instances = instances, .kills = kills, .seed = seed});
}

bool has_children() { return waitpid(-1, nullptr, WNOHANG) != -1; }

TEST(Run, PhiCoinDecidesEveryInstanceThroughKills) {
  const Summary summary = run_checked("phi-coin --processes 5", 1500, 2);
  EXPECT_EQ(summary.decided, 1500);
  EXPECT_EQ(summary.killed, 2);
  EXPECT_TRUE(summary.violated.empty());
  EXPECT_FALSE(has_children());
}

TEST(Run, EndsAfterItsSecondsButNotBeforeItsKills) {
  const Summary summary = run(model::parse_setting("phi-coin"), {.seconds = 1e-6, .kills = 1});
  EXPECT_EQ(summary.killed, 1);
  EXPECT_EQ(summary.decided, summary.instances);
}

TEST(Run, LatticeOutputsFormAChain) {
  const Summary summary = run_checked("phi-lattice --processes 7", 300, 3);
  EXPECT_EQ(summary.decided, 300);
  EXPECT_TRUE(summary.findings.empty());
}

// With so few instances, the kills shape most of the traces that are cross-checked.
TEST(Run, EveryReadingOfPhiComesToRestAndReplays) {
  std::uint64_t seed = 0;
  for (const std::string quorum : {"own-last", "own-required", "own-history"}) {
    for (const char* decide : {"highest", "equal", "unanimous", "rebroadcast", "two-phase"}) {
      const std::string flags =
          "phi --processes 5 --option quorum=" + quorum + " --option decide=" + decide;
      for (const std::uint64_t instances : {1U, 2U, 24U}) {
        SCOPED_TRACE(flags);
        const Summary summary = run_checked(flags, instances, 2, ++seed);
        EXPECT_EQ(summary.decided + summary.stuck, instances);
        EXPECT_EQ(summary.killed, 2);
        EXPECT_FALSE(summary.violated.contains("validity"));
      }
    }
  }
}

// The random order of reading makes each fail in about a twentieth of its instances, even on one
// core.
TEST(Run, AFailingInstanceIsATraceWithTheSameViolation) {
  for (const auto& [flags, property] :
       {std::pair("phi --processes 5 --option decide=two-phase", "agreement"),
        std::pair("phi --processes 5 --option decide=unanimous", "termination")}) {
    const Summary summary = run(model::parse_setting(flags), {.instances = 800});
    const auto finding = std::ranges::find(summary.findings, property, &FailedInstance::property);
    ASSERT_NE(finding, summary.findings.end()) << flags;
    const trace::Trace saved = trace::parse_trace(trace::write_trace(finding->trace), "saved");
    EXPECT_NE(trace::replay(saved).find(property), nullptr);
  }
}

TEST(Run, StopsAtASignalAndLeavesNoChild) {
  for (const int signal : {SIGINT, SIGTERM}) {
    bool raised = false;
    const auto interrupt = [&](const Summary&) {
      if (!std::exchange(raised, true)) std::raise(signal);
    };
    const Summary summary =
        run(model::parse_setting("phi-coin"), {.instances = 1ULL << 60, .on_progress = interrupt});
    EXPECT_TRUE(summary.interrupted);
    EXPECT_FALSE(has_children());
  }
}

TEST(Run, LeavesNothingWhenItIsKilled) {
  const std::string directory = testing::TempDir() + "/killed";
  std::filesystem::create_directory(directory);
  prctl(PR_SET_CHILD_SUBREAPER, 1);
  isolate::Process([&] {
    const auto die = [](const Summary& summary) {
      if (summary.instances > 0) std::raise(SIGKILL);
    };
    run(model::parse_setting("phi-coin"),
        {.instances = 1ULL << 60, .directory = directory, .on_progress = die});
  }).wait();
  int orphans = 0;
  for (int status = 0; wait(&status) > 0; ++orphans) EXPECT_EQ(WTERMSIG(status), SIGKILL);
  EXPECT_EQ(orphans, 3);
  EXPECT_TRUE(std::filesystem::is_empty(directory));
}

TEST(Run, RefusesWhatCannotBeRun) {
  EXPECT_THROW(run_checked("phi-coin", 0), std::invalid_argument);
  EXPECT_THROW(run_checked("phi-coin", 10, 2), std::invalid_argument);
}

TEST(Journal, IsAtRestOnlyWhenEveryMessageIsRead) {
  const Journal journal(Group(3, 1));
  const auto say = [&](std::size_t p, Standing standing) {
    journal.entry(0, ProcessId(p)).standing = standing;
  };
  say(0, {Standing::kFinished, 0, 3, 0});
  say(1, {Standing::kIdle, 0, 2, 3});
  EXPECT_FALSE(journal.at_rest(0, {})) << "p3 is busy";
  EXPECT_FALSE(journal.at_rest(0, {ProcessId(2)})) << "p2 has not looked since p3 died";
  say(2, {Standing::kIdle, 0, 1, 5});
  EXPECT_FALSE(journal.at_rest(0, {})) << "p2 has not read p3's message";
  say(1, {Standing::kIdle, 0, 2, 4});
  EXPECT_TRUE(journal.at_rest(0, {}));
  say(1, {Standing::kIdle, 1, 2, 3});
  EXPECT_TRUE(journal.at_rest(0, {ProcessId(2)}));
}

}  // namespace
}  // namespace phi::run
