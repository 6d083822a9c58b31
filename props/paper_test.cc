// The paper, section by section, in its default reading. The scenarios are in corpus/paper, with
// the paper's v1, v2 and v3 as the inputs 1, 2 and 3. semilattice_test.cc has the laws of views.

#include <gtest/gtest.h>

#include <algorithm>
#include <string>
#include <vector>

#include "phi/trace/explain.h"
#include "phi/trace/replay.h"
#include "phi/trace/shrink.h"
#include "props/for_all.h"

namespace phi::props {
namespace {

using Texts = std::vector<std::string>;

class Scenario {
 public:
  explicit Scenario(const std::string& name)
      : trace(trace::read_trace("corpus/paper/" + name + ".trace")),
        outcome(trace::explain(
            trace, [this](const trace::ToldStep& event) { events.push_back(event); },
            trace::States::kDescribed)) {}

  // What pk does after its input, in order: "proposal {1,2}", "seed {1,2}", "(1, 2, ⊥)".
  Texts of(std::size_t k) const {
    Texts texts;
    for (const trace::ToldStep& event : events) {
      if (event.step.process != k - 1) continue;
      for (const auto& effect : event.effects) {
        if (effect.number != 1) texts.push_back(effect.text);
      }
    }
    return texts;
  }

  // By its number, from 1, as `phi replay` shows it.
  const trace::ToldStep& step(std::size_t number) const { return events.at(number - 1); }

