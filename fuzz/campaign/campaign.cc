#include "fuzz/campaign/campaign.h"

#include <fmt/format.h>

#include <algorithm>
#include <csignal>
#include <list>
#include <stdexcept>
#include <utility>

#include "fuzz/campaign/layout.h"
#include "fuzz/campaign/outbox.h"
#include "fuzz/campaign/scheduler.h"
#include "fuzz/campaign/slice.h"
#include "fuzz/campaign/store.h"
#include "fuzz/isolate/in_child.h"
#include "fuzz/isolate/pool.h"
#include "fuzz/search/engine.h"
#include "phi/base/random.h"

namespace phi::campaign {
namespace {

// Time slices begin short, so that every target is soon seen, and grow with a target's age. The
// longest is the most work that a SIGKILL can cost each core.
constexpr double kShortestSlice = 0.25;
constexpr double kLongestSlice = 20;
// A campaign with a budget divides it into at least this many slices a target.
constexpr std::size_t kFewestSlices = 4;
constexpr int kMaxFailuresInARow = 3;

void run_slice_in_child(const TimeSlice& slice) {
  // A limit on the size of files is a full disk like any other.
  std::signal(SIGXFSZ, SIG_IGN);
  const auto go_on = [](std::uint64_t runs) {
    isolate::set_run_count(runs);
    return !isolate::stop_requested();
  };
  run_slice(slice, go_on, isolate::send<SavedFinding>);
}

void check_options(const CampaignOptions& options) {
  for (const std::string& engine : options.engines) {
    if (fuzz::find_engine(engine).uses_corpus) continue;
    throw std::invalid_argument(fmt::format("engine {} uses no corpus", engine));
  }
  if (options.corpus_limit == 0) throw std::invalid_argument("a corpus needs room for an input");
}

class Campaign {
 public:
  explicit Campaign(const CampaignOptions& options)
      : options_(options),
        outbox_(options.folder, options.job, options.restarts > 0),
        scheduler_(options.targets.size()),
        failures_(options.targets.size()) {
    for (const Target& target : options.targets) states_.push_back(enter(target));
  }

  Tally run() && {
    report_inherited();
    while (true) {
      pool_.poll();
      tally_.seconds = isolate::now() - began_;
      tally_.runs = ended_runs_;
      for (Running& slice : running_) {
        tally_.runs += slice.child->counters().runs;
        // Overtime is charged as it passes, or a target that hangs would come to hold every job.
        charge(slice, std::max(isolate::now() - slice.began, slice.charged));
      }
      if ((options_.watch && !options_.watch(tally_)) || !tally_.error.empty()) stop();
      while (pool_.size() < options_.jobs && has_budget()) launch();
      if (pool_.empty()) break;
      pool_.wait();
    }
    if (tally_.slices == 0 && tally_.error.empty()) tally_.error = last_failure_;
    if (options_.report) options_.report(tally_);
    if (tally_.error.empty()) outbox_.discard();
    return std::move(tally_);
  }

 private:
  struct Running {
    std::size_t target = 0;
    double began = 0;
    double charged = 0;
    std::uint64_t runs = 0;
    isolate::Child* child = nullptr;
  };

  TargetState enter(const Target& target) const {
    const LockedTarget locked(options_.folder, target.flags());
    const TargetState before = locked.read();
    TargetState state = before;
    state.named = target.named && (before.named || before.label.empty());
    state.label = model::label(target.setting);
    state.known = target.known;
    locked.write_setting(state);
    if (state != before) locked.write(state);
    return state;
  }

  void report_inherited() const {
    if (outbox_.inherited().empty() || !options_.found) return;
    for (const SavedFinding& finding : read_state(options_.folder).findings) {
      const std::string name = std::filesystem::path(finding.file).filename();
      if (!finding.known && outbox_.inherited().contains(name)) options_.found(finding);
    }
  }

  // The runs that are left once the running slices have had their share.
  std::uint64_t runs_left() const {
    std::uint64_t promised = ended_runs_;
    for (const Running& slice : running_) promised += slice.runs;
    return *options_.runs - std::min(promised, *options_.runs);
  }

