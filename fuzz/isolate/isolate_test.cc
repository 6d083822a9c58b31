#include <gtest/gtest.h>

#include <algorithm>
#include <atomic>
#include <cstdlib>
#include <stdexcept>
#include <string>
#include <thread>
#include <vector>

#include "fuzz/isolate/checker.h"
#include "fuzz/isolate/run.h"
#include "fuzz/zoo/toys/toy_protocols.h"
#include "phi/protocol.h"

namespace phi::isolate {
namespace {

struct Hermit {
  using Message = int;
  using Output = int;
  static void on_start(Context<Message, Output>& context) { context.output(0); }
  static void on_message(ProcessId, int, Context<Message, Output>&) {}
  int thoughts = 0;
  PHI_FIELDS(thoughts)
};
Protocol<Hermit> hermits() {
  return Protocol<Hermit>("hermits", "").symmetric().always("calm", "", [](const auto&) {
    return true;
  });
}
PHI_REGISTER(hermits);

Death death_of(const std::function<void()>& work) { return Child(work).finish().value(); }

TEST(RunIsolated, ReturnsAValueLargerThanAPipe) {
  const std::string large(1 << 20, 'x');
  EXPECT_EQ(run_isolated<std::string>([&] { return std::string(large); }).value, large);
}

TEST(RunIsolated, ThrowsWhatTheChildThrew) {
  try {
    run_isolated<int>([]() -> int { throw std::invalid_argument("no such thing"); });
    ADD_FAILURE() << "nothing was thrown";
  } catch (const std::runtime_error& error) {
    EXPECT_STREQ(error.what(), "no such thing");
  }
}

TEST(RunIsolated, ProgressCanAskTheWorkToStop) {
  const auto count = [](const auto& report) {
    int number = 0;
    while (report(number)) ++number;
    return number;
  };
  const auto [last, death] = run_isolated<int, int>(count, [](int number) { return number < 3; });
  EXPECT_FALSE(death);
  EXPECT_GE(last, 3);
}

TEST(Child, SaysWhoIsToBlameForADeath) {
  const trace::Trace fatal =
      toys::trace_of("protocol faulty;option fault abort;start p1;start p2;deliver p1.2 to p2");
  const Death in_run = death_of([&] { trace::replay(fatal); });
  EXPECT_EQ(in_run.blame, Death::Blame::kProtocol);
  EXPECT_EQ(in_run.steps, fatal.steps);
  EXPECT_EQ(death_of([] { std::abort(); }).blame, Death::Blame::kPhi);
}

TEST(ForEachIsolated, EachItemIsDoneOrDiesOnce) {
  for (const std::size_t jobs : {1U, 2U, 9U}) {
    std::vector<std::string> ends(5);
    for_each_isolated<std::string>(
        ends.size(), jobs,
        [](std::size_t i) {
          if (i == 1) std::abort();
          if (i == 2) throw std::runtime_error("thrown");
          return std::to_string(i);
        },
        [&](std::size_t i, const std::string& result) { ends[i] += result; },
        [&](std::size_t i, const Death& death) {
          ends[i] += death.exception ? death.exception->what : "died";
        });
    EXPECT_EQ(ends, (std::vector<std::string>{"0", "died", "thrown", "3", "4"})) << jobs;
  }
}

TEST(ForEachIsolated, KeepsAResultThatIsSentJustBeforeTheStop) {
  enum Stage : std::uint8_t { kBegun, kStopping, kSent, kNever };
  const auto memory = shared_memory(sizeof(std::atomic<Stage>));
  auto& stage = *new (memory.get()) std::atomic<Stage>(kBegun);
  const auto pass = [&](Stage reached, Stage awaited) {
    if (reached != kBegun) stage = reached;
    while (stage != awaited) std::this_thread::yield();
    return true;
  };
  std::vector<std::size_t> done;
  bool started = false;
  for_each_isolated<bool>(
      2, 1, [&](std::size_t i) { return i == 0 ? pass(kBegun, kStopping) : pass(kSent, kNever); },
      [&](std::size_t i, bool) { done.push_back(i); },
      [](std::size_t i, const Death&) { ADD_FAILURE() << i << " died"; },
      [&] { return std::exchange(started, true) && pass(kStopping, kSent); });
  EXPECT_EQ(done, std::vector<std::size_t>{0});
}

TEST(CheckIsolated, GivesWhatTheCheckerGives) {
  const Setting setting = model::parse_setting("gossip");
  const check::Result direct = check::check(setting, {.threads = 1});
  const CheckResult checked = check_isolated(setting, {.threads = 1});
  EXPECT_EQ(checked.result.states, direct.states);
  EXPECT_EQ(checked.result.bounds.size(), direct.bounds.size());
  for (const check::PropertyResult& property : direct.properties) {
    EXPECT_EQ(checked.result.find(property.name)->verdict, property.verdict);
  }
  ASSERT_FALSE(checked.counterexamples.empty());
  for (const trace::Counterexample& found : checked.counterexamples) {
    EXPECT_EQ(found.text, direct.find(found.violation.property)->counterexample.value().text);
    EXPECT_NE(trace::replay(found.trace).find(found.violation.property), nullptr);
  }
}

TEST(CheckIsolated, NamesOnlyTheDeclarationsThatItsSearchHasTrusted) {
  const auto trusts_symmetry = [](bool reduce) {
    const CheckResult checked =
        check_isolated(model::parse_setting("hermits"), {.reduce = reduce, .threads = 1});
    EXPECT_EQ(std::ranges::count(checked.assumptions, "no node lies"), 1);
    return std::ranges::count(checked.assumptions, "symmetric() is true") > 0;
  };
  EXPECT_TRUE(trusts_symmetry(true));
  EXPECT_FALSE(trusts_symmetry(false));
}

TEST(CheckIsolated, AnAbortLeavesEveryVerdictUnknown) {
  const CheckResult checked =
      check_isolated(model::parse_setting("faulty --option fault=abort"), {});
  EXPECT_EQ(checked.death.value().violation.property, model::kAbort);
  EXPECT_FALSE(checked.result.complete());
  EXPECT_EQ(checked.result.find("calm")->verdict, check::Verdict::kUnknown);
}

}  // namespace
}  // namespace phi::isolate
