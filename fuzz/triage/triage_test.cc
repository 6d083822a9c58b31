#include "fuzz/triage/triage.h"

#include <gtest/gtest.h>
#include <sys/stat.h>

#include <algorithm>
#include <map>
#include <set>

#include "fuzz/isolate/replay.h"
#include "fuzz/triage/inputs.h"
#include "fuzz/triage/keep.h"
#include "fuzz/triage/sample.h"
#include "fuzz/triage/test_folder.h"
#include "fuzz/util/files.h"
#include "fuzz/zoo/common/bugs.h"
#include "fuzz/zoo/toys/toy_protocols.h"
#include "phi/trace/explain.h"

namespace phi::triage {
namespace {

namespace fs = std::filesystem;
using FileKind = Examination::Kind;
using model::parse_setting;
using toys::trace_of;

Cause cause_of(const trace::Trace& trace) {
  return diagnose(trace, isolate::replay_guarded(trace).violations.at(0)).cause;
}

class TriageTest : public testing::Test {
 protected:
  fs::path write(const std::string& name, std::string_view content) {
    util::write_file(folder_ / name, content);
    return folder_ / name;
  }
  // Semicolons stand for line ends.
  fs::path write_lines(const std::string& name, std::string text) {
    std::ranges::replace(text, ';', '\n');
    return write(name, text + "\n");
  }
  void write_failures(const std::string& flags, const std::string& property, std::size_t count,
                      bool faults) {
    const auto traces = sample_failures(parse_setting(flags), property, count, faults);
    ASSERT_EQ(traces.size(), count) << flags;
    for (const trace::Trace& trace : traces)
      write(std::to_string(++files_), trace::write_trace(trace));
  }
  TriageResult sort(std::size_t jobs = 2) {
    return sort_by_cause(list_files({folder_}), {{}, jobs});
  }
  FileKind kind_of(const fs::path& file, const ExamineOptions& options = {}) {
    return examine({file}, options, 1).at(0).kind;
  }