  std::vector<trace::ToldStep> events;
  trace::Trace trace;
  trace::Outcome outcome;
};

TEST(OrderRule, ProposalsWaitForTheirPhaseAndAreHandledInTheOrderOfSending) {
  const Scenario run("order-rule");
  EXPECT_EQ(run.step(7).message, "proposal {1,2,3}");
  EXPECT_EQ(run.step(7).state, "initial phase, view {3}; waiting: p1.2, p1.3");
  // Had p3 handled p1's second proposal before its first, it would seed {1,2,3}.
  EXPECT_EQ(run.of(3), (Texts{"proposal {2,3}", "proposal {1,2,3}", "seed {1,2}"}));
}

TEST(OrderRule, AProposalCarriesTheEarlierOnes) {
  const Scenario run("order-rule");
  EXPECT_EQ(run.step(8).message, "proposal {1,2}");
  EXPECT_EQ(run.step(8).note, trace::ToldStep::Note::kDuplicate);
}

TEST(OrderRule, AStoryNamesEachMessageThatTakesEffectInAStep) {
  const Scenario run("order-rule");
  const auto told = [&](std::size_t step) {
    return effect_text(run.trace.setting, run.step(step));
  };
  EXPECT_EQ(told(7), "it carries p1.2, proposal {1,2}; it waits");
  EXPECT_EQ(told(10),
            "ends the wait of p2.2, proposal {1,2}; writes p3.2, proposal {2,3}; "
            "writes p3.3, proposal {1,2,3}");
  EXPECT_EQ(told(11),
            "ends the wait of p1.2, proposal {1,2} and p1.3, proposal {1,2,3}; "
            "writes p3.4, seed {1,2}");

  // Without p1's first proposal, which its second carries.
  trace::Trace trace{run.trace.setting, Scenario("p3-completes-high").trace.steps};
  trace.steps.erase(trace.steps.begin() + 7);
  Texts effects;
  trace::explain(
      trace, [&](const trace::ToldStep& e) { effects.push_back(effect_text(trace.setting, e)); });
  EXPECT_EQ(effects.at(8), "it carries p1.2, proposal {1,2}; writes p3.4, seed {1,2,3}");
}

TEST(OrderRule, InAShrunkRunNoMessageWaitsWithoutNeed) {
  trace::Trace trace = Scenario("lemma-2").trace;
  // The proposal of p1 now reaches p3 before its input.
  std::swap(trace.steps[8], trace.steps[9]);
  const auto waits = [](const trace::Trace& told) {
    int count = 0;
    trace::explain(
        told, [&](const trace::ToldStep& e) { count += e.note == trace::ToldStep::Note::kWaits; });
    return count;
  };
  ASSERT_EQ(waits(trace), 1);
  EXPECT_EQ(waits(trace::shrink(trace, "agreement")), 0);
}

TEST(SafetyThreatsExemplified, TheFirstProposals) {
  const Scenario run("first-proposals");
  EXPECT_EQ(run.of(1), Texts{"proposal {1,2}"});
  EXPECT_EQ(run.of(2), Texts{"proposal {1,2}"});
  EXPECT_EQ(run.of(3), Texts{"proposal {2,3}"});
}

TEST(ProposalsPhaseIllustrated, P1CompletesIfItHearsP2First) {
  EXPECT_EQ(Scenario("p1-completes").of(1), (Texts{"proposal {1,2}", "seed {1,2}"}));
}

TEST(ProposalsPhaseIllustrated, P1ClimbsIfItHearsP3FirstAndThenDoesNothing) {
  EXPECT_EQ(Scenario("p1-climbs").of(1), (Texts{"proposal {1,2}", "proposal {1,2,3}"}));
}

TEST(ProposalsPhaseIllustrated, ToTheLetterTheOrderRuleKeepsP1FromClimbing) {
  const Scenario run("p1-as-told");
  EXPECT_EQ(run.step(7).note, trace::ToldStep::Note::kWaits);
  EXPECT_EQ(run.of(1), (Texts{"proposal {1,2}", "seed {1,2}"}));
}

TEST(ProposalsPhaseIllustrated, P3ClimbsWhomeverItHearsFirst) {
  EXPECT_EQ(Scenario("p3-climbs-by-p2").of(3), (Texts{"proposal {2,3}", "proposal {1,2,3}"}));
  EXPECT_EQ(Scenario("p3-completes-low").step(7).effects.at(0).text, "proposal {1,2,3}");
}

TEST(ProposalsPhaseIllustrated, P3CompletesLowIfP2sFirstProposalComesBeforeP1sSecond) {
  EXPECT_EQ(Scenario("p3-completes-low").of(3),
            (Texts{"proposal {2,3}", "proposal {1,2,3}", "seed {1,2}"}));
}

TEST(ProposalsPhaseIllustrated, P3CompletesHighIfP1sSecondProposalComesFirst) {
  EXPECT_EQ(Scenario("p3-completes-high").of(3),
            (Texts{"proposal {2,3}", "proposal {1,2,3}", "seed {1,2,3}"}));
}

TEST(SafetyThreatOne, TheProposalsPhaseHandlesIt) {
  const Scenario run("threat-one");
  EXPECT_EQ(run.of(1), (Texts{"proposal {1,2}", "seed {1,2}", "(1, 2, ⊥)"}));
  EXPECT_EQ(run.of(2), run.of(1));
  EXPECT_EQ(run.of(3), (Texts{"proposal {2,3}", "proposal {1,2,3}", "seed {1,2}", "(1, 2, ⊥)"}));
}

TEST(SafetyThreatTwo, TheDecisionPhaseHandlesThisInstanceOfIt) {
  const Scenario run("threat-two");
  EXPECT_EQ(run.of(1), (Texts{"proposal {1,2}", "proposal {1,2,3}", "seed {1,2,3}", "(1, 2, 3)"}));
  EXPECT_EQ(run.of(2), run.of(1));
  EXPECT_EQ(run.of(3), (Texts{"proposal {2,3}", "proposal {1,2,3}", "seed {1,2}", "(1, 2, 3)"}));
}

TEST(SecondDifference, TwoPhasesDisagreeUnderSafetyThreatTwo) {
  const Scenario run("two-phase");
  EXPECT_EQ(run.of(1).back(), "(1, 2, 3)");
  EXPECT_EQ(run.of(3).back(), "(1, 2, ⊥)");
  EXPECT_NE(run.outcome.find("agreement"), nullptr);
  EXPECT_TRUE(std::ranges::equal(
      run.trace.steps,
      std::span<const sim::Step>(Scenario("threat-two").trace.steps).first(run.events.size())));
}

TEST(ProofOfLemma2, AHigherQuorumFormsAfterAMajorityHasCompleted) {
  const Scenario run("lemma-2");
  EXPECT_EQ(run.step(7).state, "decision phase, seed {1,2}");
  EXPECT_EQ(run.step(10).state, "decision phase, seed {1,2}");
  EXPECT_EQ(run.step(13).state, "decision phase, seed {1,2,3}");
  EXPECT_EQ(run.of(2).back(), "(1, 2, 3)");
  EXPECT_EQ(run.of(3).back(), "(1, 2, ⊥)");
  EXPECT_TRUE(run.outcome.crashed.empty());
}

// A whole state stands in the lattice where its view does or, in the Decision Phase, its seed.

TEST(TransitionOfStates, IsNotInflationary) {
  const Scenario run("p3-completes-low");
  EXPECT_EQ(run.step(8).state, "proposals phase, view {1,2,3}");
  EXPECT_EQ(run.step(10).state, "decision phase, seed {1,2}");
}

TEST(TransitionOfStates, IsNotOrderPreserving) {
  const Scenario low("p3-climbs-by-p2");
  const Scenario high("p3-completes-low");
  EXPECT_EQ(low.step(6).state, "proposals phase, view {2,3}");
  EXPECT_EQ(high.step(8).state, "proposals phase, view {1,2,3}");
  ASSERT_EQ(low.step(7).step, high.step(10).step);
  ASSERT_EQ(low.step(7).message, high.step(10).message);
  EXPECT_EQ(low.step(7).state, "proposals phase, view {1,2,3}");
  EXPECT_EQ(high.step(10).state, "decision phase, seed {1,2}");
}

TEST(TransitionOfStates, IsNotConvergent) {
  const Scenario one("p3-completes-low");
  const Scenario other("p3-completes-high");
  std::vector<sim::Step> swapped = one.trace.steps;
  std::swap(swapped.at(9), swapped.at(10));
  ASSERT_EQ(swapped, other.trace.steps);
  EXPECT_EQ(one.step(11).state, "decision phase, seed {1,2}");
  EXPECT_EQ(other.step(11).state, "decision phase, seed {1,2,3}");
}

// At the size of the paper's examples, and at that of its design problem.
class Proofs : public ::testing::TestWithParam<std::size_t> {
 protected:
  ::testing::AssertionResult is_not_refuted(const std::string& property) const {
    return for_all_runs(setting_, 2000, keeps(property));
  }

