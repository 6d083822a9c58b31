// Replays the files of corpus/. A new file needs no line here.

#include <gtest/gtest.h>

#include <filesystem>
#include <set>

#include "fuzz/isolate/replay.h"
#include "fuzz/search/corpus_folder.h"
#include "fuzz/util/files.h"
#include "props/for_all.h"
#include "props/verdicts.h"

namespace phi::props {
namespace {

namespace fs = std::filesystem;
using Names = std::set<std::string>;

std::set<fs::path> files_in(const std::string& folder) {
  std::set<fs::path> files;
  if (!fs::exists("corpus/" + folder)) return files;
  for (const auto& entry : fs::recursive_directory_iterator("corpus/" + folder)) {
    if (entry.is_regular_file()) files.insert(entry.path());
  }
  return files;
}

Names claimed_by(const fs::path& file) {
  Names names;
  for (const sim::Violation& claim : trace::read_trace(file).expected) names.insert(claim.property);
  return names;
}

Names violated_by(const trace::Trace& trace) {
  Names names;
  const trace::Outcome outcome = isolate::replay_guarded(trace);
  for (const sim::Violation& found : outcome.violations) names.insert(found.property);
  return names;
}

// Those of `names` that are recorded as violated in the setting.
Names recorded_among(Names names, const Setting& setting) {
  static const std::vector<Record> kRecords = recorded_verdicts();
  const Record* record = find_record(kRecords, setting);
  std::erase_if(names, [&](const auto& name) { return !record || !record->expects(name); });
  return names;
}

TEST(Corpus, WitnessesAndScenariosViolateExactlyWhatTheySay) {
  for (const char* folder : {"witnesses", "paper"}) {
    EXPECT_FALSE(files_in(folder).empty()) << folder;
    for (const fs::path& file : files_in(folder)) {
      EXPECT_EQ(violated_by(trace::read_trace(file)), claimed_by(file)) << file;
    }
  }
}

TEST(Corpus, EachRecordedViolationOfTheDefaultReadingHasAWitness) {
  for (const std::size_t processes : {3U, 4U, 5U, 7U}) {
    const Setting setting = model::resolve({"phi", processes, {}, {}});
    Names witnessed;
    for (const fs::path& file : files_in("witnesses")) {
      if (model::to_flags(trace::read_trace(file).setting) != model::to_flags(setting)) continue;
      witnessed.merge(claimed_by(file));
    }
    const std::vector<Record> records = recorded_verdicts();
    const std::vector<std::string>& known = find_record(records, setting)->violated;
    EXPECT_EQ(witnessed, Names(known.begin(), known.end())) << model::label(setting);
  }
}

// A promoted trace fails this test until its bug is fixed or recorded, and again if the bug
// returns.
TEST(Corpus, RegressionsViolateOnlyWhatIsRecorded) {
  for (const fs::path& file : files_in("regressions")) {
    const trace::Trace trace = trace::read_trace(file);
    const Names recorded = recorded_among(claimed_by(file), trace.setting);
    EXPECT_EQ(violated_by(recorded.empty() ? isolate::regression_run(trace) : trace), recorded)
        << file;
  }
}

// Bytes go stale silently when their decoder changes, so a seed is named after what it leads to.
TEST(Corpus, SeedsStillLeadToWhatTheyAreNamedAfterAndToNothingNew) {
  EXPECT_FALSE(files_in("seeds").empty());
  for (const fs::path& file : files_in("seeds")) {
    SCOPED_TRACE(file);
    const std::string bytes = util::read_file(file, fuzz::kMaxScheduleBytes);
    const auto flags = fuzz::setting_of(bytes);
    ASSERT_TRUE(flags) << "it names no setting";
    const Setting setting = model::parse_setting(*flags);
    const Names violated = violated_by(trace_of(setting, fuzz::decode_schedule(bytes)));
    EXPECT_EQ(violated, recorded_among(violated, setting));
    const std::string name = file.filename();
    EXPECT_TRUE(!setting.spec->find_property(name) || violated.contains(name));
  }
}

}  // namespace
}  // namespace phi::props
