// Runs that are slow, and runs that never get anywhere.
#include <gtest/gtest.h>

#include <algorithm>
#include <string>

#include "phi/protocol.h"
#include "phi/trace/explain.h"
#include "phi/trace/repair.h"
#include "phi/trace/replay.h"
#include "phi/trace/shrink.h"

namespace phi::sim {
namespace {

// p1 sends a growing number in each round. The option `way` says when p2 is ready.
class Waiter {
 public:
  using Message = int;
  using Output = int;
  using Context = phi::Context<Message, Output>;

  Waiter(ProcessId, const Setting& setting)
      : way_(setting.option("way")), k_(setting.number("k")) {}

  void on_start(Context& context) {
    if (context.self() == 0) context.set_timer(0);
    if (context.self() == 1 && way_ == "timer") context.set_timer(0, k_);
  }
  void on_timer(std::size_t, Context& context) {
    ready = context.self() == 1;
    if (ready) return;
    context.broadcast(++round_);
    context.set_timer(0);
  }
  void on_message(ProcessId, int round, Context& context) {
    if (way_ == "ticks") ready = round >= k_;
    if (way_ == "flaps") ready = round / k_ % 2 == 0;
    if (way_ == "lapses") ready = round < k_;
    if (way_ == "coin" && !ready) context.flip_coin(static_cast<std::size_t>(k_));
  }
  void on_coin(std::size_t side, Context&) { ready = side == 0; }

  bool ready = false;

 private:
  std::string way_;
  int k_;
  int round_ = 0;
};

Protocol<Waiter> waiter() {
  const auto is_ready = [](const World<Waiter>& world) {
    return world.node(ProcessId(1)).ready || world.fail(ProcessId(1), " is not ready");
  };
  return Protocol<Waiter>("waiter", "p2 waits until it is ready")
      .processes(2, 2)
      .option("way", "when p2 is ready", {"never", "timer", "ticks", "coin", "flaps", "lapses"})
      .option("k", "a number of rounds or sides", 1, 1, 65535)
      .defaults([](Setting& setting) { setting.budgets.cuts = 1; })
      .eventually("ready", "p2 is ready", is_ready)
      .eventually_always("stays-ready", "p2 is ready", is_ready);
}
PHI_REGISTER(waiter);

trace::Trace run_of(const std::string& way, int k, const std::string& steps = "") {
  return trace::parse_trace("format 2\nprotocol waiter\noption way " + way + "\noption k " +
                                std::to_string(k) + "\nstart p1\nstart p2\n" + steps,
                            "t");
}

std::string violated(const trace::Trace& trace) {
  std::string names;
  for (const Violation& violation : trace::replay(trace).violations)
    names += violation.property + " ";
  return names;
}

TEST(Progress, WhatIsSlowIsNoViolation) {
  EXPECT_EQ(violated(trace::with_fair_suffix(run_of("timer", 150))), "");
  EXPECT_EQ(violated(trace::with_fair_suffix(run_of("timer", 20'000))), "");
  EXPECT_EQ(violated(trace::with_fair_suffix(run_of("ticks", 1'000))), "");
  EXPECT_EQ(violated(trace::with_fair_suffix(run_of("coin", 5'000))), "");
}

TEST(Progress, OneGoodMomentDoesNotMakeAPropertyLast) {
  EXPECT_EQ(violated(trace::with_fair_suffix(run_of("never", 1))), "ready stays-ready ");
  EXPECT_EQ(violated(trace::with_fair_suffix(run_of("lapses", 10))), "stays-ready ");
  for (const int k : {1, 7, 20}) {
    EXPECT_EQ(violated(trace::with_fair_suffix(run_of("flaps", k))), "stays-ready ") << k;
  }
}

TEST(Progress, ARunWithoutItIsAStemAndOneTurn) {
  const trace::Trace run = trace::with_fair_suffix(run_of("ticks", 3, "cut p1 to p2\n"));
  ASSERT_GT(run.steps.size(), 50);
  const trace::Trace folded =
      trace::parse_trace(trace::write_trace(trace::shrink(run, "ready")), "t");
  const auto turn = std::ranges::find(folded.steps, Step::repeat());
  ASSERT_EQ(folded.steps.end() - turn, 2);
  EXPECT_EQ(turn[1], Step::timer(ProcessId(0), 0));
  EXPECT_LE(folded.steps.size(), 6);
  EXPECT_EQ(trace::replay(folded).find("ready")->detail,
            "no progress in 3200 rounds of timers: p2 is not ready; still cut: p1 to p2");
  EXPECT_EQ(trace::shrink(folded, "ready").steps, folded.steps);
}

TEST(Progress, AWrittenCycleIsNotTakenOnTrust) {
  const std::string turn = "settle\nrepeat\ntimer p1 0\ndeliver p1.1 to p2\n";
  EXPECT_EQ(violated(run_of("never", 1, turn)), "ready stays-ready ");
  EXPECT_EQ(violated(run_of("ticks", 500, turn)), "");
  EXPECT_EQ(violated(run_of("timer", 500, turn)), "");
  EXPECT_EQ(violated(run_of("coin", 32, turn + "coin p2 1\n")), "");
  // This one would starve p2.
  EXPECT_EQ(violated(run_of("ticks", 2, "settle\nrepeat\ntimer p1 0\n")), "");
}

}  // namespace
}  // namespace phi::sim
