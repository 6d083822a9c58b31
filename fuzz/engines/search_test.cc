#include "fuzz/search/search.h"

#include <gtest/gtest.h>

#include <filesystem>
#include <map>
#include <string>

#include "fuzz/isolate/replay.h"
#include "fuzz/zoo/toys/toy_protocols.h"

namespace phi::fuzz {
namespace {

using model::parse_setting;

// The finding, read back from its text, shows the same violation.
void expect_replays(const trace::Counterexample& finding) {
  const trace::Outcome outcome = isolate::replay_guarded(trace::parse_trace(finding.text, "t"));
  EXPECT_NE(outcome.find(finding.violation.property), nullptr) << finding.text;
}

class EachEngine : public testing::TestWithParam<const char*> {};

TEST_P(EachEngine, FindsTheDisagreementAndTheStuckRunFromNothing) {
  for (const char* flags : {"phi", "phi --processes 5"}) {
    const SearchResult result =
        search(parse_setting(flags), {.engine = GetParam(),
                                      .runs = 100'000,
                                      .properties = {"agreement", "termination"},
                                      .effort = trace::Effort::kQuick});
    EXPECT_EQ(result.findings.size(), 2U) << flags;
    for (const trace::Counterexample& finding : result.findings) expect_replays(finding);
  }
}

TEST_P(EachEngine, TakesTheRunsThatItIsGivenAndRepeatsItself) {
  const SearchOptions options{
      .engine = GetParam(), .runs = 1001, .seed = 7, .effort = trace::Effort::kQuick};
  const SearchResult first = search(parse_setting("phi"), options);
  const SearchResult second = search(parse_setting("phi"), options);
  EXPECT_EQ(first.runs, 1001U);
  EXPECT_EQ(first.steps, second.steps);
  ASSERT_NE(first.find("agreement"), nullptr);
  EXPECT_EQ(first.find("agreement")->text, second.find("agreement")->text);
}

TEST_P(EachEngine, GoesOnAfterTheProtocolAborts) {
  const SearchResult result =
      search(parse_setting("faulty --option fault=abort"), {.engine = GetParam(), .runs = 30});
  EXPECT_EQ(result.runs, 30U);
  ASSERT_EQ(result.findings.size(), 1U);
  EXPECT_EQ(result.findings[0].violation.property, "abort");
  EXPECT_TRUE(result.findings[0].violation.detail.ends_with("dies (Aborted): a 2 came first"));
  EXPECT_EQ(result.findings[0].trace.steps.size(), 3U);
}

INSTANTIATE_TEST_SUITE_P(Search, EachEngine,
                         testing::Values("guided", "libfuzzer", "libfuzzer-fast", "pct", "random",
                                         "swarm"));

TEST(Search, TheCoverageOfCCodeLeadsWhereStatesDoNot) {
  const auto finds = [](const char* engine) {
    return !search(parse_setting("handshake"), {.engine = engine, .runs = 1'000'000, .first = true})
                .findings.empty();
  };
  EXPECT_TRUE(finds("libfuzzer-fast"));
  EXPECT_FALSE(finds("guided"));
}

TEST(Search, AFaultOfTheCodeIsAFindingWithAShortTrace) {
  for (const auto& [fault, property] :
       std::map<std::string, std::string>{{"throw", "exception"},
                                          {"exit", "abort"},
                                          {"hang", "hang"},
                                          {"overflow", "sanitizer"}}) {
    const SearchResult result = search(
        parse_setting("faulty --processes 2 --option fault=" + fault),
        {.engine = fault == "overflow" ? "libfuzzer" : "random", .runs = 1000, .first = true});
    ASSERT_EQ(result.findings.size(), 1U) << fault;
    EXPECT_EQ(result.findings[0].violation.property, property);
    EXPECT_EQ(result.findings[0].trace.steps.size(), 3U) << result.findings[0].text;
    if (fault != "hang") expect_replays(result.findings[0]);
  }
}

TEST(Search, ReportsANodeThatIsNotDeterministic) {
  const SearchResult result =
      search(parse_setting("faulty --option fault=remember"), {.runs = 100});
  ASSERT_NE(result.find("nondeterministic"), nullptr);
  expect_replays(*result.find("nondeterministic"));
}

TEST(Search, ReportsWhatItNeverReached) {
  const SearchResult result = search(parse_setting("gossip"), {.runs = 200});
  EXPECT_EQ(result.never_reached, std::vector<std::string>{"four-requests"});
}

TEST(Search, SharesItsRunsAmongJobs) {
  const SearchResult result = search(parse_setting("faulty"), {.runs = 1000, .jobs = 3});
  EXPECT_EQ(result.runs, 1000U);
  EXPECT_TRUE(result.findings.empty());
}

TEST(Search, TakesUpACorpusWhereItWasLeft) {
  const std::filesystem::path corpus = testing::TempDir() + "corpus";
  const Setting setting = parse_setting("phi --processes 4");
  SearchOptions options{.runs = 3000, .properties = {"validity"}, .corpus = corpus};
  const std::uint64_t states = search(setting, options).states;
  options.runs = std::distance(std::filesystem::directory_iterator(corpus), {});
  ASSERT_LT(options.runs, 1000U);
  EXPECT_EQ(search(setting, options).states, states);
}

TEST(Search, GoesOnAlikeOnceItMaySaveNoMore) {
  const std::filesystem::path corpus = testing::TempDir() + "small-corpus";
  const Setting setting = parse_setting("phi --processes 4");
  SearchOptions options{.runs = 3000, .properties = {"validity"}};
  const std::uint64_t states = search(setting, options).states;
  options.corpus = corpus;
  options.max_saved = 5;
  EXPECT_EQ(search(setting, options).states, states);
  EXPECT_EQ(std::distance(std::filesystem::directory_iterator(corpus), {}), 5);
}

TEST(Search, RefusesBadOptions) {
  const Setting setting = parse_setting("phi");
  EXPECT_THROW(search(setting, {.engine = "luck"}), std::invalid_argument);
  EXPECT_THROW(search(setting, {.properties = {"beauty"}}), std::invalid_argument);
  EXPECT_THROW(search(setting, {.engine = "random", .corpus = "c"}), std::invalid_argument);
}

}  // namespace
}  // namespace phi::fuzz
