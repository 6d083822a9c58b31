// Trouble around a run is never a finding, and what the protocol itself does still is.
#include "fuzz/isolate/trouble.h"

#include <gtest/gtest.h>
#include <sys/resource.h>
#include <unistd.h>

#include <atomic>
#include <csignal>
#include <future>
#include <list>
#include <new>
#include <string>
#include <system_error>
#include <thread>
#include <vector>

#include "fuzz/isolate/checker.h"
#include "fuzz/isolate/process.h"
#include "fuzz/isolate/replay.h"
#include "fuzz/isolate/run.h"
#include "fuzz/isolate/stop.h"
#include "fuzz/zoo/toys/toy_protocols.h"
#include "phi/protocol.h"
#include "phi/sim/memory.h"

namespace phi::isolate {
namespace {

using toys::trace_of;

// The process in which a node last had a request.
std::atomic<pid_t>& last_runner() {
  static const auto kMemory = shared_memory(sizeof(std::atomic<pid_t>));
  return *reinterpret_cast<std::atomic<pid_t>*>(kMemory.get());
}

// It counts requests, and at each takes memory as option `appetite` says.
class Eater {
 public:
  using Message = int;
  using Output = int;
  using Context = phi::Context<Message, Output>;

  Eater(ProcessId /*self*/, const Setting& setting) : appetite_(setting.option("appetite")) {}

  void on_start(Context& /*context*/) {}
  void on_message(ProcessId /*from*/, int /*value*/, Context& /*context*/) {}
  void on_request(int /*request*/, Context& /*context*/) {
    last_runner() = getpid();
    ++requests;
    if (appetite_ == "modest") eaten_.emplace_back().reserve(8 << 10);
    if (appetite_ == "absurd") eaten_.emplace_back().reserve(std::size_t{1} << 50);
    while (appetite_ == "endless") eaten_.emplace_back().reserve(1 << 20);
  }

  int requests = 0;
  PHI_FIELDS(requests)

 private:
  std::string appetite_;
  std::list<std::string> eaten_;
};

Protocol<Eater> eater() {
  return Protocol<Eater>("eater", "")
      .option("appetite", "", {"none", "modest", "absurd", "endless"})
      .always("few", "", [](const auto& world) { return world.node(ProcessId(0)).requests < 2; })
      .always("some", "", [](const auto& world) { return world.node(ProcessId(0)).requests >= 0; });
}
PHI_REGISTER(eater);

trace::Trace meal(const std::string& appetite, std::size_t requests) {
  trace::Trace trace = trace_of("protocol eater;option requests unlimited;option appetite " +
                                appetite + ";start p2;request p2");
  trace.steps.resize(requests + 1, sim::Step(trace.steps.back()));
  return trace;
}

class WithLittleMemory : public testing::Test {
 protected:
  void SetUp() override {
    const std::uint64_t mapped = sim::memory_use(getpid()).mapped;
    getrlimit(RLIMIT_AS, &before_);
    if (mapped > std::uint64_t{1} << 40) GTEST_SKIP() << "a sanitizer's allocator never throws";
    const rlimit little{mapped + (256 << 20), before_.rlim_max};
    ASSERT_EQ(setrlimit(RLIMIT_AS, &little), 0);
  }
  void TearDown() override { setrlimit(RLIMIT_AS, &before_); }

