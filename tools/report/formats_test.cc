// The rules that other tools set for their formats.
#include "tools/report/formats.h"

#include <gtest/gtest.h>

#include <map>
#include <nlohmann/json.hpp>
#include <pugixml.hpp>
#include <span>

#include "phi/base/words.h"
#include "tools/report/escape.h"
#include "tools/report/fixtures.h"

namespace phi::report {
namespace {

using nlohmann::json;

TEST(Mermaid, HasAnArrowForEachArrivalAndANoteForEachEffect) {
  const std::string text = to_mermaid(report_of(kDisagreement));
  EXPECT_TRUE(text.starts_with("sequenceDiagram\n  participant p1\n"));
  EXPECT_EQ(occurrences(text, "->>"), 13U);
  EXPECT_EQ(
      occurrences(text, "p1->>p3: (16) p1.3, seed {1,2}\n  Note over p3: decides (0, 1, ⊥)\n"), 1U);
  EXPECT_EQ(occurrences(text, "Note over p1,p3: Violates agreement: "), 1U);
}

TEST(Mermaid, TextHoldsNoSyntaxButEntities) {
  const std::string text = to_mermaid(nasty_report());
  EXPECT_EQ(occurrences(text, "p1-->>p2: (5)") + occurrences(text, "p1--xp3: (6)"), 2U);
  EXPECT_EQ(occurrences(text, "\n==="), 0U);
  EXPECT_EQ(occurrences(text, "it is junk"), 1U);
  for (const std::string_view line : base::split(text, "\n")) {
    std::string said(line.substr(std::min(line.find(": "), line.size())));
    for (std::size_t at = said.find('#'); at != said.npos; at = said.find('#', at)) {
      const std::size_t end = said.find_first_not_of("0123456789", at + 1);
      ASSERT_EQ(said.substr(end, 1), ";") << line;
      said.erase(at, end + 1 - at);
    }
    EXPECT_EQ(said.find_first_of(";%$<>&\x01\xff"), said.npos) << line;
    EXPECT_EQ(occurrences(line, ":#"), 0U) << line;
  }
}

TEST(Shiviz, EachHostCountsFromOneAndKnowsOnlyWhatHasHappened) {
  Report report = nasty_report();
  report.runs.push_back(run_of(kDisagreement));
  const std::string text = to_shiviz(report);
  const std::vector<std::string_view> lines = base::split(text, "\n");
  // Two patterns; three labels; 15 steps and a verdict, 16 and three, and a bad file.
  ASSERT_EQ(lines.size(), 2U + 3 + 16 + 19 + 1);
  for (const char* group : {"(?<host>", "(?<clock>", "(?<event>"}) {
    EXPECT_EQ(occurrences(lines[0], group), 1U);
  }
  std::map<std::string, int> events;
  for (const std::string_view line : std::span(lines).subspan(2)) {
    if (line.starts_with("=== ")) {
      events.clear();
      continue;
    }
    const std::string host(line.substr(0, line.find(' ')));
    const json clock = json::parse(line.substr(host.size(), line.find('}') + 1 - host.size()));
    EXPECT_EQ(clock.at(host), ++events[host]) << line;
    for (const auto& [other, count] : clock.items()) EXPECT_LE(count, events[other]) << line;
  }
  EXPECT_EQ(occurrences(text, R"(p3 {"p1":3,"p2":2,"p3":6} (16))"), 1U);
}

bool has_bare_number_or_null(const json& value) {
  if (!value.is_structured()) return value.is_number() || value.is_null();
  return std::any_of(value.begin(), value.end(), has_bare_number_or_null);
}

TEST(Itf, EachStateHasEachVariableAndNoBareNumber) {
  const Report report = nasty_report();
  const json trace = json::parse(to_itf(report, report.runs[0]));
  EXPECT_EQ(trace["#meta"]["source"], legible(kNasty));
  const json& states = trace["states"];
  ASSERT_EQ(states.size(), 16U);
  for (std::size_t i = 0; i < states.size(); ++i) {
    EXPECT_EQ(states[i]["#meta"]["index"], i);
    EXPECT_EQ(states[i].size(), trace["vars"].size() + 1);
    for (const std::string name : trace["vars"]) {
      EXPECT_FALSE(has_bare_number_or_null(states[i].at(name))) << name;
    }
  }
  EXPECT_EQ(states[1]["written"][0]["number"].dump(), R"({"#bigint":"1"})");
  EXPECT_EQ(states[1]["state"]["#map"][0], json::array({"p1", legible(kNasty)}));
  EXPECT_EQ(states[9]["crashed"].dump(), R"({"#set":["p3"]})");
  EXPECT_EQ(states[11]["crashed"].dump(), R"({"#set":[]})");
  EXPECT_EQ(states[14]["violated"].dump(), R"({"#set":[]})");
  EXPECT_EQ(states[15]["violated"].dump(), R"({"#set":["silence"]})");
}

TEST(Junit, CountsAndEscapes) {
  Report report = nasty_report();
  report.runs.push_back(run_of("protocol parrot\n"));
  report.runs.push_back(run_of(kEveryStep));
  report.runs.back().known = true;
  const std::string xml = to_junit(report);
  EXPECT_EQ(occurrences(xml, R"(tests="3" failures="1" errors="0" skipped="1")"), 1U);
  EXPECT_EQ(occurrences(xml, R"(tests="1" failures="0" errors="1" skipped="0")"), 1U);
  EXPECT_EQ(occurrences(xml, "<failure type=\"silence\""), 1U);
  EXPECT_EQ(occurrences(xml, "<b a="), 0U);
  EXPECT_EQ(legible(xml), xml);
  pugi::xml_document document;
  ASSERT_TRUE(document.load_string(xml.c_str()));
  const pugi::xpath_node_set cases = document.select_nodes("//testcase");
  const auto is_nasty = [](const pugi::xpath_node& each) {
    return each.node().attribute("name").value() == legible(kNasty);
  };
  EXPECT_EQ(std::ranges::count_if(cases, is_nasty), 2);
}

json first_result(std::string_view trace, const std::string& file) {
  return json::parse(to_sarif(report_of(trace, file)))["runs"][0]["results"].at(0);
}

TEST(Sarif, PointsAtTheLineWhereTheViolationShows) {
  const json result = first_result(kDisagreement, "./some folder/a#1:é.trace");
  EXPECT_EQ(result["ruleId"], "phi/agreement");
  const json& place = result["locations"][0]["physicalLocation"];
  EXPECT_EQ(place["artifactLocation"]["uri"], "some%20folder/a%231%3A%C3%A9.trace");
  EXPECT_EQ(place["region"]["startLine"], 18);
  const json& flow = result["codeFlows"][0]["threadFlows"][0]["locations"];
  ASSERT_EQ(flow.size(), 16U);
  EXPECT_EQ(flow[15]["location"]["message"]["text"],
            "p3 gets p1.3, seed {{1,2}} → decides (0, 1, ⊥)");
  EXPECT_EQ(first_result(kDisagreement,
                         "/a.trace")["locations"][0]["physicalLocation"]["artifactLocation"]["uri"],
            "file:///a.trace");
}

TEST(Sarif, FingerprintsTellTheCauseAndNotTheFile) {
  const json results = json::parse(to_sarif(report_of(kDisagreement)))["runs"][0]["results"];
  const json moved =
      first_result("\n\n" + std::string(kDisagreement) + "deliver p1.1 to p2\n", "b");
  EXPECT_EQ(results[0]["partialFingerprints"], moved["partialFingerprints"]);
  EXPECT_NE(results[0]["partialFingerprints"], results[1]["partialFingerprints"]);
  EXPECT_EQ(moved["partialFingerprints"].at("primaryLocationLineHash"),
            moved["partialFingerprints"].at("phiCause/v2"));
}

TEST(Sarif, OnlyAnInterruptedReportHasFailed) {
  Report report = nasty_report();
  const auto invocation = [&] {
    return json::parse(to_sarif(report))["runs"][0]["invocations"][0];
  };
  EXPECT_EQ(invocation()["executionSuccessful"], true);
  EXPECT_EQ(invocation()["toolExecutionNotifications"][0]["level"], "warning");
  report.bad_files[0].skipped = true;
  EXPECT_EQ(invocation()["executionSuccessful"], false);
}

TEST(Sarif, TextMakesNoPlaceholderOrLinkAndBadFilesAreNotified) {
  const json run = json::parse(to_sarif(nasty_report()))["runs"][0];
  const std::string message = run["results"][0]["message"]["text"];
  EXPECT_EQ(occurrences(message, R"({{0}} \[x\](y))"), 1U);
  EXPECT_EQ(run["tool"]["driver"]["rules"][0]["id"], run["results"][0]["ruleId"]);
  const json& notified = run["invocations"][0]["toolExecutionNotifications"].at(0);
  EXPECT_EQ(notified["locations"][0]["physicalLocation"]["region"]["startLine"], 7);
  EXPECT_EQ(json::parse(to_sarif({}))["runs"][0]["results"], json::array());
}

}  // namespace
}  // namespace phi::report
