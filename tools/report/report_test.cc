// Gathering traces, what is worked out about each, and the page.
#include "tools/report/report.h"

#include <fmt/format.h>
#include <gtest/gtest.h>
#include <sys/stat.h>

#include <filesystem>

#include "fuzz/campaign/layout.h"
#include "fuzz/util/files.h"
#include "tools/report/escape.h"
#include "tools/report/fixtures.h"
#include "tools/report/formats.h"

namespace phi::report {
namespace {

std::string steps_of(const std::vector<bool>& past) {
  std::string text;
  for (std::size_t i = 0; i < past.size(); ++i) text += past[i] ? fmt::format(" {}", i + 1) : "";
  return text;
}

std::string missed_by(const Run& run, const Culprit& culprit) {
  std::string text;
  for (const auto& [step, number] : culprit.missed) {
    text += " " + message_name(run.events[step].step.process, number);
  }
  return text;
}

std::filesystem::path new_folder() {
  const std::filesystem::path folder =
      std::filesystem::path(testing::TempDir()) /
      testing::UnitTest::GetInstance()->current_test_info()->name();
  std::filesystem::remove_all(folder);
  std::filesystem::create_directories(folder);
  return folder;
}

TEST(Escape, KeepsUtf8AndSpellsOutTheRest) {
  EXPECT_EQ(legible("⊥ é 🎲\t\n"), "⊥ é 🎲\t\n");
  EXPECT_EQ(one_line(std::string("\t\n\r\0\x7f", 5)), R"(\t\n\x0d\x00\x7f)");
  // Overlong, a surrogate, past the last character, and cut short.
  EXPECT_EQ(legible("\xc0\xbc \xed\xa0\x80 \xf4\x90\x80\x80 \xe2\x8a"),
            R"(\xc0\xbc \xed\xa0\x80 \xf4\x90\x80\x80 \xe2\x8a)");
  EXPECT_EQ(legible("\u0085\u2028\uffff"), R"(\u0085\u2028\uffff)");
  EXPECT_EQ(markup("<a b=\"'\">&\n"), "&lt;a b=&#34;&#39;&#34;&gt;&amp;&#10;");
  EXPECT_EQ(shorten("⊥⊥⊥⊥", 3), "⊥⊥…");
  EXPECT_EQ(shorten("⊥⊥⊥", 3), "⊥⊥⊥");
}

TEST(Causality, TellsWhatEachSideOfADisagreementKnew) {
  const auto run = run_of(kDisagreement);
  const std::vector<Culprit>& culprits = run.findings.at(0).culprits;
  ASSERT_EQ(culprits.size(), 2U);
  EXPECT_EQ(steps_of(causal_past(run, culprits[0].last_step)), " 1 2 3 4 5 6 7 8 9 10 11 12 13");
  EXPECT_EQ(steps_of(causal_past(run, culprits[1].last_step)), " 1 2 3 4 5 6 8 9 14 15 16");
  EXPECT_EQ(missed_by(run, culprits[0]), " p3.1 p3.2 p3.3") << "p3.4 came after p1 had decided";
  EXPECT_EQ(missed_by(run, culprits[1]), " p2.3 p2.4");
}

TEST(Causality, AMessageThatAnotherCarriedHasArrived) {
  std::string trace(kDisagreement);
  trace.erase(trace.find("deliver p2.2 to p3"));
  const auto run = run_of(trace + "deliver p2.3 to p3\ndeliver p1.3 to p3\n");
  EXPECT_EQ(missed_by(run, run.findings.at(0).culprits.at(1)), " p2.4");
}

TEST(Causality, LostMessagesAndCutsAreInNoPast) {
  EXPECT_EQ(steps_of(causal_past(run_of(kEveryStep), 10)), " 3 9 11");
}

TEST(Causality, EachUndecidedProcessIsStuck) {
  const auto run = run_of(
      "protocol phi\ninputs 0 1 1\nstart p1\nstart p2\nstart p3\ncrash p3\ndeliver p2.1 to p1\n"
      "deliver p1.1 to p2\ndeliver p2.2 to p1\ndeliver p3.1 to p2\ndeliver p1.2 to p2\n"
      "deliver p1.3 to p2\ndeliver p3.1 to p1\ndeliver p2.3 to p1\n");
  ASSERT_EQ(run.findings.at(0).culprits.size(), 2U);
  EXPECT_EQ(run.findings[0].culprits[0].last_effect, 6U);
  EXPECT_EQ(occurrences(to_html({{run}, {}, {}}), "Crashed for good: p3."), 1U);
}

TEST(Gather, ReadsEachTraceOnceAndKeepsBadOnes) {
  const auto folder = new_folder();
  util::write_file(folder / "a.trace", with_duplicates(1));
  util::write_file(folder / "bad.trace", "protocol phi\ninputs 0 1 1\ndeliver p1.1 to p2\n");
  util::write_file(folder / "deep/phi-lemma-4-0.trace", kDisagreement);
  util::write_file(folder / "notes.txt", "no trace");
  ASSERT_EQ(mkfifo((folder / "pipe.trace").c_str(), 0600), 0);
  const Report report = gather({folder, folder / "a.trace"});
  ASSERT_EQ(report.runs.size(), 2U);
  EXPECT_EQ(report.runs[0].findings.at(0).violation.property, "lemma-4");
  EXPECT_TRUE(report.runs[1].findings.empty());
  ASSERT_EQ(report.bad_files.size(), 2U);
  EXPECT_EQ(occurrences(report.bad_files[0].error, "pipe.trace: not a regular file"), 1U);
  EXPECT_EQ(occurrences(report.bad_files[1].error, "bad.trace:3: "), 1U);
  EXPECT_EQ(report.other_files, 1U);
  EXPECT_THROW(gather({folder / "missing"}), std::runtime_error);
}

TEST(Gather, ATraceThatKillsItsProtocolCostsNoOther) {
  const auto folder = new_folder();
  util::write_file(folder / "a.trace", kDisagreement);
  util::write_file(folder / "b.trace", "protocol parrot\nstart p1\nrequest p1\nrequest p1\n");
  util::write_file(folder / "c.trace", kDisagreement);
  const Report report = gather({folder});
  ASSERT_EQ(report.runs.size(), 3U);
  EXPECT_EQ(report.runs[1].findings.at(0).violation.property, "abort");
  EXPECT_EQ(report.runs[2].findings.at(0).violation.property, "agreement");
  const std::string sarif = to_sarif(report);
  EXPECT_EQ(occurrences(sarif, R"("ruleId":"phi/agreement")"), 2U);
  EXPECT_EQ(occurrences(sarif, R"("ruleId":"parrot/abort")"), 1U);
}

TEST(Gather, TakesCoverageAndKnownFindingsFromACampaign) {
  const auto folder = new_folder();
  campaign::TargetState target;
  target.setting = "phi";
  target.label = "phi n=3 f=1";
  target.known = {"agreement"};
  target.history = {{1000, 10, 5}, {1060, 90, 8}};
  target.seconds = 25;
  util::write_file(folder / campaign::kMarkerName, campaign::marker_text());
  util::write_file(campaign::target_folder(folder, "phi") / "progress",
                   campaign::progress_text(target));
  for (const std::string property : {"agreement", "lemma-2"}) {
    const auto name = fmt::format("phi-{}-v1-0-{}.trace", property, campaign::target_id("phi"));
    util::write_file(campaign::findings_folder(folder) / name,
                     fmt::format("# Violates {}: so\n{}", property, kDisagreement));
  }
  const Report report = gather({folder});
  ASSERT_EQ(report.runs.size(), 2U);
  EXPECT_EQ(report.runs[0].findings.at(0).violation.property, "lemma-2");
  EXPECT_FALSE(report.runs[0].known);
  EXPECT_TRUE(report.runs[1].known);
  for (const ViolationView& finding : report.runs[1].findings) {
    EXPECT_EQ(finding.known, finding.violation.property == "agreement");
  }
  EXPECT_EQ(occurrences(to_html(report), "1 to look at, 1 known"), 2U) << "title and heading";
  EXPECT_EQ(occurrences(to_html(report), "8 states covered after 90 runs in 25 s"), 1U);
  EXPECT_EQ(occurrences(to_html(report), ">known: agreement<"), 2U) << "a tab in each run";
  EXPECT_EQ(occurrences(to_html(report), R"(<span class="status">known<)"), 1U);
}

TEST(Gather, RefusesTooManySteps) {
  const auto file = new_folder() / "long.trace";
  util::write_file(file, with_duplicates(kMaxSteps));
  EXPECT_THROW(gather({file}), std::runtime_error);
}

}  // namespace
}  // namespace phi::report
