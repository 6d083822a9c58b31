// What the checker proves of the built-in protocols.
#include <gtest/gtest.h>

#include <array>
#include <string>

#include "phi/base/words.h"
#include "phi/check/check.h"
#include "phi/model/registry.h"
#include "phi/trace/replay.h"
#include "props/check/census.h"

namespace phi::props {
namespace {

using check::Verdict;

constexpr std::array kQuorums = {"own-last", "own-required", "own-history"};
constexpr std::array kDecides = {"highest", "equal", "unanimous", "rebroadcast", "two-phase"};
using Table = std::array<std::array<const char*, kQuorums.size()>, kDecides.size()>;

Setting sized(const char* protocol, std::size_t processes, std::size_t faults = 1) {
  return model::resolve({protocol, processes, faults, {}});
}

// What is broken, in the notation of docs/phi.md. All else must hold.
std::string broken(const Setting& setting) {
  const check::Result result = check::check(setting, {.threads = 1});
  EXPECT_FALSE(result.any(Verdict::kUnknown));
  std::string text;
  for (const check::PropertyResult& property : result.properties) {
    if (property.verdict != Verdict::kViolated) continue;
    EXPECT_NE(trace::replay(*property.witness).find(property.name), nullptr);
    text += text.empty() ? "" : " ";
    if (property.name == "termination") {
      const check::Options no_crash{.properties = {"termination"}, .threads = 1, .max_crashes = 0};
      text += check::check(setting, no_crash).any(Verdict::kViolated) ? "T0" : "T";
    } else if (property.name.starts_with("lemma-")) {
      text += std::string("L") + property.name.back();
    } else {
      text += property.name == "agreement" ? "A" : property.name;
    }
  }
  return text;
}

void expect_table(std::size_t processes, const Table& table) {
  for (std::size_t row = 0; row < kDecides.size(); ++row) {
    for (std::size_t column = 0; column < kQuorums.size(); ++column) {
      const Setting setting = model::resolve(
          {"phi", processes, 1, {{"decide", kDecides[row]}, {"quorum", kQuorums[column]}}});
      EXPECT_EQ(broken(setting), table[row][column]) << model::label(setting);
    }
  }
}

TEST(Phi, EveryReadingAtThreeProcesses) {
  expect_table(3, {{{"A T L2 L4", "T0", "A L2 L4"},
                    {"A T0 L2 L4", "T0", "A T0 L2 L4"},
                    {"T0 L2 L4", "T0", "T0 L2 L4"},
                    {"A T0 L2 L4", "T0", "A T0 L2 L4"},
                    {"A T L2 L4", "A T0 L4", "A L2 L4"}}});
}

TEST(Phi, EveryReadingAtFourProcesses) {
  expect_table(4, {{{"T0 L2", "T0", "A L2 L4"},
                    {"T0 L2", "T0", "T0 L2 L4"},
                    {"T0 L2", "T0", "T0 L2 L4"},
                    {"T0 L2", "T0", "A T0 L2 L4"},
                    {"A T0 L2 L4", "A T0 L4", "A L2 L4"}}});
}

TEST(Phi, FiveProcessesWithOneFaultAgreeButGetStuck) { EXPECT_EQ(broken(sized("phi", 5)), "T0"); }

void expect_same_verdicts(const check::Result& one, const check::Result& other) {
  ASSERT_TRUE(one.complete() && other.complete());
  for (const check::PropertyResult& property : one.properties) {
    EXPECT_EQ(other.find(property.name)->verdict, property.verdict) << property.name;
  }
  EXPECT_FALSE(one.outcomes.empty());
  EXPECT_EQ(one.outcomes, other.outcomes);
}

TEST(Phi, ReductionsChangeNoVerdictAndNoOutcome) {
  const Setting setting = sized("phi", 3);
  expect_same_verdicts(check::check(setting, {.outcomes = true}),
                       check::check(setting, {.reduce = false, .outcomes = true}));
}

// To Φ a message that overtakes another only waits, so links that keep order lose no run. That
// makes the plain search small enough for every reading.
TEST(Phi, ReductionsKeepAllThatPropertiesSee) {
  model::Spec spec = model::find_protocol("phi");
  Census census(spec);
  for (std::size_t row = 0; row < kDecides.size(); ++row) {
    const char* quorum = kQuorums[(row + 2) % kQuorums.size()];
    Setting setting =
        model::resolve(spec, {"phi", 3, 1, {{"decide", kDecides[row]}, {"quorum", quorum}}});
    SCOPED_TRACE(model::label(setting));
    const check::Result reduced = search_alone(setting, {.outcomes = true});
    const Census::GlobalStates seen = census.take();
    setting.budgets.reorderings = setting.budgets.duplicates = 0;
    expect_same_verdicts(reduced, search_alone(setting, {.reduce = false, .outcomes = true}));
    EXPECT_EQ(census.take(), seen);
  }
}

TEST(Phi, ThreadsChangeNothing) {
  const Setting setting = sized("phi", 4);
  const check::Result one = check::check(setting, {.outcomes = true, .threads = 1});
  for (const std::size_t threads : {2U, 5U}) {
    const check::Result many = check::check(setting, {.outcomes = true, .threads = threads});
    expect_same_verdicts(one, many);
    EXPECT_EQ(many.states, one.states);
  }
}

TEST(PhiLattice, IsProved) {
  for (const std::size_t processes : {3U, 4U}) {
    const check::Result result = check::check(sized("phi-lattice", processes));
    EXPECT_TRUE(result.bounds.empty());
    for (const char* property : {"validity", "comparability", "termination"}) {
      EXPECT_EQ(result.find(property)->verdict, Verdict::kHolds) << property;
    }
  }
}

// An input, two proposals, a seed and a vote in each of two rounds, and a decision.
TEST(PhiCoin, IsSafeForTwoRounds) {
  const check::Result result = check::check(sized("phi-coin", 3), {.max_writes = 8});
  EXPECT_EQ(result.find("agreement")->verdict, Verdict::kHolds);
  EXPECT_EQ(result.find("validity")->verdict, Verdict::kHolds);
  EXPECT_EQ(result.find("termination")->verdict, Verdict::kUnknown);
  EXPECT_FALSE(result.any(Verdict::kNeverReached));
  EXPECT_EQ(result.bounds.at(0).name, "writes");
}

TEST(TlaTwoPhase, HasThePublishedNumbersOfStates) {
  for (const auto& [managers, states] : {std::pair{3U, 288U}, {5U, 8832U}}) {
    const check::Result result =
        check::check(sized("tla-two-phase", managers, 0), {.reduce = false});
    EXPECT_EQ(result.states, states);
    EXPECT_EQ(result.find("consistent")->verdict, Verdict::kHolds);
    EXPECT_EQ(result.find("all-commit")->verdict, Verdict::kReached);
  }
}

check::Result check_abd(const std::string& flags) {
  const check::Options options{.threads = 2, .cross_check = false, .safety = true};
  return check::check(model::parse_setting("abd --option calls=2 " + flags), options);
}

TEST(Abd, IsProvedLinearizable) {
  const check::Result result = check_abd("--option restarts=1");
  EXPECT_TRUE(result.proved());
  EXPECT_TRUE(result.used("subsumption"));
  EXPECT_TRUE(result.used("symmetry"));
}

TEST(Abd, HasItsDeepFaultFoundWithoutRandomRuns) {
  const check::Result result =
      check_abd("--option restarts=2 --option bug=abd-crash-vector-not-recovered");
  const std::optional<trace::Trace>& witness = result.find("linearizable")->witness;
  EXPECT_TRUE(witness && trace::replay(*witness).find("linearizable") != nullptr);
}

check::Result check_kv(const std::string& options, const std::string& property) {
  std::string flags = "kv";
  const std::string all =
      "reads=read-index requests=0 max-held=1 disk-errors=0 clients=1 " + options;
  for (const std::string_view option : base::split(all, " "))
    flags.append(" --option ").append(option);
  return check::check(model::parse_setting(flags), {.properties = {property},
                                                    .threads = 1,
                                                    .max_states = 1'000'000,
                                                    .cross_check = false,
                                                    .safety = true});
}

TEST(Kv, IsProvedWithItsDiskAndWithoutItsClock) {
  const check::Result result =
      check_kv("max-term=1 max-log=2 calls=1 retries=0 restarts=1", "linearizable");
  EXPECT_EQ(result.find("linearizable")->verdict, Verdict::kHolds);
  EXPECT_TRUE(result.used("last-life") && result.used("no-clock") && result.used("symmetry"));
}

TEST(Kv, HasThreeFaultsFoundWithoutRandomRuns) {
  for (const auto& [options, property] :
       {std::pair("bug=kv-ack-before-sync max-term=2 max-log=2 calls=0 restarts=1",
                  "committed-entries-stay"),
        std::pair("bug=kv-retry-applied-twice max-term=1 max-log=3 calls=2 retries=1 restarts=0",
                  "linearizable"),
        std::pair("bug=kv-read-before-own-commit max-term=2 max-log=3 calls=2 retries=0 restarts=0",
                  "linearizable")}) {
    const std::optional<trace::Trace> witness = check_kv(options, property).find(property)->witness;
    EXPECT_TRUE(witness && trace::replay(*witness).find(property) != nullptr) << options;
  }
}

}  // namespace
}  // namespace phi::props