  ::testing::AssertionResult is_refuted(const std::string& property) const {
    const auto schedule = falsify(setting_, 100'000, keeps(property));
    if (!schedule) return ::testing::AssertionFailure() << property << " is never violated";
    return ::testing::AssertionResult(trace::replay(trace_of(setting_, *schedule)).find(property) !=
                                      nullptr);
  }

 private:
  Setting setting_ = model::resolve({"phi", GetParam(), {}, {}});
};

TEST_P(Proofs, Lemma1IsNotRefuted) { EXPECT_TRUE(is_not_refuted("lemma-1")); }
TEST_P(Proofs, Lemma2IsRefuted) { EXPECT_TRUE(is_refuted("lemma-2")); }
TEST_P(Proofs, Lemma3IsNotRefuted) { EXPECT_TRUE(is_not_refuted("lemma-3")); }
TEST_P(Proofs, Lemma4IsRefuted) { EXPECT_TRUE(is_refuted("lemma-4")); }
TEST_P(Proofs, Theorem1AgreementIsRefuted) { EXPECT_TRUE(is_refuted("agreement")); }
TEST_P(Proofs, Theorem1ValidityIsNotRefuted) { EXPECT_TRUE(is_not_refuted("validity")); }
TEST_P(Proofs, Theorem1TerminationIsRefuted) { EXPECT_TRUE(is_refuted("termination")); }

INSTANTIATE_TEST_SUITE_P(Processes, Proofs, ::testing::Values(3, 5),
                         ::testing::PrintToStringParamName());

}  // namespace
}  // namespace phi::props