  fs::path folder_ = test_folder();
  int files_ = 0;
};

TEST_F(TriageTest, HundredsOfDisagreementsMakeAHandfulOfGroupsApartFromStuckRuns) {
  write_failures("phi", "agreement", 150, false);
  write_failures("phi", "agreement", 150, true);
  write_failures("phi --processes 5", "agreement", 200, false);
  write_failures("phi", "termination", 50, true);
  const TriageResult result = sort();
  EXPECT_LE(result.groups.size(), 5);
  std::map<std::string, std::size_t> counts;
  for (const Group& group : result.groups) {
    counts[group.cause.property] += group.members.size();
    EXPECT_EQ(cause_of(trace::parse_trace(group.reproducer.text, "t")), group.cause);
  }
  EXPECT_EQ(counts, (decltype(counts){{"agreement", 500}, {"termination", 50}}));
  EXPECT_EQ(result.groups.at(0).reproducer.trace.steps.size(), 14);
}

TEST_F(TriageTest, EachBugOfTheZooMakesFewGroupsOfItsOwn) {
  std::set<std::string> fingerprints;
  std::size_t groups = 0;
  for (const zoo::Exhibit& bug : zoo::exhibits()) {
    // Runs are sampled at random, which takes too long to meet the deep faults and those of the
    // store.
    if (bug.deep || bug.protocol() == "kv") continue;
    const Setting setting =
        parse_setting(std::string(bug.protocol()) + " --option bug=" + std::string(bug.id));
    std::set<std::string> own;
    for (const auto& trace : sample_failures(setting, std::string(bug.breaks), 6, true)) {
      own.insert(
          diagnose_unguarded(trace, *trace::replay(trace).find(bug.breaks)).cause.fingerprint());
    }
    EXPECT_GE(own.size(), 1) << bug.id;
    EXPECT_LE(own.size(), 4) << bug.id;
    groups += own.size();
    fingerprints.merge(own);
  }
  EXPECT_EQ(fingerprints.size(), groups);
}

TEST_F(TriageTest, TwoCausesOfOnePropertyStayApart) {
  const std::string start = "protocol gossip;option restarts 1;inputs 1 1 1;start p1;start p2;";
  const Cause duplicate = cause_of(trace_of(start + "deliver p1.1 to p2;deliver p1.1 to p2"));
  EXPECT_EQ(duplicate.property, "once");
  EXPECT_EQ(duplicate.shape, "with duplicate; ends on message kind 0");
  // Users keep fingerprints: a new value here needs a new version.
  EXPECT_EQ(duplicate.fingerprint_v1(), "v1-a92ac48e6b828641");
  EXPECT_EQ(duplicate.fingerprint(), "v2-19d08382137664ad");
  const Cause restart = cause_of(trace_of(start + "restart p1"));
  EXPECT_EQ(restart.property, "once");
  EXPECT_NE(restart.fingerprint(), duplicate.fingerprint());
}

TEST_F(TriageTest, NamesValuesSizeAndNeedlessFaultsAreNoPartOfACause) {
  EXPECT_EQ(cause_of(trace_of("protocol gossip;inputs 1 1 1;start p1;start p2;"
                              "deliver p1.1 to p2;deliver p1.1 to p2")),
            cause_of(trace_of("protocol gossip;processes 4;inputs 7 0 0 0;start p3;crash p2;"
                              "start p1;deliver p1.2 to p3;deliver p1.2 to p3;start p4")));
}

TEST_F(TriageTest, TheResultDoesNotDependOnJobs) {
  write_failures("3pc --option bug=3pc-loss-splits-decision", "agreement", 20, true);
  const TriageResult one = sort(1);
  const TriageResult three = sort(3);
  ASSERT_EQ(one.groups.size(), three.groups.size());
  for (std::size_t i = 0; i < one.groups.size(); ++i) {
    EXPECT_EQ(one.groups[i].members, three.groups[i].members);
    EXPECT_EQ(one.groups[i].reproducer.text, three.groups[i].reproducer.text);
  }
}

TEST_F(TriageTest, AFatalInputIsAFindingAndDoesNotStopTheRest) {
  const std::string steps = ";start p1;start p2;start p3;deliver p1.1 to p3;";
  write_lines("a", "protocol faulty;option fault abort" + steps + "deliver p1.2 to p2");
  write_lines("b", "protocol faulty;option fault abort" + steps + "deliver p3.2 to p1");
  write_lines("c", "protocol faulty;option fault throw" + steps + "deliver p3.2 to p1");
  write_lines("d", "protocol faulty;option fault abort" + steps);
  const TriageResult result = sort(1);
  ASSERT_EQ(result.groups.size(), 2);
  EXPECT_EQ(result.groups[0].cause.property, "abort");
  EXPECT_EQ(result.groups[0].members, (std::vector<std::size_t>{0, 1}));
  EXPECT_EQ(result.groups[0].reproducer.trace.steps.size(), 3);
  EXPECT_EQ(result.groups[1].cause.property, "exception");
  EXPECT_EQ(result.examinations[3].kind, FileKind::kPassing);
}

TEST_F(TriageTest, SoIsAHang) {
  const std::string start = "protocol faulty;option fault hang;start p1;start p2;";
  const auto examinations =
      examine({write_lines("a", start + "deliver p1.2 to p2"), write_lines("b", start)}, {}, 1);
  EXPECT_EQ(examinations.at(0).violation.property, "hang");
  EXPECT_EQ(examinations.at(1).kind, FileKind::kPassing);
}

TEST_F(TriageTest, TellsFixedFromStaleFromJunk) {
  const std::string claim = "# Violates once: p2 decides twice;";
  const std::string run = "protocol gossip;inputs 1 1 1;start p1;start p2;deliver p1.1 to p2";
  EXPECT_EQ(kind_of(write_lines("a", run)), FileKind::kPassing);
  EXPECT_EQ(kind_of(write_lines("a", claim + run)), FileKind::kFixed);
  EXPECT_EQ(kind_of(write_lines("a", run + " 9")), FileKind::kStale);
  EXPECT_EQ(kind_of(write_lines("a", claim + run + ";deliver p1.9 to p2")), FileKind::kStale);
  EXPECT_EQ(kind_of(write_lines("a", "# Violates gone: x;" + run)), FileKind::kStale);
  EXPECT_EQ(kind_of(write_lines("a", claim + "option gone on;" + run)), FileKind::kStale);
  EXPECT_EQ(kind_of(write_lines("a", run + ";deliver p1.9 to p2")), FileKind::kUnreadable);
  EXPECT_EQ(kind_of(write_lines("a", claim + run + ";deli")), FileKind::kUnreadable);
  EXPECT_EQ(kind_of(write("a", "")), FileKind::kUnreadable);
  ASSERT_EQ(mkfifo((folder_ / "pipe").c_str(), 0600), 0);
  EXPECT_EQ(kind_of(folder_ / "pipe"), FileKind::kUnreadable);
}

TEST_F(TriageTest, AFindingThatIsCutShortAnywhereIsNeverFixed) {
  const std::string text = trace::write_trace(trace_of(
      "protocol gossip;inputs 1 1 1;start p1;start p2;deliver p1.1 to p2;deliver p1.1 to p2"));
  std::vector<fs::path> files;
  for (std::size_t size = text.find("start p1"); size < text.rfind("to p2") + 5; ++size) {
    files.push_back(write(std::to_string(size), text.substr(0, size)));
  }
  ASSERT_FALSE(files.empty());
  for (const Examination& each : examine(files, {}, 1))
    EXPECT_EQ(each.kind, FileKind::kStale) << each.error;
}

TEST_F(TriageTest, AStuckRunIsNotFixedJustBecauseItIsNoLongerAtRest) {
  const std::string run =
      "# Violates all-or-none: x;protocol gossip;option losses 1;inputs 1 1 1;start p1;start p2;"
      "drop p1.1 to p2";
  EXPECT_EQ(kind_of(write_lines("a", run)), FileKind::kFailing);
  EXPECT_EQ(kind_of(write_lines("a", run.substr(0, run.rfind(';')))), FileKind::kFixed);
}

TEST_F(TriageTest, RawInputsAreKnownByTheirFirstLineOrTheirName) {
  const Setting setting = parse_setting("phi");
  const trace::Trace trace = sample_failures(setting, "agreement", 1, false).at(0);
  sim::Simulator simulator(setting);
  const fuzz::Schedule schedule{0, fuzz::choices_for(simulator, trace.steps)};
  const std::string bare = fuzz::encode_schedule(schedule, "");
  EXPECT_EQ(kind_of(write("any", fuzz::encode_schedule(schedule, "phi"))), FileKind::kFailing);
  EXPECT_EQ(kind_of(write("any", fuzz::encode_schedule(schedule, "gone"))), FileKind::kStale);
  EXPECT_EQ(kind_of(write("crash-1", bare), {setting}), FileKind::kFailing);
  EXPECT_EQ(kind_of(write("0123456789abcdef", bare), {setting}), FileKind::kFailing);
  EXPECT_EQ(kind_of(write("crash-1", bare)), FileKind::kUnreadable);
  EXPECT_EQ(kind_of(write("notes", bare), {setting}), FileKind::kUnreadable);
  // This test has no worker.
  const Examination unsanitized = examine({write("crash-2", "")}, {parse_setting("2pc")}, 1).at(0);
  EXPECT_EQ(unsanitized.kind, FileKind::kPassing);
  EXPECT_TRUE(unsanitized.lacks_sanitizers);
  for (const char* name : {"leak-2", "oom-2", "slow-unit-2"}) {
    EXPECT_EQ(kind_of(write(name, ""), {parse_setting("2pc")}), FileKind::kPassing) << name;
  }
}

TEST_F(TriageTest, ListsEachFileOnceAndNotTheOutput) {
  const std::vector<fs::path> files = {write("a", ""), write("b/c", "")};
  write("out/d", "");
  write(".a.0.tmp", "");
  fs::create_directory_symlink(folder_, folder_ / "loop");
  EXPECT_EQ(list_files({folder_, folder_ / "b/../a", folder_ / "b"}, folder_ / "out"), files);
  EXPECT_THROW(list_files({folder_ / "missing"}), std::system_error);
}

TEST_F(TriageTest, ReadsALinkedFolderOnce) {
  write("elsewhere/a", "");
  fs::create_directory(folder_ / "all");
  for (const char* day : {"all/monday", "all/tuesday"}) {
    fs::create_directory_symlink("../elsewhere", folder_ / day);
  }
  EXPECT_EQ(list_files({folder_ / "all"}), std::vector{folder_ / "all/monday/a"});
  EXPECT_TRUE(list_files({folder_ / "all"}, {}, LinkedFolders::kLeftOut).empty());
}

TEST_F(TriageTest, KeepingATraceNeverReplacesAFile) {
  const fs::path mine = write("x.trace", "mine");
  const fs::path other = keep_trace(mine, "text");
  EXPECT_EQ(util::read_file(mine, 100), "mine");
  EXPECT_EQ(util::read_file(other, 100), "text");
  EXPECT_EQ(keep_trace(mine, "text"), other);
}

}  // namespace
}  // namespace phi::triage
