// What must be true of every generated run, whatever the protocol's own properties say.

#include <gtest/gtest.h>

#include <algorithm>
#include <functional>
#include <map>

#include "fuzz/engines/rapidcheck/params.h"
#include "phi/base/random.h"
#include "phi/core/text.h"
#include "phi/model/rename.h"
#include "phi/trace/explain.h"
#include "phi/trace/replay.h"
#include "phi/trace/shrink.h"
#include "props/for_all.h"
#include "props/verdicts.h"

namespace phi::props {
namespace {

TEST(RapidCheck, SizesSpanTheWholeRangeEvenInAShortRound) {
  std::vector<int> sizes(8);
  for (std::size_t run = 0; run < sizes.size(); ++run) sizes[run] = fuzz::size_of_run(run, 8, 4);
  EXPECT_EQ(sizes, (std::vector{0, 1, 2, 3, 4, 0, 2, 4}));
}

using fuzz::Schedule;
using sim::Simulator;
using sim::Step;

trace::Trace steps_of(const Simulator& run) { return trace::trace_of(run); }

// Φ in each reading and at each size that has a verdict.
std::vector<Record> phi_records() {
  std::vector<Record> records = recorded_verdicts();
  std::erase_if(records, [](const Record& record) { return record.setting.spec->name != "phi"; });
  return records;
}

std::string effects_of(const model::Process& process) {
  std::string bytes;
  process.encode_effects(bytes);
  return bytes;
}

std::string whole_state_of(const model::Process& process) {
  std::string bytes = effects_of(process);
  process.encode_state(bytes);
  return bytes;
}

// After each step, gives a copy of its process each message that has arrived there once more.
class Duplicator : public trace::Observer {
 public:
  void after(const Simulator& run, std::size_t /*index*/) override {
    const ProcessId p = run.steps().back().process;
    if (run.down().contains(p)) return;
    const auto copy = run.process(p).clone();
    for (const ProcessId from : run.all().without(p)) {
      for (std::uint32_t number = 1; number <= run.process(from).written(); ++number) {
        if (!run.network().has_arrived(from, number, p)) continue;
        copy->take(core::Event::deliver(from, run.process(from).message(number).get()));
        ++duplicates;
      }
    }
    changed |= whole_state_of(*copy) != whole_state_of(run.process(p));
  }