 private:
  rlimit before_{};
};

TEST_F(WithLittleMemory, ARunThatIsTooLongIsTrouble) {
  EXPECT_TRUE(replay_guarded(meal("modest", 100)).violations.empty());
  EXPECT_THROW(ADD_FAILURE() << replay_guarded(meal("modest", 100'000)).violations.at(0).detail,
               Trouble);
  EXPECT_THROW(trace::replay(meal("modest", 100'000)), std::bad_alloc);
}

TEST_F(WithLittleMemory, AStepThatAllocatesWithoutEndIsAFinding) {
  const sim::Violation violation = replay_guarded(meal("endless", 1)).violations.at(0);
  EXPECT_EQ(violation.property, model::kAbort);
  EXPECT_EQ(violation.detail, "p2 allocates until memory runs out");
}

TEST_F(WithLittleMemory, SoIsOneThatAsksForAnAbsurdAmount) {
  EXPECT_EQ(replay_guarded(meal("absurd", 1)).violations.at(0).detail, "p2 threw: std::bad_alloc");
}

TEST(Trouble, ASignalFromOutsideIsNoDeathOfTheProtocol) {
  for (const int signal : {SIGKILL, SIGTERM, SIGXCPU, SIGUSR1}) {
    const auto work = [=] {
      enter_protocol_code();
      return std::raise(signal);
    };
    EXPECT_THROW(run_isolated<int>(work), Trouble) << signal;
    EXPECT_THROW(for_each_isolated<int>(
                     1, 1, [&](std::size_t) { return work(); }, [](std::size_t, int) {},
                     [](std::size_t, const Death&) {}),
                 Trouble);
  }
}

TEST(Trouble, NorIsAFullDiskOrTheTroubleOfAChildsChild) {
  const auto full_disk = []() -> int {
    enter_protocol_code();
    throw std::system_error(ENOSPC, std::generic_category());
  };
  EXPECT_THROW(run_isolated<int>(full_disk), Trouble);
  EXPECT_THROW(run_isolated<int>([&] { return run_isolated<int>(full_disk).value.value(); }),
               Trouble);
}

TEST(Trouble, AStoppedChildIsNotHungThoughOneAsleepIs) {
  const auto in_a_run = [](auto wait) {
    return [=] {
      enter_protocol_code();
      wait();
    };
  };
  constexpr double kHang = 0.01;
  Child stopped(in_a_run([] { std::raise(SIGSTOP); }), {}, kHang);
  // The first has had twice its time when the second of these is found hung.
  for (int i = 0; i < 2; ++i) {
    Child asleep(in_a_run(pause), {}, kHang);
    for (; asleep.poll(); asleep.wait()) ASSERT_TRUE(stopped.poll());
    EXPECT_EQ(asleep.death().value().violation.property, model::kHang);
  }
}

TEST(Trouble, AChildThatWaitsForItsOwnBusyThreadIsNotAsleep) {
  const auto work = [] {
    enter_protocol_code();
    const auto spin = [] {
      while (!stop_requested()) std::this_thread::yield();
    };
    std::thread(spin).join();
    leave_protocol_code();
  };
  // It may take any CPU time, and so only a deadlock could end it this soon.
  Child busy(work, {}, 1e6);
  Child deadlocked(
      [] {
        enter_protocol_code();
        std::promise<void> never;
        never.get_future().wait();
      },
      {}, 1e6);
  for (; deadlocked.poll(); deadlocked.wait()) ASSERT_TRUE(busy.poll());
  EXPECT_EQ(deadlocked.death().value().violation.property, model::kHang);
  busy.request_stop();
  EXPECT_FALSE(busy.finish());
}

TEST(Trouble, AChildThatIsCutShortIsHungOnlyIfItHasSleptForLong) {
  const auto sleep_for_ever = [] {
    enter_protocol_code();
    pause();
  };
  Child fresh(sleep_for_ever);
  fresh.cut_short();
  EXPECT_FALSE(fresh.death());

  // The first has slept for half of what it may when the second is found hung.
  Child stuck(sleep_for_ever, {}, 0.04);
  for (Child timer(sleep_for_ever, {}, 0.02); timer.poll(); timer.wait()) stuck.poll();
  stuck.cut_short();
  EXPECT_EQ(stuck.death().value().violation.property, model::kHang);
}

TEST(Trouble, AKilledCheckKeepsItsViolationsAndBlamesNobody) {
  last_runner() = 0;
  check::Options options{.threads = 1};
  options.progress = [](const check::Progress& progress) {
    if (!progress.found.empty()) kill(last_runner(), SIGKILL);
    return true;
  };
  const CheckResult checked =
      check_isolated(model::parse_setting("eater --option requests=200 --processes 6"), options);
  const Death death = checked.death.value();
  EXPECT_EQ(death.blame, Death::Blame::kOutside);
  EXPECT_TRUE(death.violation.culprits.empty());
  EXPECT_NE(death.violation.detail.find("killed from outside (SIGKILL)"), std::string::npos);
  EXPECT_EQ(checked.result.find("few")->verdict, check::Verdict::kViolated);
  EXPECT_EQ(checked.result.find("some")->verdict, check::Verdict::kUnknown);
  EXPECT_NE(trace::replay(checked.counterexamples.at(0).trace).find("few"), nullptr);
}

TEST(StopWhen, ShrinkingEndsWithATraceThatStillFails) {
  trace::Trace trace = trace_of("protocol eater;option requests unlimited;start p1;request p1");
  trace.steps.resize(100'000, sim::Step(trace.steps.back()));
  EXPECT_EQ(shrink_guarded(trace, "few").value().trace.steps.size(), 3);
  const StopWhen at_once([] { return true; });
  const trace::Counterexample kept = shrink_guarded(trace, "few").value();
  EXPECT_GT(kept.trace.steps.size(), 3);
  EXPECT_NE(trace::replay(kept.trace).find("few"), nullptr);
}

}  // namespace
}  // namespace phi::isolate
