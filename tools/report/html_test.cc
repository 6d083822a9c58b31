// What the page holds. page_test.js tests how it looks and behaves.
#include <fmt/format.h>
#include <gtest/gtest.h>

#include <cstdlib>
#include <string>
#include <vector>

#include "phi/protocol.h"
#include "tools/report/chart.h"
#include "tools/report/diagram.h"
#include "tools/report/escape.h"
#include "tools/report/fixtures.h"
#include "tools/report/formats.h"

namespace phi::report {
namespace {

// The text between each `before` and the next `after`.
std::vector<std::string> between(std::string_view text, std::string_view before,
                                 std::string_view after) {
  std::vector<std::string> parts;
  for (auto at = text.find(before); at != text.npos; at = text.find(before, at)) {
    at += before.size();
    parts.emplace_back(text.substr(at, text.find(after, at) - at));
  }
  return parts;
}

using Texts = std::vector<std::string>;

// In the protocol "beacon", p1 calls the others at each tick, and they answer. A request makes a
// process output a text with a name in it, and makes p1 count its ticks.
struct Beacon {
  using Message = int;
  using Output = std::string;
  using Context = phi::Context<Message, Output>;

  Beacon(ProcessId self, const Setting&) : leads(self == ProcessId(0)) {}

  void on_start(Context& context) {
    if (leads) context.set_timer(std::size_t{0});
  }
  void on_timer(std::size_t, Context& context) {
    context.broadcast(counts ? ++ticks : 0);
    context.set_timer(std::size_t{0});
  }
  void on_message(ProcessId from, int, Context& context) {
    if (!leads) context.send(from, 0);
  }
  void on_request(int request, Context& context) {
    counts = true;
    context.output(request % 2 == 1 ? "for p2" : "for p1");
  }

