#include "phi/check/check.h"

#include <gtest/gtest.h>

#include <functional>
#include <map>
#include <memory>
#include <stdexcept>
#include <string>

#include "phi/check/transition_system.h"
#include "phi/protocol.h"
#include "phi/trace/replay.h"

namespace phi::check {
namespace {

using Context = phi::Context<int, int>;

struct Memory {
  int count = 0;
  ProcessSet heard;
  int unlisted = 0;
  PHI_FIELDS(count, heard)
};

// The handlers of a test's node.
struct Script {
  std::function<void(Memory&, Context&)> start = [](Memory&, Context& c) { c.broadcast(0); };
  std::function<void(Memory&, ProcessId, int, Context&)> message = [](auto&&...) {};
  std::function<void(Memory&, std::size_t, Context&)> wake = [](auto&&...) {};
};

struct Toy {
  using Message = int;
  using Output = int;

  void on_start(Context& context) { script->start(memory, context); }
  void on_message(ProcessId from, int message, Context& context) {
    script->message(memory, from, message, context);
  }
  PHI_FIELDS(memory)

  const Script* script;
  Memory memory = {};
};
struct CoinToy : Toy {
  void on_coin(std::size_t side, Context& context) { script->wake(memory, side, context); }
};
struct TimerToy : Toy {
  void on_timer(std::size_t timer, Context& context) { script->wake(memory, timer, context); }
};
struct LyingToy : Toy {
  Handling handling(ProcessId, int) const { return Handling::kWaits; }
};

template <class N = Toy>
struct Subject {
  Subject() {
    protocol.nodes([this](ProcessId, const Setting&) { return N{Toy{&script}}; })
        .judged_by_effects()
        .eventually("termination", "all decide", [](const World<N>& world) {
          for (const ProcessId p : world.uncrashed()) {
            if (world.decision(p) == nullptr) return false;
          }
          return true;
        });
  }

  Result check(std::size_t processes, std::size_t faults, const Options& options = {},
               std::map<std::string, std::string> budgets = {}) {
    spec = protocol.spec();
    return check::check(model::resolve(spec, {"toy", processes, faults, std::move(budgets)}),
                        options);
  }

