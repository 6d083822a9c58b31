#include "phi/trace/trace.h"

#include <gtest/gtest.h>

#include <filesystem>
#include <string>

#include "fuzz/util/files.h"
#include "fuzz/zoo/toys/toy_protocols.h"
#include "phi/base/words.h"
#include "phi/trace/explain.h"
#include "phi/trace/length.h"
#include "phi/trace/repair.h"

namespace phi::trace {
namespace {

using toys::trace_of;

constexpr const char* kPlain =
    "protocol gossip\nprocesses 3\nfaults 1\ninputs 7 0 0\nstart p1\nstart p2\ndeliver p1.1 to p2 "
    "7\n"
    "crash p1 after 1\n";

std::string error_of(const std::string& text) {
  try {
    replay(trace_of(text));
  } catch (const TraceError& error) {
    return error.what();
  }
  return "no error";
}

TEST(Trace, HowItIsTypedChangesNothing) {
  std::string utf16 = "\xFF\xFE";
  for (const char c : std::string(kPlain)) utf16 += {c, '\0'};
  for (const std::string& variant :
       {std::string("\xEF\xBB\xBFPROTOCOL\tGossip\r\n\r\n  Inputs 7, 0,0 # ⊥\r\nSTART P1\r\n"
                    "start  p2 \r\nDeliver P1.1\tTO p2  7 \r\ncrash\xC2\xA0p1 AFTER 1"),
        "format 1\r" + std::string(kPlain), utf16}) {
    EXPECT_EQ(write_trace(parse_trace(variant, "t")), write_trace(parse_trace(kPlain, "t")));
  }
}

TEST(Trace, DamagedUtf16IsReadInEitherByteOrder) {
  const std::string plain = kPlain;
  std::u16string units = u"\uFEFF# Violates once: ⊥ 🎲\r\n# ";
  units += {0xD800, u'x', 0xDC00, u'\r', 0xA0};
  units.append(plain.begin(), plain.end());
  units += {u'#', 0xD800};
  for (const int first_shift : {0, 8}) {
    std::string bytes;
    for (const char16_t unit : units) {
      bytes +=
          {static_cast<char>(unit >> first_shift), static_cast<char>(unit >> (8 - first_shift))};
    }
    for (const char* odd_byte : {"", "x"}) {
      const Trace trace = parse_trace(bytes + odd_byte, "t");
      EXPECT_EQ(write_trace(trace), write_trace(parse_trace(kPlain, "t")));
      EXPECT_EQ(trace.expected.at(0).detail, "⊥ 🎲");
    }
  }
}

TEST(Trace, ExpectationsAreItsViolatesLines) {
  const std::string head =
      "\xEF\xBB\xBF# Violates once: p2: twice\r\n#  Violates no\n# Violates all-or-none\n";
  const std::string text = head + kPlain + "start p3 # Violates nothing: here\n";
  for (const auto& expected : {parse_trace(text, "t").expected, read_expectations(head + "junk")}) {
    ASSERT_EQ(expected.size(), 2U);
    EXPECT_EQ(expected[0].property, "once");
    EXPECT_EQ(expected[0].detail, "p2: twice");
    EXPECT_EQ(expected[1].property, "all-or-none");
  }
  EXPECT_TRUE(read_expectations(kPlain).empty());
}

TEST(Trace, WhatAMessageHeldIsCutBetweenCharacters) {
  EXPECT_TRUE(held_text("⊥⊥⊥", 5).starts_with("⊥… "));
  EXPECT_TRUE(held_text("⊥⊥⊥", 6).starts_with("⊥⊥… "));
}

TEST(Trace, ABadHeaderIsReportedWithItsLine) {
  for (const auto& [text, error] : std::initializer_list<std::pair<std::string, std::string>>{
           {"", "t:1: a trace needs a line `protocol NAME`"},
           {"format 4", "t:1: this release reads formats 1 to 3, not format 4"},
           {";protocol nothing;start p1", "t:2: unknown protocol 'nothing'"},
           {"protocol gossip;processes 65", "t:2: gossip takes 1 to 64 processes, not 65"},
           {"protocol gossip;processes -1", "t:2: expected a number of processes, not '-1'"},
           {"protocol gossip;faults 4;inputs 0 0 0", "t:2: 4 faults are more than the 3"},
           {"protocol gossip;option colour red;inputs 0", "t:2: unknown option 'colour'"},
           {"protocol gossip;option resend maybe;", "t:2: option resend is one of off, on"},
           {"protocol gossip;faults 1;faults 0", "t:3: faults is given twice: line 2"},
           {"protocol gossip;inputs 0 1;start p1", "t:2: a line `inputs` must give one for each"},
           {"protocol gossip;inputs 0 1 10", "t:2: the inputs of gossip are 0 to 9, not 10"},
           {"protocol faulty;inputs 1 1 1", "t:2: faulty takes no inputs"},
           {"protocol faulty;option restarts 1", "t:2: faulty has no durable()"},
           {"protocol faulty;start p1;faults 0", "t:3: `faults` must come before the first step"},
           {"protocol faulty;\x1b[2J", "t:2: unknown word '\\x1b[2j'"},
           {"protocol faulty;" + std::string(5000, 'x'), "t:2: the line is longer than the limit"},
       }) {
    EXPECT_EQ(error_of(text).substr(0, error.size()), error);
  }
}

TEST(Trace, ABadStepIsReportedWithItsLine) {
  for (const auto& [steps, error] : std::initializer_list<std::pair<std::string, std::string>>{
           {"start p4", "t:5: unknown process 'p4'"},
           {"start p3 now", "t:5: unknown word 'now'"},
           {"deliver p1 to p2", "t:5: expected a message such as p1.2"},
           {"deliver p1.1 p2", "t:5: expected 'to'"},
           {"deliver p1.3 to p2", "t:5: p1.3 has not been written yet"},
           {"deliver p1.0 to p2", "t:5: messages are numbered from 1"},
           {"deliver p1.1 to p1", "t:5: p1 does not read its own messages"},
           {"deliver p1.2 to p2", "t:5: p1.2 was not sent to p2"},
           {"deliver p1.2 to p3", "t:5: p3 has not started"},
           {"deliver p1.1 to p2 8", "t:5: the trace is stale: it says that p1.1 held '8'"},
           {"start p1", "t:5: p1 has already started"},
           {"start p3;start p3;crash p3 after 0", "t:6: p3 has already started"},
           {"crash p3;start p3", "t:6: p3 cannot start after its crash"},
           {"crash p3;crash p3", "t:6: p3 has already crashed"},
           {"crash p3;crash p2", "t:6: more crashes than `faults 1`"},
           {"crash p1 after 3", "t:5: p1 cannot die after a write that it has not made"},
           {"start p3;deliver p1.2 to p3;crash p1 after 1",
            "t:7: the crash would undo p1.2, which line 6"},
           {"deliver p1.1 to p2;crash p1 after 0", "t:6: the crash would undo p1.1, which line 5"},
           {"deliver p1.3 to p2;crash p1 after 1", "t:5: p1.3 has not been written yet"},
           {"crash p1 after 1;start p3;deliver p1.2 to p3", "t:7: p1.2 has not been written yet"},
           {"drop p1.1 to p2", "t:5: option losses allows no more"},
           {"restart p1", "t:5: option restarts allows no more"},
           {"cut p1 to p2", "t:5: option cuts allows no more"},
           {"request p1", "t:5: option requests allows no more"},
           {"timer p1 tick", "t:5: that timer of p1 is not set"},
           {"timer p1 tock", "t:5: expected a timer such as tick"},
           {"coin p1 0", "t:5: p1 waits for no coin"},
           {"settle;deliver p1.1 to p2;deliver p1.1 to p2", "t:7: p1.1 is a duplicate, and after"},
           {"settle;crash p1", "t:6: after `settle` there are no new faults"},
       }) {
    const std::string text = "protocol gossip;inputs 7 0 0;start p1;start p2;" + steps;
    EXPECT_EQ(error_of(text).substr(0, error.size()), error);
  }
}

TEST(Trace, ACrashCountsFromTheWriteAfterWhichItHappened) {
  EXPECT_EQ(error_of("protocol gossip;option restarts 1;inputs 7 0 0;start p1;start p2;crash p2;"
                     "restart p2;crash p1 after 1"),
            "t:7: more crashes than `faults 1`");
}

TEST(Trace, TheNearestRunOfAStaleOneTakesTheStepsThatItCanAndSettles) {
  const Trace near = nearest_run(trace_of(
      "protocol gossip;inputs 7 0 0;start p1;start p2;deliver p1.9 to p2;deliver p1.1 to p2 8"));
  EXPECT_EQ(near.steps.at(2), sim::Step::deliver(ProcessId(0), 1, ProcessId(1)));
  EXPECT_EQ(near.steps.at(3), sim::Step::settle());
  EXPECT_EQ(replay(near).ending, sim::Ending::kAtRest);
}

TEST(Trace, TheNearestRunOfALongStaleOneNeedsNoPassForEachStep) {
  Trace stale = trace_of("protocol gossip;inputs 7 0 0;start p1;start p2");
  const sim::Step duplicate = sim::Step::deliver(ProcessId(0), 1, ProcessId(1));
  for (int i = 0; i < 200'000; ++i) {
    stale.steps.insert(stale.steps.end(),
                       {duplicate, sim::Step::deliver(ProcessId(0), 9, ProcessId(1))});
  }
  EXPECT_EQ(std::ranges::count(nearest_run(stale).steps, duplicate), 200'000);
}

TEST(Trace, WhatTheToolsWriteReadsBack) {
  const Trace trace = trace_of(
      "protocol gossip;option resend on;option losses 1;option cuts 1;option restarts 1;"
      "option requests 1;inputs 7 0 0;start p1;start p2;drop p1.1 to p2;cut p1 to p3;timer p1 tick;"
      "heal p1 to p3;deliver p1.3 to p2;crash p2;restart p2;request p1;coin p1 2;settle");
  const std::string text = write_trace(trace);
  EXPECT_TRUE(text.starts_with("# Violates once: p2 decides [7, 7]\n# Steps: 12\nformat 1\n"))
      << text;
  EXPECT_EQ(parse_trace(text, "t").steps, trace.steps);
  EXPECT_EQ(model::to_flags(parse_trace(text, "t").setting), model::to_flags(trace.setting));
}

TEST(Trace, WhatAMessageHeldStaysOnOneLine) {
  EXPECT_EQ(held_text("a#b\n\"c\""), "a\\x23b\\x0a\"c\"");
  const std::string start(200, 'x');
  EXPECT_LT(held_text(start + "1").size(), 190U);
  EXPECT_NE(held_text(start + "1"), held_text(start + "2"));
}

TEST(Trace, AFileThatIsTooLargeIsRefusedUnread) {
  const std::filesystem::path file = testing::TempDir() + "large.trace";
  util::write_file(file, "");
  std::filesystem::resize_file(file, kMaxTraceBytes + 1);
  EXPECT_THROW(read_trace(file), TraceError);
  EXPECT_THROW(read_trace(testing::TempDir()), TraceError);
}

TEST(Trace, AFindingKnowsHowManyStepsItHasLost) {
  const std::string steps = "protocol faulty;start p1;start p2";
  EXPECT_EQ(trace_of("# Steps: 5;" + steps).lost_steps, 3);
  EXPECT_EQ(trace_of("# Steps: 1;" + steps).lost_steps, 0);
  EXPECT_EQ(trace_of("# Steps: those of the paper;" + steps).lost_steps, 0);
}

TEST(Trace, StepsAreCountedAgainstTheLimitHoweverTheyAreTyped) {
  std::string text = "\xEF\xBB\xBFprotocol faulty\r\n# settle\r\n\r\n Settle# so\r";
  for (std::size_t i = 1; i < kMaxTraceSteps; ++i) text += "settle\n";
  EXPECT_NO_THROW(refuse_if_too_long(text, "t"));
  try {
    parse_trace(text += "start p1", "t");
    ADD_FAILURE() << "it is not refused";
  } catch (const TraceError& error) {
    EXPECT_STREQ(error.what(), "t:10000004: the trace is longer than the limit of 10000000 steps");
  }
}

TEST(Files, WritingThroughALinkKeepsTheLink) {
  const std::filesystem::path folder = testing::TempDir();
  std::filesystem::create_symlink("target", folder / "link");
  std::filesystem::create_symlink("loop", folder / "loop");
  util::write_file(folder / "link", "text");
  EXPECT_EQ(util::read_file(folder / "target", 9), "text");
  EXPECT_THROW(util::write_file(folder / "loop", "text"), std::system_error);
}

TEST(Setting, FlagsNameItExactlyAndALabelBriefly) {
  const Setting setting = model::parse_setting("Gossip --processes 5 --option losses=unlimited");
  EXPECT_EQ(model::to_flags(setting),
            "gossip --processes 5 --faults 2 --option losses=unlimited --option resend=off");
  EXPECT_EQ(model::label(setting), "gossip n=5 f=2 losses=unlimited");
  EXPECT_THROW(model::parse_setting("gossip --processes"), model::SettingError);
}

TEST(Words, AFileNameStaysOneWordInACommand) {
  EXPECT_EQ(base::shell_word("out/a.trace"), "out/a.trace");
  EXPECT_EQ(base::shell_word("it's $x"), R"('it'\''s $x')");
}

}  // namespace
}  // namespace phi::trace
