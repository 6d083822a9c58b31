// The monotonic search against the plain one. A violation that it reports has been replayed, so
// what is left to show is that it misses none.
#include <gtest/gtest.h>

#include <algorithm>
#include <cstdint>
#include <set>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "phi/check/check.h"
#include "phi/protocol.h"
#include "props/check/census.h"
#include "props/check/drifter.h"

namespace phi::props {
namespace {

using check::Verdict;

constexpr int kValues = 4;

bool has_output(const World<Drifter>& world, ProcessId p, int value) {
  return std::ranges::count(world.outputs(p), value) > 0;
}

// For each two values, one property says that no process outputs both, and one that no two do.
Protocol<Drifter> drifter() {
  Protocol<Drifter> protocol("drifter", "it does things at random");
  protocol.option("seed", "which protocol", 0, 0, 999)
      .option("values", "how many it outputs", kValues, 1, kValues)
      .many_outputs()
      .bound("max-epoch", "", &Drifter::epoch);
  for (int a = 0; a < kValues; ++a) {
    for (int b = a; b < kValues; ++b) {
      for (const bool same : {true, false}) {
        const auto holds = [=](const World<Drifter>& world) {
          for (const ProcessId p : world.all()) {
            for (const ProcessId q : world.all()) {
              if ((p == q) == same && has_output(world, p, a) && has_output(world, q, b))
                return false;
            }
          }
          return true;
        };
        protocol.by_outputs(std::to_string(a) + (same ? "-with-" : "-beside-") + std::to_string(b),
                            "", holds);
      }
    }
  }
  return protocol;
}

Setting setting_of(const model::Spec& spec, unsigned seed) {
  const std::vector<std::string> restarts = {"0", "1", "2", "unlimited"};
  return model::resolve(spec, {"drifter",
                               seed % 3 == 0 ? 3 : 2,
                               0,
                               {{"seed", std::to_string(seed)},
                                {"max-epoch", seed % 3 == 0 ? "1" : "2"},
                                {"restarts", restarts[seed / 4 % 4]},
                                {"requests", std::to_string(seed % 5 % 2)}}});
}

check::Result search(const Setting& setting, bool reduce, std::size_t threads = 1) {
  return check::check(setting, {.reduce = reduce,
                                .threads = threads,
                                .max_states = reduce ? 0U : 20'000U,
                                .cross_check = false,
                                .safety = true});
}

std::set<std::string> violated(const check::Result& result) {
  std::set<std::string> names;
  for (const check::PropertyResult& property : result.properties) {
    if (property.verdict == Verdict::kViolated) names.insert(property.name);
  }
  return names;
}

TEST(Monotonic, FindsAllThatThePlainSearchFindsWithOrWithoutItsDeclarations) {
  const model::Spec bare = drifter().spec();
  const model::Spec declared = drifter().obsolete(&Drifter::obsolete).opaque_requests().spec();
  int holding = 0;
  int found_by_plain = 0;
  for (unsigned seed = 0; seed < 48; ++seed) {
    SCOPED_TRACE(model::to_flags(setting_of(bare, seed)));
    const check::Result result = search(setting_of(declared, seed), true);
    ASSERT_TRUE(result.complete() && result.used("subsumption"));
    if (seed % 4 != 0) EXPECT_TRUE(result.used("symmetry"));
    EXPECT_EQ(violated(result), violated(search(setting_of(bare, seed), true, 2)));
    const std::set<std::string> plain = violated(search(setting_of(bare, seed), false));
    EXPECT_TRUE(std::ranges::includes(violated(result), plain));
    holding += result.any(Verdict::kHolds) ? 1 : 0;
    found_by_plain += static_cast<int>(plain.size());
  }
  EXPECT_GE(holding, 20);
  EXPECT_GE(found_by_plain, 100);
}

TEST(Monotonic, GivesUpSymmetryForAPropertyThatNamesAProcess) {
  const auto spares_p2 = [](const World<Drifter>& world) {
    return world.outputs(ProcessId(1)).empty();
  };
  const model::Spec spec = drifter().by_outputs("p2-is-silent", "", spares_p2).spec();
  const check::Result result = search(setting_of(spec, 5), true);
  EXPECT_FALSE(result.used("symmetry"));
  EXPECT_EQ(result.find("p2-is-silent")->verdict, Verdict::kViolated);
}

std::string refusal_of(const model::Spec& spec) {
  try {
    for (unsigned seed = 1; seed < 8; ++seed) {
      // Beside a violation, which stands, the refusal is a warning.
      const check::Result result = search(setting_of(spec, seed), true);
      for (const std::string& warning : result.warnings) {
        if (warning.find(" is false") != std::string::npos && !result.any(Verdict::kHolds))
          return warning;
      }
    }
  } catch (const std::invalid_argument& error) {
    return error.what();
  }
  return "none";
}

TEST(Monotonic, RefusesAFalseDeclaration) {
  using Message = Drifter::Message;
  const auto too_early = [](const Drifter& node, ProcessId, const Message& message) {
    return message.epoch <= node.epoch() ? Obsolete::kIgnored : Obsolete::kNo;
  };
  const auto unanswered = [](const Drifter& node, ProcessId, const Message& message) {
    return message.epoch < node.epoch() ? Obsolete::kIgnored : Obsolete::kNo;
  };
  const auto not_for_good = [](const Drifter& node, ProcessId, const Message& message) {
    return message.kind == Message::Kind::kNews && message.epoch < node.epoch() &&
                   node.durable().mark == 0
               ? Obsolete::kIgnored
               : Obsolete::kNo;
  };
  EXPECT_NE(refusal_of(drifter().obsolete(too_early).spec()).find("obsolete() is false"),
            std::string::npos);
  EXPECT_NE(refusal_of(drifter().obsolete(unanswered).spec()).find("the node answers it"),
            std::string::npos);
  EXPECT_NE(refusal_of(drifter().obsolete(not_for_good).spec()).find("one step later"),
            std::string::npos);
  const auto peeks = [](const World<Drifter>& world) {
    return world.node(ProcessId(0)).epoch() < 9;
  };
  EXPECT_NE(refusal_of(drifter().by_outputs("peeks", "", peeks).spec()).find("peeks reads more"),
            std::string::npos);
}

TEST(Monotonic, SaysWhichConditionFails) {
  const auto warning_of = [](const model::Spec& spec, const std::string& option,
                             const std::string& value) {
    model::SettingRequest request = model::to_request(setting_of(spec, 1));
    request.options[option] = value;
    const check::Result result =
        check::check(model::resolve(spec, request), {.max_states = 100, .safety = true});
    EXPECT_FALSE(result.used("subsumption"));
    return result.warnings.empty() ? "" : result.warnings.back();
  };
  const model::Spec spec = drifter().spec();
  EXPECT_NE(warning_of(spec, "duplicates", "1").find("must be unlimited"), std::string::npos);
  EXPECT_NE(warning_of(spec, "max-epoch", "0").find("option max-epoch"), std::string::npos);
  EXPECT_NE(warning_of(spec, "requests", "unlimited").find("opaque_requests()"), std::string::npos);
  const model::Spec general =
      drifter().always("any", "", [](const World<Drifter>&) { return true; }).spec();
  EXPECT_NE(warning_of(general, "seed", "1").find("any is not declared with by_outputs()"),
            std::string::npos);
}

// A restart forgets its count, but its messages carry that on.
struct Counter {
  using Message = int;
  using Output = int;
  using Context = phi::Context<int, int>;

