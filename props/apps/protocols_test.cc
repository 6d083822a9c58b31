#include <gtest/gtest.h>

#include <map>
#include <string>

#include "phi/sim/fair.h"
#include "props/apps/survey.h"

namespace phi::props {
namespace {

void expect_sound(const std::string& flags, std::size_t runs) {
  const Survey found = survey(flags, runs);
  EXPECT_EQ(found.violated, Names()) << flags;
  EXPECT_EQ(found.unreached, Names()) << flags;
}

TEST(PhiLattice, OutputsFormAChain) {
  for (const char* size : {"3", "4", "5", "7"}) {
    expect_sound(std::string("phi-lattice --processes ") + size, 1000);
  }
}

TEST(PhiCoin, IsConsensus) {
  expect_sound("phi-coin --processes 3", 10000);
  for (const char* size : {"4", "5", "6", "7 --faults 2"}) {
    expect_sound(std::string("phi-coin --processes ") + size, 2000);
  }
}

TEST(PhiCoin, TakesTheSmallestAndLargestGroups) {
  EXPECT_EQ(survey("phi-coin --processes 3 --faults 0", 200).violated, Names());
  EXPECT_EQ(survey("phi-coin --processes 64", 1).violated, Names());
}

TEST(Applications, HoldOnPhiCoin) {
  for (const char* flags :
       {"broadcast", "broadcast --processes 5", "replication", "replication --processes 4",
        "replica", "transaction", "transaction --option rule=abort-biased"}) {
    expect_sound(flags, 1000);
  }
}

TEST(Applications, BreakOnPlainPhi) {
  const auto violated = [](const std::string& protocol) {
    return survey(protocol + " --option consensus=phi", 2000).violated;
  };
  EXPECT_TRUE(violated("broadcast").contains("total-order"));
  EXPECT_TRUE(violated("replication").contains("consistency"));
  EXPECT_TRUE(violated("replica").contains("linearizable"));
  EXPECT_TRUE(violated("transaction").contains("atomicity"));
}

TEST(Replication, APartitionCostsAvailabilityAndNotConsistency) {
  EXPECT_EQ(survey("replication --option cuts=4", 1000).violated,
            Names({"availability", "convergence"}));
}

// Whether the runs with these votes commit, by the processes whose votes were counted.
std::map<ProcessSet, bool> outcomes(const std::string& rule, std::string_view votes) {
  sim::Simulator simulator(model::parse_setting("transaction --option rule=" + rule));
  base::Random random(1);
  std::map<ProcessSet, bool> commits;
  // Any two may be late, or none; the vector has the votes of the others, and perhaps theirs.
  for (int run = 0; run < 400; ++run) {
    simulator.reset();
    const ProcessSet late =
        run % 4 == 0 ? ProcessSet()
                     : ProcessSet{random.member(simulator.all()), random.member(simulator.all())};
    for (const ProcessId p : simulator.all()) {
      simulator.apply(late.contains(p) ? sim::Step::crash(p) : sim::Step::start(p, votes[p] - '0'));
    }
    sim::settle(simulator, random);
    EXPECT_EQ(simulator.conclude(), 0U);
    const std::string json = simulator.process(simulator.started().front()).output_json(0);
    // The JSON is {"committed": true, "votes": [true, null, …]}.
    ProcessSet counted;
    std::size_t at = json.find('[');
    for (const ProcessId p : simulator.all()) {
      at = json.find_first_of("tfn", at);
      if (json[at] != 'n') counted.insert(p);
      at = json.find(',', at);
    }
    commits[counted] = json.find("true") < json.find("votes");
  }
  // All 15 vectors of four votes, the 6 of five, and the whole one.
  EXPECT_EQ(commits.size(), 22U);
  return commits;
}

TEST(Transaction, AbortsUnderBothRulesIfAllOfBVoteNo) {
  for (const char* rule : {"commit-biased", "abort-biased"}) {
    for (const auto& [counted, commits] : outcomes(rule, "111000")) EXPECT_FALSE(commits);
  }
}

TEST(Transaction, CommitsASplitVoteOnlyIfCommitBiasedAndAYesOfEachSystemIsCounted) {
  for (const auto& [counted, commits] : outcomes("abort-biased", "110100")) EXPECT_FALSE(commits);
  for (const auto& [counted, commits] : outcomes("commit-biased", "110100")) {
    EXPECT_EQ(commits, counted.contains(ProcessId(3)) && !(counted & ProcessSet::all(2)).empty());
  }
}

TEST(Transaction, AbortsSixYesVotesOnlyIfAbortBiasedAndTwoOfOneSystemAreOmitted) {
  for (const auto& [counted, commits] : outcomes("commit-biased", "111111")) EXPECT_TRUE(commits);
  for (const auto& [counted, commits] : outcomes("abort-biased", "111111")) {
    const std::size_t of_a = (counted & ProcessSet::all(3)).size();
    EXPECT_EQ(commits, of_a > 1 && counted.size() - of_a > 1);
  }
}

}  // namespace
}  // namespace phi::props
