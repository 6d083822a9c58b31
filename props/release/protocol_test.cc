// A program that puts protocols of its own under test, as one could write it against the release.
#include "phi/protocol.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <stdexcept>
#include <string>
#include <vector>

#include "phi/check/check.h"
#include "phi/check/transition_system.h"
#include "phi/testing.h"
#include "props/release/protocols.h"

namespace {

using phi::check::Limit;
using phi::check::Verdict;
using Words = std::vector<std::string>;

// Counts up to the number of processes, by ones or by twos.
struct Counter {
  struct State {
    std::uint32_t count = 0;
  };
  using Action = std::uint32_t;

  explicit Counter(const phi::Setting& setting)
      : top(setting.processes), stride(setting.option("by") == "one" ? 1 : 2) {}
  State initial() const { return {}; }
  template <class Next>
  void actions(const State& state, Next next) const {
    if (state.count + stride <= top) next(stride, State{state.count + stride});
  }

  std::size_t top;
  std::uint32_t stride;
};

phi::TransitionSystem<Counter> counter() {
  return phi::TransitionSystem<Counter>("counter", "counts up")
      .processes(1, 8)
      .option("by", "the stride", {"one", "two"})
      .always("even", "it is even", [](const Counter::State& s) { return s.count % 2 == 0; })
      .sometimes("three", "it is 3", [](const Counter::State& s) { return s.count == 3; });
}

// The plainest node: no constructor, input or fields, and a timer that is a number.
struct Ticker {
  using Message = int;
  using Output = bool;
  using Context = phi::Context<Message, Output>;