  void on_start(Context& context) { context.set_timer(0); }
  void on_timer(std::size_t /*timer*/, Context& context) {
    context.broadcast(count = heard + 1);
    context.set_timer(0);
  }
  void on_message(ProcessId /*from*/, int number, Context& /*context*/) {
    heard = std::max(heard, number);
  }
  static int durable() { return 0; }
  void on_restart(int /*durable*/, Context& context) { on_start(context); }

  int count = 0;
  int heard = 0;
  PHI_FIELDS(count, heard)
};

TEST(Monotonic, ABoundAlsoHoldsAtACrashWithinAStep) {
  const model::Spec spec =
      Protocol<Counter>("counter", "")
          .bound("max-count", "", [](const Counter& node) { return node.count; })
          .by_outputs("any", "", [](const World<Counter>&) { return true; })
          .spec();
  const Setting setting =
      model::resolve(spec, {"counter", 2, 0, {{"max-count", "3"}, {"restarts", "unlimited"}}});
  const check::Result result = check::check(setting, {.max_states = 2000, .safety = true});
  EXPECT_TRUE(result.complete() && result.used("subsumption"));
}

// It outputs 1 if its slow timer fires before its quick one.
struct Racer {
  using Message = int;
  using Output = int;
  using Context = phi::Context<int, int>;

