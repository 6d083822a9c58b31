#include "props/verdicts.h"

#include <gtest/gtest.h>

#include <stdexcept>

#include "phi/base/words.h"
#include "props/trial.h"

namespace phi::props {
namespace {

constexpr std::string_view kBudgets =
    "format 1\nruns libfuzzer-fast 300 limit 1000\nruns rapidcheck 300 limit 1000\n";

Record one_record(const std::string& line) {
  return parse_verdicts(std::string(kBudgets) + line, "v.txt").at(0);
}

std::string refusal(const std::string& text) {
  try {
    parse_verdicts(text, "v.txt");
  } catch (const std::invalid_argument& error) {
    return error.what();
  }
  return "accepted";
}

class EachEngine : public ::testing::TestWithParam<std::string> {
 protected:
  Trial try_with_engine(const Record& record) {
    // `suite` does without the sanitizers, so here libFuzzer makes the same runs with them.
    const std::string recorded = GetParam() == "libfuzzer" ? "libfuzzer-fast" : GetParam();
    const auto found = std::ranges::find(record.budgets, recorded, &Budget::engine);
    if (found == record.budgets.end()) throw std::logic_error("no budget for " + recorded);
    Budget budget = *found;
    budget.engine = GetParam();
    return try_record(record, budget, 1, trace::Effort::kQuick);
  }
};

TEST_P(EachEngine, FindsTheRecordedViolationsFromNothingAndNoOther) {
  for (const Record& record : recorded_verdicts()) {
    const Trial trial = try_with_engine(record);
    std::string traces;
    for (const trace::Counterexample& counterexample : trial.found) {
      if (!record.expects(counterexample.violation.property)) traces += "\n" + counterexample.text;
    }
    EXPECT_TRUE(trial.surprises.empty())
        << model::label(record.setting) << ": " << base::join(trial.surprises, "\n") << traces;
  }
}

TEST_P(EachEngine, ObjectsToAViolationThatIsNotRecorded) {
  const Trial trial =
      try_with_engine(one_record("phi --option quorum=own-history : lemma-2 lemma-4"));
  ASSERT_EQ(trial.surprises.size(), 1);
  EXPECT_TRUE(
      trial.surprises[0].starts_with(GetParam() + " finds agreement violated, which is not"));
}

TEST_P(EachEngine, ObjectsToARecordedViolationThatItDoesNotFind) {
  const Trial trial =
      try_with_engine(one_record("phi --option quorum=own-required : termination validity"));
  EXPECT_EQ(
      trial.surprises,
      std::vector{GetParam() + " does not find the recorded violation of validity in 1000 runs"});
}

INSTANTIATE_TEST_SUITE_P(Verdicts, EachEngine, ::testing::Values("libfuzzer", "rapidcheck"),
                         [](const auto& info) { return info.param; });

TEST(Verdicts, NoLineOfTheFileIsPassedOver) {
  EXPECT_EQ(read_verdicts("corpus/verdicts.txt").size(), recorded_verdicts().size());
}

TEST(Verdicts, CoverEachReadingAndThePapersSizes) {
  const std::vector<Record> records = recorded_verdicts();
  for (const char* quorum : {"own-last", "own-required", "own-history"}) {
    for (const char* decide : {"highest", "equal", "unanimous", "rebroadcast", "two-phase"}) {
      const Setting setting =
          model::resolve({"phi", 3, 1, {{"quorum", quorum}, {"decide", decide}}});
      EXPECT_NE(find_record(records, setting), nullptr) << model::label(setting);
    }
  }
  for (const std::size_t processes : {4U, 5U, 7U}) {
    EXPECT_NE(find_record(records, model::resolve({"phi", processes, {}, {}})), nullptr)
        << processes;
  }
}

TEST(Verdicts, ABudgetStandsUntilItIsReplaced) {
  const std::vector<Record> records = parse_verdicts(
      "\xEF\xBB\xBF# a: comment\r\nformat 1\r\nruns random 5 limit 6\r\nexhaustive yes\r\n"
      "phi:lemma-2\tagreement # so\r\nruns random 7 limit 8\r\nexhaustive no\r\n"
      "phi --processes 4 : none",
      "v.txt");
  ASSERT_EQ(records.size(), 2);
  EXPECT_EQ(records[0].violated, (std::vector<std::string>{"agreement", "lemma-2"}));
  EXPECT_EQ(records[0].budgets.at(0).limit, 6);
  EXPECT_TRUE(records[0].exhaustive);
  EXPECT_TRUE(records[1].violated.empty());
  ASSERT_EQ(records[1].budgets.size(), 1);
  EXPECT_EQ(records[1].budgets[0].runs, 7);
  EXPECT_FALSE(records[1].exhaustive);
}

TEST(Verdicts, BadInputNamesFileLineAndCause) {
  const std::string head(kBudgets);
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"", "v.txt: there is no verdict"},
      {"phi : none", "v.txt:1: the first line must be 'format 1'"},
      {"\nformat 2", "v.txt:2: format '2' is not known"},
      {"format 1\nphi : none", "v.txt:2: a 'runs' line must come"},
      {head + "runs spin 1 limit 2", "v.txt:4: unknown engine 'spin'"},
      {head + "runs random 3 limit 2", "v.txt:4: in 'runs ENGINE N limit M'"},
      {head + "runs random 0 limit 2", "v.txt:4: in 'runs ENGINE N limit M'"},
      {head + "runs random 3", "v.txt:4: expected 'runs ENGINE N limit M'"},
      {head + "exhaustive", "v.txt:4: expected 'exhaustive yes'"},
      {head + "phi agreement", "v.txt:4: expected 'runs', 'exhaustive' or"},
      {head + ": none", "v.txt:4: a setting starts with a protocol"},
      {head + "psi : none", "v.txt:4: unknown protocol"},
      {head + "phi :", "v.txt:4: expected the violated properties"},
      {head + "phi : agrement", "v.txt:4: "},
      {head + "phi : a-view-is-blended", "v.txt:4: a-view-is-blended is a `sometimes`"},
      {head + "phi : none\nphi --faults 1 : none", "v.txt:5: phi n=3 f=1 is here twice"},
  };
  for (const auto& [text, start] : cases) EXPECT_EQ(refusal(text).substr(0, start.size()), start);
}

}  // namespace
}  // namespace phi::props