  static void on_start(Context& context) { context.set_timer(0); }
  static void on_message(phi::ProcessId /*from*/, const Message& /*message*/,
                         Context& /*context*/) {}
  static void on_timer(std::size_t timer, Context& context) {
    context.output(true);
    context.set_timer(timer);
  }
};

phi::Protocol<Ticker> ticker() {
  return phi::Protocol<Ticker>("ticker", "ticks for ever")
      .processes(1, 1)
      .always("true", "it ticks true", [](const phi::World<Ticker>& world) {
        const bool* last = world.decision(phi::ProcessId(0));
        return last == nullptr || *last;
      });
}

PHI_REGISTER(acme::register_protocol);
PHI_REGISTER(gather);
PHI_REGISTER(counter);
PHI_REGISTER(ticker);

phi::check::Result check(const char* flags, const phi::check::Options& options = {.threads = 1}) {
  return phi::check::check(phi::model::parse_setting(flags), options);
}

Verdict verdict(const phi::check::Result& result, const char* property) {
  const phi::check::PropertyResult* found = result.find(property);
  if (found == nullptr) throw std::out_of_range(property);
  return found->verdict;
}

TEST(Setting, TakesTheDefaults) {
  const phi::Setting setting = phi::model::parse_setting("register");
  EXPECT_EQ(setting.processes, 3);
  EXPECT_EQ(setting.faults, 1);
  EXPECT_EQ(setting.option("send"), "each");
  EXPECT_EQ(setting.number("scale"), 10);
  EXPECT_EQ(setting.options.at("scale"), "10");
  EXPECT_EQ(setting.crashable, phi::ProcessSet{phi::ProcessId(1)});
  EXPECT_FALSE(setting.synchronous);
  EXPECT_EQ(setting.budgets.requests, 1);
  EXPECT_THROW(setting.option("absent"), std::out_of_range);

  const phi::Budgets budgets;
  EXPECT_EQ(budgets.duplicates, phi::kUnlimited);
  EXPECT_EQ(budgets.reorderings, phi::kUnlimited);
  EXPECT_EQ(budgets.losses + budgets.restarts + budgets.cuts + budgets.requests, 0);
  EXPECT_EQ(budgets.patience, 50);
  EXPECT_EQ(phi::Setting().faults, phi::Setting::kMinority);
}

TEST(Setting, TakesWhatTheUserAsksFor) {
  const phi::Setting setting = phi::model::parse_setting(
      "register --processes 5 --faults 1 --option send=all --option duplicates=1 "
      "--option reorderings=2 --option losses=3 --option restarts=4 --option cuts=5 "
      "--option requests=unlimited --option patience=7");
  EXPECT_EQ(setting.processes, 5);
  EXPECT_EQ(setting.faults, 1);
  EXPECT_EQ(setting.option("send"), "all");
  const phi::Budgets& has = setting.budgets;
  EXPECT_EQ((std::vector{has.duplicates, has.reorderings, has.losses, has.restarts, has.cuts,
                         has.requests, has.patience}),
            (std::vector<std::uint32_t>{1, 2, 3, 4, 5, phi::kUnlimited, 7}));
}

TEST(Setting, RefusesWhatTheProtocolDoesNotTake) {
  for (const char* flags : {"absent", "register --processes 6", "register --option scale=13",
                            "register --option scale=101", "register --option send=none"}) {
    EXPECT_THROW(phi::model::parse_setting(flags), std::invalid_argument) << flags;
  }
}

TEST(Replay, DrivesEachHandlerFromAStoredTrace) {
  const auto result =
      phi::testing::replay(acme::register_protocol(), "props/release/data/register.trace");
  EXPECT_FALSE(result);
  const std::string text = result.message();
  EXPECT_TRUE(text.find("VIOLATED stored: stuck for good: p2 has stored nothing") !=
              std::string::npos)
      << text;
}

TEST(Check, GivesVerdictsAndAWitness) {
  const phi::check::Result result = phi::check::check(phi::model::parse_setting("gather"));
  EXPECT_TRUE(result.complete());
  EXPECT_EQ(result.limit, Limit::kNone);
  EXPECT_TRUE(result.bounds.empty());
  EXPECT_TRUE(result.any(Verdict::kViolated));
  EXPECT_FALSE(result.any(Verdict::kUnknown));

  Words told;
  for (const phi::check::PropertyResult& property : result.properties) {
    told.push_back(property.name + " " + std::string(phi::check::verdict_name(property.verdict)));
  }
  EXPECT_EQ(told, (Words{"valid holds", "same violated", "decided holds", "one-crash reached",
                         "two-crashes never-reached"}));

  const phi::check::PropertyResult* same = result.find("same");
  ASSERT_NE(same, nullptr);
  EXPECT_TRUE(same->detail.ends_with(" differ")) << same->detail;
  EXPECT_TRUE(same->witness.has_value());

  for (const char* reduction : {"distinct-inputs", "silent-steps", "symmetry"}) {
    EXPECT_EQ(std::ranges::count(result.reductions, reduction), 1) << reduction;
  }
  EXPECT_GT(result.states, 0);
  EXPECT_GT(result.transitions, 0);
  EXPECT_GT(result.node_states, 0);
  EXPECT_LT(result.collision_chance, 1e-9);
  EXPECT_GE(result.threads, 1);
  EXPECT_GE(result.seconds, 0);
}

TEST(Check, TakesEachOption) {
  // Designated initialisers pin the order of the fields too.
  const phi::check::Result result = check(
      "gather --processes 2", {.properties = {"same", "one-crash"},
                               .reduce = false,
                               .outcomes = true,
                               .threads = 2,
                               .max_crashes = 0,
                               .max_writes = 32,
                               .max_timers = 255,
                               .max_states = 1'000'000,
                               .max_seconds = 600,
                               .max_bytes = std::uint64_t{1} << 32,
                               .progress = [](const phi::check::Progress& now) {
                                 return now.states + now.waiting < 1'000'000 &&
                                        now.bytes < std::uint64_t{1} << 32 && now.seconds < 600;
                               }});
  EXPECT_TRUE(result.complete());
  EXPECT_EQ(verdict(result, "same"), Verdict::kHolds);
  EXPECT_EQ(result.find("valid"), nullptr);
  EXPECT_EQ(result.threads, 2);
  EXPECT_EQ(std::ranges::count(result.reductions, "symmetry"), 0);
  EXPECT_EQ(result.outcomes, (std::vector<phi::check::Outcome>{{"[1, 2]", "[1, 2]"}}));
  EXPECT_EQ(verdict(check("gather", {.max_crashes = 0}), "one-crash"), Verdict::kNeverReached);
}

TEST(Check, KeepsItsDefaults) {
  const phi::check::Options options;
  EXPECT_TRUE(options.reduce);
  EXPECT_FALSE(options.outcomes);
  EXPECT_EQ(options.max_writes, 8);
  EXPECT_EQ(options.max_timers, 3);
  EXPECT_THROW(check("gather", {.properties = {"absent"}}), std::invalid_argument);
}

TEST(Check, NamesItsBoundsAndLimits) {
  const phi::check::Result bounded = check("ticker", {.threads = 1, .max_timers = 2});
  EXPECT_EQ(verdict(bounded, "true"), Verdict::kHolds);
  ASSERT_EQ(bounded.bounds.size(), 1);
  const phi::check::Bound& bound = bounded.bounds[0];
  EXPECT_EQ(bound.name, "timers");
  EXPECT_EQ(bound.most, 2);

  const phi::check::Result cut = check("register", {.threads = 1, .max_states = 1});
  EXPECT_FALSE(cut.complete());
  EXPECT_EQ(cut.limit, Limit::kStates);
  EXPECT_EQ(verdict(cut, "requested"), Verdict::kUnknown);
  EXPECT_EQ(phi::check::verdict_name(Verdict::kUnknown), "unknown");
  for (const Limit other : {Limit::kSeconds, Limit::kMemory, Limit::kInterrupted}) {
    EXPECT_NE(cut.limit, other);
  }
}

TEST(TransitionSystem, IsChecked) {
  const phi::check::Result ones = check("counter --processes 4");
  ASSERT_EQ(verdict(ones, "even"), Verdict::kViolated);
  EXPECT_EQ(verdict(ones, "three"), Verdict::kReached);

  const phi::check::Result twos = check("counter --processes 4 --option by=two");
  EXPECT_EQ(verdict(twos, "even"), Verdict::kHolds);
  EXPECT_EQ(verdict(twos, "three"), Verdict::kNeverReached);
}

}  // namespace