  Racer(ProcessId /*self*/, const Setting& setting) : looks(setting.option("looks") == "yes") {}

  static void on_start(Context& context) {
    context.set_timer(0, 1);
    context.set_timer(1, 5);
  }
  void on_timer(std::size_t timer, Context& context) {
    if (looks) context.log(context.now());
    if (!std::exchange(fired, true)) context.output(static_cast<int>(timer));
  }
  static void on_message(ProcessId /*from*/, int /*message*/, Context& /*context*/) {}

  bool looks;
  bool fired = false;
  PHI_FIELDS(fired)
};

TEST(Monotonic, GoesWithoutTheClockOnlyWhereThatChangesNoVerdict) {
  const auto quick_wins = [](const World<Racer>& world) {
    return std::ranges::count(world.outputs(ProcessId(0)), 1) == 0;
  };
  const model::Spec spec = Protocol<Racer>("racer", "")
                               .option("looks", "at its clock", {"no", "yes"})
                               .uses_clock(5)
                               .bounded_by_budgets()
                               .by_outputs("quick-wins", "", quick_wins)
                               .by_outputs("any", "", [](const World<Racer>&) { return true; })
                               .spec();
  const auto run = [&](const std::string& property, const char* looks, const char* pauses) {
    const check::Result result =
        check::check(model::resolve(spec, {"racer", 1, 0, {{"looks", looks}, {"pauses", pauses}}}),
                     {.properties = {property}, .cross_check = false, .safety = true});
    return std::pair(result.find(property)->verdict, result.used("no-clock"));
  };
  EXPECT_EQ(run("any", "no", "0"), std::pair(Verdict::kHolds, true));
  EXPECT_EQ(run("any", "yes", "0"), std::pair(Verdict::kHolds, false));
  EXPECT_EQ(run("quick-wins", "no", "unlimited"), std::pair(Verdict::kViolated, true));
  EXPECT_EQ(run("quick-wins", "no", "0"), std::pair(Verdict::kHolds, false));
}

// It outputs 1 only after a crash within its recovery that keeps a write which was not synced.
struct Mender {
  using Message = int;
  using Output = int;
  using Context = phi::Context<int, int>;

  static void on_start(Context& /*context*/) {}
  static void on_message(ProcessId /*from*/, int /*message*/, Context& /*context*/) {}
  static void on_sync(int /*token*/, bool /*ok*/, Context& /*context*/) {}
  bool durable() const { return mending; }
  void on_restart(const bool& was_mending, Context& context) {
    if (was_mending) return context.output(context.disk().read("patch").empty() ? 0 : 1);
    context.disk().append("patch", "x");
    mending = true;
    context.output(0);
    mending = false;
  }

  bool mending = false;
  PHI_FIELDS(mending)
};

TEST(Monotonic, ACrashWithinRecoveryCanKeepWhatIsNotSynced) {
  const auto unpatched = [](const World<Mender>& world) {
    return std::ranges::count(world.outputs(ProcessId(0)), 1) == 0;
  };
  const model::Spec spec = Protocol<Mender>("mender", "")
                               .many_outputs()
                               .bounded_by_budgets()
                               .by_outputs("unpatched", "", unpatched)
                               .spec();
  for (const auto& [writebacks, verdict] :
       {std::pair("0", Verdict::kHolds), std::pair("2", Verdict::kViolated)}) {
    const check::Result result = search(
        model::resolve(spec, {"mender", 1, 1, {{"restarts", "2"}, {"writebacks", writebacks}}}),
        true);
    EXPECT_TRUE(result.used("subsumption"));
    EXPECT_EQ(result.find("unpatched")->verdict, verdict);
  }
}

TEST(Monotonic, BothSearchesNameTheBoundThatCutARunOff) {
  const model::Spec spec = drifter().spec();
  for (const bool reduce : {true, false}) {
    const check::Result result = search(setting_of(spec, 1), reduce);
    EXPECT_FALSE(result.proved());
    const auto bound = std::ranges::find(result.bounds, "max-epoch", &check::Bound::name);
    ASSERT_NE(bound, result.bounds.end());
    EXPECT_EQ(bound->most, 2U);
  }
}

}  // namespace
}  // namespace phi::props