  std::size_t duplicates = 0;
  bool changed = false;
};

TEST(EveryRun, ADuplicateChangesNothing) {
  for (const Record& record : phi_records()) {
    Duplicator duplicator;
    Simulator again(record.setting);
    EXPECT_TRUE(for_all_runs(record.setting, 100, [&](const Simulator& run, const Schedule&) {
      duplicator.changed = false;
      trace::run_steps(steps_of(run), again, &duplicator);
      return !duplicator.changed;
    }));
    EXPECT_GT(duplicator.duplicates, 0);
  }
}

// What the run's processes wrote and decided, and what it violates, are the same under new names.
bool renames_its_outcome(const Simulator& run, const Schedule& schedule) {
  base::Random random(schedule.seed + 1);
  model::Renaming renaming;
  for (const ProcessId p : run.all()) {
    renaming.to[p] = p;
    std::swap(renaming.to[p], renaming.to[random.below(p + 1)]);
  }
  trace::Trace trace = steps_of(run);
  for (Step& step : trace.steps) {
    if (step.kind != Step::Kind::kSettle) step.process = renaming(step.process);
    if (step.has_peer()) step.peer = renaming(step.peer);
  }
  Simulator renamed(run.setting());
  trace::run_steps(trace, renamed);
  for (const ProcessId p : run.all()) {
    const auto expected = run.process(p).clone();
    expected->rename(renaming);
    if (effects_of(*expected) != effects_of(renamed.process(renaming(p)))) return false;
  }
  return renamed.conclude() == run.monitor().violated();
}

TEST(EveryRun, RenamingProcessesRenamesTheOutcome) {
  for (const Record& record : phi_records()) {
    EXPECT_TRUE(for_all_runs(record.setting, 100, renames_its_outcome));
  }
}

TEST(EveryRun, RenamingShowsAProtocolWithAFixedCoordinator) {
  EXPECT_TRUE(
      falsify(model::parse_setting("2pc"), 1000, [](const Simulator& run, const Schedule& s) {
        try {
          return renames_its_outcome(run, s);
        } catch (const trace::TraceError&) {
          return false;
        }
      }));
}

bool replays_from_its_text(const Simulator& run, const Schedule& /*schedule*/) {
  const trace::Trace read = trace::parse_trace(trace::write_trace(steps_of(run)), "run.trace");
  Simulator again(read.setting);
  trace::run_steps(read, again);
  for (const ProcessId p : run.all()) {
    if (effects_of(again.process(p)) != effects_of(run.process(p))) return false;
  }
  return std::ranges::equal(read.steps, run.steps()) && again.crashed() == run.crashed() &&
         again.ending() == run.ending() && again.conclude() == run.monitor().violated();
}

TEST(EveryRun, AReplayEqualsTheOriginal) {
  // Between them, these have every kind of step.
  for (const char* flags : {"phi", "phi --option decide=two-phase", "phi --processes 5", "phi-coin",
                            "raft --option cuts=2"}) {
    EXPECT_TRUE(for_all_runs(model::parse_setting(flags), 200, replays_from_its_text));
  }
}

TEST(EveryRun, ViolatesOnlyWhatIsRecorded) {
  for (const Record& record : phi_records()) {
    const model::PropertyMask known = record.setting.spec->mask(record.violated);
    EXPECT_TRUE(for_all_runs(record.setting, 300, [&](const Simulator& run, const Schedule&) {
      return (run.monitor().violated() & ~known) == 0;
    }));
  }
}

// Whether the crash at `index` fell between two writes of the step before it.
bool splits_a_step(const Simulator& run, std::size_t index) {
  const Step crash = run.steps()[index];
  if (!crash.is_crash_in_step() || crash.number > model::CrashPoint::kMaxNumber) return false;
  Simulator unharmed(run.setting());
  const auto earlier = std::span(run.steps()).first(index - 1);
  trace::run_steps({run.setting(), {earlier.begin(), earlier.end()}}, unharmed);
  const std::uint32_t before = unharmed.process(crash.process).written();
  unharmed.apply(run.steps()[index - 1]);
  return before < crash.number && crash.number < unharmed.process(crash.process).written();
}

TEST(Generators, ReachCrashesDuplicatesAndReordering) {
  const auto has_split = [](const Simulator& run) {
    for (std::size_t i = 1; i < run.steps().size(); ++i) {
      if (splits_a_step(run, i)) return true;
    }
    return false;
  };
  // In the generated part: the fair suffix reorders too.
  const auto reorders = [](const Simulator& run) {
    const auto end = std::ranges::find(run.steps(), Step::settle());
    Simulator part(run.setting());
    trace::run_steps({run.setting(), {run.steps().begin(), end}}, part);
    return part.spent().reorderings > 0;
  };
  const std::map<std::string, std::function<bool(const Simulator&)>> features = {
      {"no crash", [](auto& run) { return run.crashed().empty(); }},
      {"f crashes", [](auto& run) { return run.crashed().size() == run.setting().faults; }},
      {"a crash before the start", [](auto& run) { return run.started() != run.all(); }},
      {"a crash after a decision",
       [](auto& run) { return !(run.crashed() & run.halted()).empty(); }},
      {"a crash between two writes of a step", has_split},
      {"a crash just before an output",
       [](auto& run) {
         return std::ranges::any_of(run.steps(), [](const Step& step) {
           const model::CrashPoint point = step.crash_point();
           return step.is_crash_in_step() && point.before &&
                  point.of == model::CrashPoint::Of::kOutputs;
         });
       }},
      {"a duplicate", [](auto& run) { return run.spent().duplicates > 0; }},
      {"reordering", reorders},
  };
  for (const char* flags : {"phi", "phi --processes 5"}) {
    for (const auto& [name, has] : features) {
      EXPECT_TRUE(falsify(model::parse_setting(flags), 5000,
                          [&has](const Simulator& run, const Schedule&) { return !has(run); }))
          << flags << " never has " << name;
    }
  }
}

TEST(Generators, ReachEveryKindOfStep) {
  for (int number = 0; number <= static_cast<int>(Step::Kind::kSettle); ++number) {
    const auto kind = static_cast<Step::Kind>(number);
    const char* flags = kind == Step::Kind::kCoin ? "phi-coin" : "raft --option cuts=2";
    EXPECT_TRUE(falsify(model::parse_setting(flags), 5000,
                        [&](const Simulator& run, const Schedule&) {
                          return std::ranges::count(run.steps(), kind, &Step::kind) == 0;
                        }))
        << to_text(kind);
  }
}

TEST(Shrinking, LeavesOnlyTheChoicesThatMatter) {
  const auto schedule = falsify(model::parse_setting("phi"), 1000,
                                [](const Simulator& run, auto&) { return run.crashed().empty(); });
  ASSERT_TRUE(schedule);
  EXPECT_EQ(schedule->choices.size(), 1);
  EXPECT_EQ(schedule->seed, 0);
}

TEST(Shrinking, BringsAnyDisagreementOfThreeToSixteenSteps) {
  constexpr int kRuns = 300;
  const RunPredicate agrees = keeps("agreement");
  int runs = 0;
  int disagreements = 0;
  EXPECT_TRUE(for_all_runs(model::parse_setting("phi"), kRuns, [&](const Simulator& run, auto& s) {
    ++runs;
    if (agrees(run, s)) return true;
    ++disagreements;
    const trace::Trace shrunk = trace::shrink(steps_of(run), "agreement");
    return shrunk.steps.size() <= 16 && trace::replay(shrunk).find("agreement") != nullptr;
  }));
  RecordProperty("disagreements", disagreements);
  // RC_PARAMS may ask for too few runs to meet one.
  EXPECT_TRUE(disagreements > 0 || runs < kRuns);
}

}  // namespace
}  // namespace phi::props