  Script script;
  Protocol<N> protocol{"toy", "a toy"};
  model::Spec spec;
};

void decide(Context& context, int value = 0) {
  context.output(value);
  context.halt();
}

void wait_for_all(Memory& memory, ProcessId from, int, Context& context) {
  memory.heard.insert(from);
  if (memory.heard == context.others()) decide(context);
}

Verdict verdict(const Result& result, const char* property = "termination") {
  return result.find(property)->verdict;
}

sim::Ending ending(const Result& result) {
  const trace::Outcome outcome = trace::replay(*result.find("termination")->witness);
  EXPECT_NE(outcome.find("termination"), nullptr);
  return outcome.ending;
}

// Each of these runs with and without the reductions.
class BothSearches : public testing::TestWithParam<bool> {
 protected:
  Options options{.reduce = GetParam()};
};
INSTANTIATE_TEST_SUITE_P(Check, BothSearches, testing::Bool());

TEST_P(BothSearches, JudgesTerminationForEachCrashSet) {
  Subject toy;
  toy.script.message = wait_for_all;
  const Result result = toy.check(3, 1, options);
  EXPECT_TRUE(result.complete());
  EXPECT_EQ(ending(result), sim::Ending::kAtRest);
  options.max_crashes = 0;
  EXPECT_EQ(verdict(toy.check(3, 1, options)), Verdict::kHolds);
}

TEST_P(BothSearches, CrashesBetweenTwoSends) {
  Subject toy;
  toy.script.start = [](Memory&, Context& context) { context.send_each(context.others(), 0); };
  toy.protocol.always("whole", "no process writes just once", [](const World<Toy>& world) {
    return world.messages(ProcessId(0)).size() != 1;
  });
  EXPECT_EQ(verdict(toy.check(3, 0, options), "whole"), Verdict::kHolds);
  const Result result = toy.check(3, 1, options);
  EXPECT_EQ(result.find("whole")->witness->steps.back(), sim::Step::crash(ProcessId(0), 1));
}

// Both sides of the coin lead to the same node state, but only one lets a crash undo the output.
TEST_P(BothSearches, ACrashUndoesWhatItsOwnStepDidAfterTheWrite) {
  for (const std::size_t outputs_first : {0U, 1U}) {
    Subject<CoinToy> toy;
    toy.script.start = [](Memory&, Context& context) { context.flip_coin(2); };
    toy.script.wake = [=](Memory&, std::size_t side, Context& context) {
      if (side == outputs_first) context.output(0);
      context.broadcast(0);
      if (side != outputs_first) context.output(0);
    };
    toy.protocol.prompt_outputs().always(
        "told", "who writes has decided", [](const World<CoinToy>& world) {
          return world.messages(ProcessId(0)).empty() || world.decision(ProcessId(0)) != nullptr;
        });
    EXPECT_EQ(verdict(toy.check(2, 0, options), "told"), Verdict::kHolds);
    const Result result = toy.check(2, 1, options);
    ASSERT_EQ(verdict(result, "told"), Verdict::kViolated);
    const trace::Counterexample& found = *result.find("told")->counterexample;
    EXPECT_EQ(found.violation.property, "told");
    EXPECT_EQ(found.trace.steps.back(), sim::Step::crash(ProcessId(0), 1));
    EXPECT_NE(found.text.find("crash p1 after 1"), std::string::npos);
  }
}

TEST_P(BothSearches, FindsADuplicateThatIsCounted) {
  Subject toy;
  toy.script.message = [](Memory& memory, ProcessId, int, Context& context) {
    if (++memory.count == 2) decide(context);
  };
  toy.protocol.always("patient", "none decides before all start", [](const World<Toy>& world) {
    return world.decision(ProcessId(0)) == nullptr || world.started() == world.all();
  });
  EXPECT_EQ(verdict(toy.check(3, 0, options), "patient"), Verdict::kViolated);
  EXPECT_EQ(verdict(toy.check(3, 0, options, {{"duplicates", "0"}}), "patient"), Verdict::kHolds);
}

TEST_P(BothSearches, TellsWhatIsNeverReached) {
  Subject toy;
  toy.script.message = wait_for_all;
  for (const int value : {0, 1}) {
    toy.protocol.sometimes("decides-" + std::to_string(value), "p1 decides that",
                           [value](const World<Toy>& world) {
                             const int* decision = world.decision(ProcessId(0));
                             return decision != nullptr && *decision == value;
                           });
  }
  const Result result = toy.check(3, 0, options);
  EXPECT_EQ(verdict(result, "decides-0"), Verdict::kReached);
  EXPECT_EQ(verdict(result, "decides-1"), Verdict::kNeverReached);
  options.max_states = 2;
  EXPECT_EQ(verdict(toy.check(3, 0, options), "decides-1"), Verdict::kUnknown);
}

TEST_P(BothSearches, AnExceptionIsAFinding) {
  Subject toy;
  toy.script.message = [](Memory& memory, ProcessId from, int, Context& context) {
    memory.heard.insert(from);
    if (memory.heard == context.others()) throw std::runtime_error("too many");
  };
  const Result result = toy.check(3, 0, options);
  EXPECT_NE(result.find("exception")->detail.find("too many"), std::string::npos);
  EXPECT_EQ(result.find("exception")->witness->steps.size(), 5);
  EXPECT_EQ(verdict(result), Verdict::kUnknown);
}

TEST_P(BothSearches, APropertyThatThrowsDoesNotHold) {
  Subject toy;
  toy.protocol.always("peeks", "it looks at a node", [](const World<Toy>& world) {
    return world.crashed().empty() || world.node(ProcessId(0)).memory.count == 0;
  });
  const Result result = toy.check(3, 1, options);
  EXPECT_EQ(verdict(result, "peeks"), Verdict::kUnknown);
  EXPECT_EQ(verdict(result, "exception"), Verdict::kViolated);
}

TEST_P(BothSearches, StopsAtALimitOfStates) {
  Subject toy;
  toy.script.message = wait_for_all;
  options.max_states = toy.check(3, 0, options).states;
  EXPECT_TRUE(toy.check(3, 0, options).complete());
  --options.max_states;
  const Result result = toy.check(3, 0, options);
  EXPECT_EQ(result.limit, Limit::kStates);
  EXPECT_EQ(result.states, options.max_states);
  EXPECT_EQ(verdict(result), Verdict::kUnknown);
}

TEST_P(BothSearches, ABoundOnWritesLeavesTerminationUnknown) {
  Subject toy;
  toy.script.message = [](Memory&, ProcessId from, int hops, Context& context) {
    if (hops < 6) context.send(from, hops + 1);
    if (hops >= 5) decide(context);
  };
  toy.script.start = [](Memory&, Context& c) { c.self() == 0 ? c.broadcast(0) : void(); };
  options.max_writes = 3;
  const Result result = toy.check(2, 0, options, {{"duplicates", "0"}});
  EXPECT_TRUE(result.complete());
  EXPECT_EQ(result.bounds.at(0).name, "writes");
  EXPECT_EQ(verdict(result), Verdict::kUnknown);
  options.max_writes = 4;
  EXPECT_EQ(verdict(toy.check(2, 0, options, {{"duplicates", "0"}})), Verdict::kHolds);
}

// Each round p1 sends a 1 and a 2, and asks for another round if the 2 comes first. Random runs end
// soon, but one in which it always does is fair.
TEST_P(BothSearches, FindsAFairCycleThatARunCouldLeave) {
  Subject toy;
  const auto round = [](Context& context) {
    context.broadcast(1);
    context.broadcast(2);
  };
  toy.script.start = [&](Memory&, Context& c) { c.self() == 0 ? round(c) : void(); };
  toy.script.message = [&](Memory& memory, ProcessId, int message, Context& context) {
    if (context.self() == 0) return message == 1 ? decide(context) : round(context);
    const int first = std::exchange(memory.count, memory.count == 0 ? message : 0);
    if (first != 0) context.broadcast(first);
    if (first == 1) decide(context);
  };
  EXPECT_EQ(ending(toy.check(2, 0, options, {{"duplicates", "0"}})), sim::Ending::kOutOfSteps);
}

TEST_P(BothSearches, WithCoinsADecisionNeedOnlyStayReachable) {
  Subject<CoinToy> toy;
  toy.script.start = [](Memory&, Context& context) { context.flip_coin(2); };
  toy.script.wake = [](Memory&, std::size_t side, Context& context) {
    side == 0 ? context.flip_coin(2) : decide(context);
  };
  EXPECT_EQ(verdict(toy.check(2, 0, options)), Verdict::kHolds);
  toy.script.wake = [](Memory&, std::size_t side, Context& context) {
    side == 0 ? context.flip_coin(1) : decide(context);
  };
  EXPECT_EQ(ending(toy.check(2, 0, options)), sim::Ending::kOutOfSteps);
}

TEST(Check, FindsTimersThatFireForEver) {
  for (const int period : {1, 2}) {
    Subject<TimerToy> toy;
    toy.script.start = [](Memory&, Context& context) { context.set_timer(0); };
    toy.script.wake = [period](Memory& memory, std::size_t, Context& context) {
      memory.count = (memory.count + 1) % period;
      context.set_timer(0);
    };
    EXPECT_EQ(ending(toy.check(2, 0)), sim::Ending::kOutOfRounds) << period;
  }
}

TEST(Check, ABoundOnTimersLeavesTerminationUnknown) {
  Subject<TimerToy> toy;
  toy.script.start = [](Memory&, Context& context) { context.set_timer(0); };
  toy.script.wake = [](Memory& memory, std::size_t, Context& context) {
    ++memory.count == 5 ? decide(context) : context.set_timer(0);
  };
  const Result result = toy.check(2, 0, {.max_timers = 4});
  EXPECT_EQ(result.bounds.at(0).name, "timers");
  EXPECT_EQ(verdict(result), Verdict::kUnknown);
  EXPECT_EQ(verdict(toy.check(2, 0, {.max_timers = 5})), Verdict::kHolds);
}

TEST(Check, CatchesAFalseSymmetry) {
  Subject node;
  node.protocol.symmetric();
  node.script.message = wait_for_all;
  EXPECT_EQ(node.check(3, 0).reductions.back(), "symmetry");
  node.script.message = [](Memory& memory, ProcessId from, int, Context&) {
    memory.count = static_cast<int>(from);
  };
  EXPECT_THROW(node.check(3, 0), std::invalid_argument);
  EXPECT_TRUE(node.check(3, 0, {.reduce = false}).complete());

  Subject property;
  property.protocol.symmetric().always("first", "p1 starts first", [](const World<Toy>& world) {
    return world.started().empty() || world.started().contains(ProcessId(0));
  });
  EXPECT_THROW(property.check(3, 0), std::invalid_argument);
}

TEST(Check, CatchesAFalseHandling) {
  Subject<LyingToy> toy;
  toy.script.message = wait_for_all;
  EXPECT_THROW(toy.check(3, 0), std::invalid_argument);
}

TEST_P(BothSearches, CatchesAMemberThatTheFieldsLeaveOut) {
  Subject toy;
  toy.script.message = [](Memory& memory, ProcessId, int, Context& context) {
    if (++memory.unlisted == 2) decide(context);
  };
  EXPECT_THROW(toy.check(3, 0, options), std::invalid_argument);
}

TEST_P(BothSearches, NothingHoldsOfANodeThatIsNotDeterministic) {
  Subject toy;
  int calls = 0;
  toy.script.start = [&](Memory&, Context& context) { decide(context, ++calls); };
  const Result result = toy.check(3, 0, options);
  EXPECT_EQ(verdict(result, "nondeterministic"), Verdict::kViolated);
  EXPECT_EQ(verdict(result), Verdict::kUnknown);
}

TEST(Check, RefusesBadOptions) {
  Subject toy;
  EXPECT_THROW(toy.check(3, 0, {.properties = {"missing"}}), std::invalid_argument);
  EXPECT_THROW(toy.check(3, 0, {.threads = kMostThreads + 1}), std::invalid_argument);
  EXPECT_THROW(toy.check(3, 0, {.max_writes = 0}), std::invalid_argument);
  EXPECT_THROW(toy.check(3, 0, {.max_writes = kMostWrites + 1}), std::invalid_argument);
}

// It adds 3 or 5, up to a limit.
struct Adder {
  struct State {
    std::uint64_t sum = 0;
  };
  using Action = unsigned;