  bool has_budget() const {
    return !stopping_ && (!options_.runs || runs_left() > 0) &&
           (!options_.seconds || tally_.seconds < *options_.seconds);
  }

  TimeSlice plan(std::size_t index) {
    TargetState& state = states_[index];
    const std::size_t shares = kFewestSlices * states_.size();
    TimeSlice slice{options_.folder,
                    outbox_.file(),
                    options_.targets[index],
                    options_.engines[state.slices++ % options_.engines.size()],
                    base::mix(base::mix(options_.seed, ++launches_), state.runs),
                    std::clamp(state.seconds / 2, kShortestSlice, kLongestSlice),
                    {},
                    options_.corpus_limit};
    if (options_.runs) {
      slice.runs = std::min(*options_.runs / shares + 1, runs_left());
      slice.seconds = kLongestSlice;
    }
    if (options_.seconds) {
      const double share =
          *options_.seconds * static_cast<double>(options_.jobs) / static_cast<double>(shares);
      slice.seconds = std::min(
          {slice.seconds, std::max(share, kShortestSlice / 2), *options_.seconds - tally_.seconds});
    }
    return slice;
  }

  void launch() {
    const std::size_t index = scheduler_.next(states_);
    const TimeSlice slice = plan(index);
    const auto running =
        running_.insert(running_.end(), {index, isolate::now(), 0, slice.runs.value_or(0)});
    // It is charged at once, so that the other jobs choose other targets, and corrected at the end.
    charge(*running, slice.seconds);
    running->child = &pool_.start(
        [&] { run_slice_in_child(slice); },
        isolate::receive<SavedFinding>([this](const SavedFinding& finding) { accept(finding); }),
        [this, running](const isolate::Child&) {
          retire(*running);
          running_.erase(running);
        });
  }

  // Brings what the scheduler has charged for the slice to `seconds`.
  void charge(Running& slice, double seconds) {
    scheduler_.charge(slice.target, states_[slice.target], seconds - slice.charged);
    slice.charged = seconds;
  }

  void stop() {
    stopping_ = true;
    for (const Running& slice : running_) slice.child->request_stop();
  }

  void accept(const SavedFinding& finding) {
    if (!finding.error.empty()) tally_.error = finding.error;
    if (options_.found) options_.found(finding);
  }

  void retire(Running& slice) {
    charge(slice, isolate::now() - slice.began);
    ended_runs_ += slice.child->counters().runs;
    if (const std::optional<isolate::Death>& death = slice.child->death()) {
      return fail(slice.target, *death);
    }
    ++tally_.slices;
    tally_.reached.insert(slice.target);
    failures_[slice.target] = 0;
    TargetState& state = states_[slice.target];
    state = read_target(target_folder(options_.folder, state.setting)).value_or(state);
  }

  // An error of the system, such as a full disk, would only come again, so it ends the campaign.
  void fail(std::size_t target, const isolate::Death& death) {
    const std::optional<isolate::Exception>& exception = death.exception;
    const bool from_system = exception && exception->kind == isolate::Exception::Kind::kSystem;
    // The signal that stops a campaign may have reached its workers too.
    if (stopping_ && !from_system) return;
    const std::string cause = death.blame == isolate::Death::Blame::kOutside
                                  ? death.violation.detail
                              : exception ? exception->what
                                          : "a time slice's process died";
    last_failure_ = fmt::format("{}: {}", states_[target].label, cause);
    if (from_system || ++failures_[target] == kMaxFailuresInARow) {
      if (tally_.error.empty()) tally_.error = last_failure_;
    } else if (options_.warn) {
      options_.warn(last_failure_);
    }
  }

  const CampaignOptions& options_;
  Outbox outbox_;
  std::vector<TargetState> states_;
  Scheduler scheduler_;
  std::vector<int> failures_;
  std::string last_failure_;
  bool stopping_ = false;
  std::list<Running> running_;
  double began_ = isolate::now();
  std::uint64_t launches_ = 0;
  std::uint64_t ended_runs_ = 0;
  Tally tally_;
  isolate::Pool pool_;
};

}  // namespace

Tally run_campaign(const CampaignOptions& options) {
  check_options(options);
  open_folder(options.folder);
  return Campaign(options).run();
}

}  // namespace phi::campaign
