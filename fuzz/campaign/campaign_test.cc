#include "fuzz/campaign/campaign.h"

#include <gtest/gtest.h>
#include <sys/resource.h>

#include <algorithm>
#include <csignal>
#include <cstdlib>

#include "fuzz/campaign/corpus.h"
#include "fuzz/campaign/layout.h"
#include "fuzz/campaign/outbox.h"
#include "fuzz/campaign/store.h"
#include "fuzz/isolate/run.h"
#include "fuzz/triage/examine.h"
#include "fuzz/triage/inputs.h"
#include "fuzz/triage/test_folder.h"
#include "fuzz/util/files.h"

namespace phi::campaign {
namespace {

namespace fs = std::filesystem;

class CampaignTest : public testing::Test {
 protected:
  CampaignTest() {
    fs::create_directory(scratch_);
    setenv("TMPDIR", scratch_.c_str(), 1);
    options_.folder = folder_;
    options_.targets = {parse_target("gossip")};
    options_.runs = 2000;
    options_.found = [&](const SavedFinding& finding) { found_.push_back(finding); };
  }
  ~CampaignTest() override { unsetenv("TMPDIR"); }

  // How many new findings it makes.
  long run() {
    found_.clear();
    tally_ = run_campaign(options_);
    EXPECT_EQ(tally_.error, "");
    return std::ranges::count(found_, false, &SavedFinding::known);
  }

  void expect_sound() const {
    const CampaignState state = read_state(folder_);
    for (const SavedFinding& finding : state.findings) {
      EXPECT_EQ(triage::examine({finding.file}, {}, 1).at(0).kind,
                triage::Examination::Kind::kFailing);
    }
    for (const TargetState& target : state.targets) {
      const auto entries =
          measure(model::parse_setting(target.setting),
                  triage::list_files({target_folder(folder_, target.setting) / "corpus"}));
      for (const CorpusInput& entry : entries) EXPECT_EQ(entry.file.filename(), entry.name());
      EXPECT_GE(count_states(entries), target.states);
    }
  }