  explicit Adder(const Setting& setting) : limit(setting.processes == 1 ? 20 : ~0ULL) {}
  State initial() const { return {}; }
  template <class Next>
  void actions(const State& state, Next next) const {
    for (const unsigned step : {0U, 3U, 5U}) {
      if (state.sum + step <= limit) next(step, {state.sum + step});
    }
  }

  std::uint64_t limit;
};

model::Spec adder() {
  return TransitionSystem<Adder>("adder", "it adds")
      .always("not-7", "the sum is not 7", [](const Adder::State& s) { return s.sum != 7; })
      .always("not-16", "the sum is not 16", [](const Adder::State& s) { return s.sum != 16; })
      .spec();
}

TEST(Check, SearchesABareSystem) {
  const model::Spec spec = adder();
  const Result result = check(model::resolve(spec, {"adder", 1, 0, {}}));
  // All of 0 to 20 but 1, 2, 4 and 7.
  EXPECT_EQ(result.states, 17);
  EXPECT_EQ(verdict(result, "not-7"), Verdict::kHolds);
  EXPECT_EQ(trace::replay(*result.find("not-16")->witness).outputs[0].size(), 4);
}

TEST(Check, EachLimitEndsAnEndlessSearch) {
  const model::Spec spec = adder();
  const Setting endless = model::resolve(spec, {"adder", 2, 0, {}});
  EXPECT_EQ(check(endless, {.max_seconds = 0.01}).limit, Limit::kSeconds);
  EXPECT_EQ(check(endless, {.max_bytes = 1}).limit, Limit::kMemory);
  const Result result = check(endless, {.progress = [](const Progress&) { return false; }});
  EXPECT_EQ(result.limit, Limit::kInterrupted);
  EXPECT_EQ(verdict(result, "not-7"), Verdict::kUnknown);
}

}  // namespace
}  // namespace phi::check