  bool leads;
  bool counts = false;
  int ticks = 0;
  PHI_FIELDS(leads, counts, ticks)
};

Protocol<Beacon> beacon() {
  Protocol<Beacon> protocol("beacon", "gets nowhere");
  protocol.many_outputs()
      .defaults([](Setting& setting) { setting.budgets.cuts = setting.budgets.requests = 4; })
      .always("same-first", "first outputs agree",
              [](const World<Beacon>& world) {
                const ProcessId p(0);
                const ProcessId q(1);
                if (world.outputs(p).size() < 2 || world.outputs(q).size() < 2) return true;
                return world.fail("that of ", p, " is ", world.outputs(p)[0], ", but that of ", q,
                                  " is ", world.outputs(q)[0]);
              })
      .eventually("progress", "something comes of it", [](const World<Beacon>&) { return false; });
  return protocol;
}

PHI_REGISTER(beacon);

constexpr std::string_view kBeacon = "protocol beacon\nstart p1\nstart p2\nstart p3\n";

// Rounds of four steps, in two orders. p3's answers are lost.
Run livelock(std::string_view first_step) {
  std::string trace = fmt::format("{}{}\ncut p3 to p1\nsettle\n", kBeacon, first_step);
  for (int round = 1; round <= 100; ++round) {
    const int first = round % 3 == 0 ? 2 : 3;
    trace += fmt::format(
        "timer p1 0\ndeliver p1.{0} to p{1}\ndeliver p1.{0} to p{2}\ndeliver p2.{0} to p1\n", round,
        first, 5 - first);
  }
  return run_of(trace);
}

TEST(Html, MarksEachKindOfStep) {
  const std::string html = diagram_html(run_of(kEveryStep));
  for (const char* mark : {"duplicate", "crash", "idle", "restart", "request", "timer", "output"}) {
    EXPECT_EQ(occurrences(html, fmt::format("href=\"#{}\"", mark)), 1U) << mark;
  }
  EXPECT_EQ(between(html, "class=\"arrow", "\""),
            (Texts{"", " dashed", " lost dashed", " lost dashed", " dashed"}));
  EXPECT_EQ(between(html, "class=\"link ", " "), (Texts{"cut", "heal"}));
  EXPECT_EQ(occurrences(html, ">fair from here<"), 1U);
}

TEST(Html, AnArrowBendsAroundAnotherMark) {
  // From step 6 at p1 to step 16 at p3, a straight line would cross step 11 at p2, half way down.
  const std::string html = diagram_html(run_of(kDisagreement));
  const std::string arrow = between(html, "grid-row:6/16;", "</svg>").at(0);
  EXPECT_GT(std::abs(std::stoi(between(arrow, "Q50 ", " ").at(0)) - 50), 5);
}

TEST(Html, CardsShowTheOutputsThatViolateAndNotTheLast) {
  const std::string html =
      to_html(report_of(std::string(kBeacon) + "request p1\nrequest p2\nrequest p2\nrequest p1\n"));
  EXPECT_EQ(between(html, "<h4>", "</h4>"),
            (Texts{"<b>p1</b> outputs: &#34;for p2&#34;", "<b>p2</b> outputs: &#34;for p1&#34;"}));
  EXPECT_EQ(between(html, "<button data-go=\"", "\""), (Texts{"3", "4"}));
}

TEST(Html, DrawsTheCycleOfALivelockOnce) {
  const std::string html = to_html({{livelock("cut p2 to p3")}, {}, {}});
  EXPECT_EQ(occurrences(html, "<li data-row"), 6U + 4);
  EXPECT_EQ(occurrences(html, "Steps 7 to 402 only repeat the cycle below."), 1U);
  EXPECT_EQ(occurrences(html, "Links that are cut: p2 → p3, p3 → p1."), 1U);
  EXPECT_EQ(between(html, "Lost on a cut link: ", "<"), Texts{"p3.100 to p1"});
  EXPECT_EQ(occurrences(html, "class=\"stub lost"), 1U);
  EXPECT_EQ(occurrences(diagram_html(livelock("request p1")), "below, with other numbers."), 1U);
}

TEST(Html, ACutSwallowsWhatIsOnItsLinkUntilItHeals) {
  const std::string html =
      diagram_html(run_of(std::string(kBeacon) +
                          "timer p1 0\ntimer p1 0\ndeliver p1.1 to p2\ncut p1 to p2\ntimer p1 0\n"
                          "heal p1 to p2\ntimer p1 0\n"));
  EXPECT_EQ(between(html, "Lost on a cut link: ", "<"), (Texts{"p1.2 to p2", "p1.3 to p2"}));
}

TEST(Html, MarksTheFieldsThatAStepChanged) {
  const std::string fields =
      diagram_html(run_of(std::string(kBeacon) + "request p1\ntimer p1 0\n"));
  EXPECT_EQ(between(fields, "<ins>", "<"), (Texts{"counts=true", "ticks=1"}));
  const std::string described = diagram_html(run_of(kDisagreement));
  EXPECT_EQ(occurrences(described, ">proposals phase, <ins>view {1,2,3}</ins><"), 2U);
}

TEST(Html, ALinkNamesATraceByItsStepsAlone) {
  Report report = report_of(with_duplicates(1));
  report.runs.push_back(run_of(kDisagreement));
  report.runs.push_back(run_of("# A remark.\n" + std::string(kDisagreement), "other.trace"));
  const Texts ids = between(to_html(report), "<a href=\"#trace=", "\"");
  ASSERT_EQ(ids.size(), 3U);
  EXPECT_NE(ids[0], ids[1]);
  EXPECT_EQ(ids[2], ids[1] + "-2");
  EXPECT_EQ(between(to_html(report_of(kDisagreement, "b")), "id=\"trace=", "\""), Texts{ids[1]});
}

TEST(Html, HoldsEachTraceInAFormThatReplays) {
  for (const std::string& trace :
       {std::string(kEveryStep), with_duplicates(kMaxDrawnSteps),
        std::string("protocol parrot\nstart p1\nrequest p1\nrequest p1\n")}) {
    const Report report = report_of(trace);
    std::string text = between(to_html(report), "text/plain;charset=utf-8,", "\"").at(0);
    for (auto at = text.find('%'); at != text.npos; at = text.find('%', at + 1)) {
      text.replace(at, 3, 1, static_cast<char>(std::stoi(text.substr(at + 1, 2), nullptr, 16)));
    }
    const auto copy = run_of(text);
    EXPECT_EQ(copy.trace.steps, report.runs[0].trace.steps);
    EXPECT_EQ(copy.trace.expected.size(), report.runs[0].findings.size());
  }
}

TEST(Html, OnlyInALongRunDoShortArrowsStandForFarOnes) {
  EXPECT_EQ(occurrences(diagram_html(run_of(with_duplicates(38))), "class=\"near"), 0U);
  EXPECT_EQ(occurrences(diagram_html(run_of(with_duplicates(50))), "class=\"near"), 50U - 13);
}

TEST(Html, TextStaysText) {
  const std::string html = to_html(nasty_report());
  EXPECT_EQ(occurrences(html, "</script>"), 2U);
  EXPECT_EQ(occurrences(html, "<b a="), 0U);
  EXPECT_EQ(legible(html), html);
  EXPECT_EQ(occurrences(html, html_line(kNasty) + ":7: it is junk"), 1U);
}

TEST(Html, ShowsAnAbortWithItsLastWords) {
  const std::string html =
      to_html(report_of("protocol parrot\nstart p1\nrequest p1\nrequest p1\n"));
  EXPECT_EQ(occurrences(html, "<mark>✗ abort</mark>"), 1U);
  EXPECT_EQ(occurrences(html, "<pre>&lt;last words&gt;"), 1U);
}

TEST(Html, ShowsWhatANodeLogsAndPrintsAtItsStep) {
  for (const bool harmless : {false, true}) {
    const std::string html =
        diagram_html(replay_run(trace::parse_trace(kEveryStep, "a"), harmless));
    const std::string remarks = "</p><samp>&lt;heard&gt; p1</samp><samp>&lt;prints&gt;</samp>";
    EXPECT_EQ(occurrences(html, remarks), 2U);
  }
}

TEST(Html, SaysWhichStepsOfALongRunAreNotDrawn) {
  const std::string html = diagram_html(run_of(with_duplicates(2'498)));
  EXPECT_EQ(occurrences(html, "<li "), kMaxDrawnSteps + 1);
  EXPECT_EQ(occurrences(html, "Steps 1001 to 1500 are not drawn"), 1U);
  EXPECT_EQ(
      occurrences(html, R"(<li data-row="2000" data-side="c" data-step="2500" data-source="0")"),
      1U);
}

TEST(Html, ChartsACampaignAndListsItsSettingsByWhatStillGrows) {
  Campaign nightly{"<c>", {}};
  const auto add = [&](const char* label, double freshness, std::vector<campaign::Sample> history) {
    campaign::TargetState& target = nightly.state.targets.emplace_back();
    target.label = label;
    target.freshness = freshness;
    target.seconds = history.empty() ? 0 : 300;
    target.history = std::move(history);
  };
  add("idle", 1, {});
  add("spent", 0.1, {{1000, 10, 100}, {90'000, 1'500'000, 700}});
  add("growing", 0.9, {{2000, 500'000, 30}});
  const std::string html = campaign_html(nightly);
  EXPECT_EQ(occurrences(html, "&lt;c&gt;</b>: 730 states covered after 2M runs in 10 min of"), 1U);
  EXPECT_EQ(occurrences(html, ">800</text>") + occurrences(html, ">2M</text>"), 2U);
  EXPECT_EQ(between(html, "<tr><td>", "<"), (Texts{"growing", "spent", "idle"}));
  EXPECT_EQ(occurrences(html, R"(d="M1.0 17.0L81.0 1.0")"), 1U) << "one sample makes a line";
  nightly.state.targets.clear();
  add("empty", 1, {{0, 0, 0}});
  EXPECT_EQ(occurrences(campaign_html(nightly), "nan"), 0U);
}

}  // namespace
}  // namespace phi::report