  fs::path base_ = triage::test_folder();
  fs::path folder_ = base_ / "campaign";
  fs::path scratch_ = base_ / "tmp";
  CampaignOptions options_;
  std::vector<SavedFinding> found_;
  Tally tally_;
};

TEST_F(CampaignTest, AFindingIsNewOnceAndRunsAddUp) {
  ASSERT_GE(run(), 1);
  const CampaignState first = read_state(folder_);
  ASSERT_EQ(first.findings.size(), found_.size());
  const auto finding = std::ranges::find(first.findings, found_[0].file, &SavedFinding::file);
  ASSERT_NE(finding, first.findings.end());
  EXPECT_EQ(finding->property, found_[0].property);
  EXPECT_EQ(finding->fingerprint, found_[0].fingerprint);
  EXPECT_EQ(finding->label, "gossip n=3 f=1");
  EXPECT_GT(finding->found_at, 0);
  EXPECT_EQ(run(), 0);
  const TargetState target = read_state(folder_).targets.at(0);
  EXPECT_EQ(target.runs, 4000);
  EXPECT_GE(target.states, first.targets[0].states);
  EXPECT_GT(target.corpus_files, 0);
  EXPECT_TRUE(fs::is_empty(scratch_));
  expect_sound();
}

TEST_F(CampaignTest, WhatIsKnownOfOneSettingIsNewsInAnother) {
  options_.targets = {parse_target("gossip : once all-or-none")};
  EXPECT_EQ(run(), 0);
  ASSERT_FALSE(found_.empty());
  EXPECT_TRUE(read_state(folder_).findings.at(0).known);
  options_.targets = {parse_target("gossip --processes 4")};
  EXPECT_GE(run(), 1);
  EXPECT_FALSE(read_state(folder_).findings.at(0).known);
}

TEST_F(CampaignTest, AFindingThatComesBackIsNewIfItsTraceIsFixedOrStale) {
  ASSERT_GE(run(), 1);
  const fs::path file = found_[0].file;
  const std::string passing = "# Violates once: x\nprotocol gossip\ninputs 0 0 0\nstart p1\n";
  util::write_file(file, passing);
  EXPECT_EQ(run(), 1);
  util::write_file(file, passing + "deliver p1.9 to p2\n");
  EXPECT_EQ(run(), 1);
  EXPECT_EQ(run(), 0);
  expect_sound();
}

TEST_F(CampaignTest, GoesOnAfterAnAbort) {
  options_.targets = {parse_target("faulty --option fault=abort"), parse_target("faulty")};
  options_.runs = 40;
  ASSERT_EQ(run(), 1);
  EXPECT_EQ(found_[0].property, "abort");
  EXPECT_EQ(tally_.runs, 40);
  expect_sound();
}

TEST_F(CampaignTest, SeveralShareAFolder) {
  options_.jobs = 2;
  long discovered = 0;
  isolate::for_each_isolated<long>(
      3, 3,
      [&](std::size_t i) {
        options_.seed = i + 1;
        return run();
      },
      [&](std::size_t, long count) { discovered += count; },
      [](std::size_t, const isolate::Death& death) { ADD_FAILURE() << death.log; });
  const CampaignState state = read_state(folder_);
  EXPECT_EQ(state.targets.at(0).runs, 6000);
  EXPECT_EQ(discovered, state.findings.size());
  expect_sound();
}

TEST_F(CampaignTest, ResumesAfterSigkill) {
  options_.jobs = 2;
  options_.runs = 20'000;
  std::uint64_t runs = 0;
  for (int ticks = 1; ticks <= 6; ++ticks) {
    isolate::Child child([&] {
      options_.watch = [&](const Tally&) { return --ticks > 0 || std::raise(SIGKILL) != 0; };
      run();
    });
    while (child.poll()) child.wait();
    expect_sound();
    const std::uint64_t before = std::exchange(runs, read_state(folder_).targets.at(0).runs);
    EXPECT_GE(runs, before);
  }
  const fs::path leftover = fs::directory_iterator(folder_ / "targets")->path() / ".progress.0.tmp";
  util::write_file(leftover, "half");
  run();
  EXPECT_FALSE(fs::exists(leftover));
  EXPECT_TRUE(fs::is_empty(scratch_));
  EXPECT_GE(read_state(folder_).targets.at(0).runs, runs + 20'000);
}

TEST_F(CampaignTest, ANewFindingOfAKilledCampaignIsNewOnceMore) {
  options_.targets = {parse_target("faulty --option fault=abort")};
  options_.runs = 40;
  const auto die_on_finding = [&] {
    isolate::Child child([&] {
      options_.found = [](const SavedFinding&) { std::raise(SIGKILL); };
      run();
    });
    while (child.poll()) child.wait();
  };
  die_on_finding();
  ASSERT_EQ(read_state(folder_).findings.size(), 1);
  die_on_finding();
  std::vector<fs::path> files = triage::list_files({folder_});
  keep_only_findings(files);
  EXPECT_EQ(files.size(), 1);

  ASSERT_EQ(run(), 1);
  EXPECT_EQ(found_[0].property, "abort");
  EXPECT_EQ(found_[0].file, read_state(folder_).findings.at(0).file);
  EXPECT_EQ(run(), 0);
  EXPECT_TRUE(fs::is_empty(outboxes_folder(folder_)));
}

TEST_F(CampaignTest, TheOutboxOfALivingCampaignIsLeftAlone) {
  const auto inherited = [&] {
    return isolate::run_isolated<std::size_t>([&] { return Outbox(folder_).inherited().size(); })
        .value;
  };
  {
    const Outbox living(folder_);
    isolate::Child([&] { add_to_outbox(living.file(), "a.trace"); }).finish();
    EXPECT_EQ(inherited(), 0U);
  }
  EXPECT_EQ(inherited(), 1U);
}

TEST_F(CampaignTest, AFullDiskLeavesEveryFileAsItWas) {
  run();
  const CampaignState before = read_state(folder_);
  const auto files = triage::list_files({folder_});
  int refusals = 0;
  isolate::Child(
      [&] {
        std::signal(SIGXFSZ, SIG_IGN);
        const rlimit little{20, 20};
        setrlimit(RLIMIT_FSIZE, &little);
        const LockedTarget target(folder_, before.targets[0].setting);
        const auto attempt = [](const std::function<void()>& write) {
          try {
            write();
          } catch (const std::system_error& error) {
            isolate::send_bytes(error.what());
          }
        };
        attempt([&] { target.write(TargetState()); });
        attempt([&] { target.write_finding(before.findings[0].file, std::string(100, 'x')); });
        // A better input, which cannot be written, must not cost the worse one that it would
        // replace.
        const fs::path corpus = target_folder(folder_, before.targets[0].setting) / "corpus";
        const CorpusInput worse{triage::list_files({corpus}).at(0), "", {1}, {}, true};
        attempt([&] { prune_into(corpus, {worse, {{}, std::string(100, 'x'), {1, 2}, {}}}); });
      },
      [&](std::string_view) { ++refusals; })
      .finish();
  EXPECT_EQ(refusals, 3);
  EXPECT_EQ(triage::list_files({folder_}), files);
  EXPECT_EQ(read_state(folder_).targets, before.targets);
  EXPECT_EQ(std::distance(fs::directory_iterator(findings_folder(folder_)), {}),
            before.findings.size());
  expect_sound();
}

TEST_F(CampaignTest, TheCorpusKeepsToItsLimit) {
  options_.corpus_limit = 2;
  run();
  EXPECT_EQ(read_state(folder_).targets.at(0).corpus_files, 2);
  expect_sound();
}

TEST_F(CampaignTest, ResumesTheSettingsThatWereNamed) {
  EXPECT_EQ(choose_targets(folder_, {}, {}).size(), 2);
  options_.targets = {parse_target("gossip --processes 4 : once")};
  run();
  const std::vector<Target> targets = choose_targets(folder_, {}, {});
  ASSERT_EQ(targets.size(), 1);
  EXPECT_EQ(targets[0].setting.processes, 4);
  EXPECT_EQ(targets[0].known, std::vector<std::string>{"once"});
}

TEST_F(CampaignTest, RefusesAFolderThatIsNotItsOwn) {
  util::write_file(folder_ / "findings/mine", "");
  EXPECT_THROW(run(), std::runtime_error);
  util::write_file(folder_ / kMarkerName, "format 2\n");
  EXPECT_THROW(run(), std::runtime_error);
  EXPECT_THROW(read_state(folder_), std::runtime_error);
}

}  // namespace
}  // namespace phi::campaign
