#include "tools/run/consensus/supervisor.h"

#include <fmt/format.h>
#include <sys/wait.h>

#include <algorithm>
#include <chrono>
#include <csignal>
#include <cstring>
#include <deque>
#include <stdexcept>
#include <thread>

#include "fuzz/isolate/process.h"
#include "phi/core/text.h"
#include "phi/model/spec.h"
#include "phi/shm/segment.h"
#include "phi/trace/replay.h"
#include "tools/run/consensus/instance_replay.h"
#include "tools/run/signals.h"
#include "tools/run/tally.h"

namespace phi::run {
namespace {

constexpr std::uint64_t kDefaultInstances = 1000;
constexpr std::uint64_t kStepsBetweenYields = 1000;

Scenario scenario_of(const Setting& setting, const Options& options) {
  const std::uint64_t instances =
      options.instances.value_or(options.seconds ? std::uint64_t{1} << 62 : kDefaultInstances);
  // Nobody knows beforehand how many instances will fit into the time.
  const std::uint64_t kill_span =
      options.seconds ? std::min(instances, kDefaultInstances) : instances;
  return {Group(setting.processes, setting.faults), instances, options.kills, kill_span,
          options.seed};
}

class Supervisor {
 public:
  Supervisor(const Setting& setting, const Options& options)
      : setting_(setting),
        options_(options),
        scenario_(scenario_of(setting, options)),
        journal_(scenario_.group()),
        witness_(setting, scenario_, journal_) {}

  Summary run(const std::function<void(Member&)>& take_part) && {
    const shm::Options size{.processes = setting_.processes, .faults = setting_.faults};
    const auto segment =
        shm::detail::File::create(shm::detail::segment_path(options_.directory, "run"),
                                  shm::detail::identity_of(size, typeid(Member)));
    const auto start = std::chrono::steady_clock::now();
    for (const ProcessId p : scenario_.all()) {
      children_.emplace_back([&] {
        Member member(scenario_, journal_, segment, p);
        take_part(member);
      });
    }
    while (!is_over()) {
      summary_.interrupted = !signals_.nap(std::chrono::milliseconds(2));
      notice_deaths();
      judge_finished();
      journal_.progress().notifier.notify();
      summary_.seconds =
          std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
      if (options_.on_progress) options_.on_progress(summary_);
    }
    return std::move(summary_);
  }

 private:
  void notice_deaths() {
    for (const ProcessId p : scenario_.all() - journal_.dead()) {
      const std::optional<int> status = children_[p].status();
      if (!status) continue;
      const std::uint64_t instance = journal_.progress().finished[p];
      if (instance == scenario_.instances()) continue;
      if (!WIFSIGNALED(*status)) {
        throw std::runtime_error(fmt::format("{} failed in instance {}", to_text(p), instance));
      }
      if (WTERMSIG(*status) != SIGKILL || !scenario_.dies_in(instance, p)) {
        throw std::runtime_error(
            fmt::format("{} died in instance {} of a signal that was not "
                        "planned: {}",
                        to_text(p), instance, strsignal(WTERMSIG(*status))));
      }
      journal_.progress().dead |= ProcessSet{p}.bits();
      ++summary_.killed;
    }
  }

  void judge_finished() {
    std::uint64_t end = scenario_.instances();
    for (const ProcessId p : scenario_.all() - journal_.dead()) {
      end = std::min<std::uint64_t>(end, journal_.progress().finished[p]);
    }
    for (; judged_ < end; ++judged_) {
      judge_instance(judged_);
      journal_.retire(judged_);
      // A member that has to wait long for its core takes the machine for busy, and sleeps instead.
      if (summary_.steps >= next_yield_) {
        next_yield_ = summary_.steps + kStepsBetweenYields;
        std::this_thread::yield();
      }
    }
  }

  void judge_instance(std::uint64_t instance) {
    if (!witness_.follow(instance)) {
      ++summary_.unjudged;
      return;
    }
    sim::Simulator& simulator = witness_.simulator();
    const model::PropertyMask violated = simulator.conclude();
    note_violations(summary_, *setting_.spec, violated, [&] { return trace::trace_of(simulator); });
    count_instance(summary_, simulator, violated, false);
  }

  bool is_over() const {
    return judged_ == scenario_.instances() || summary_.interrupted ||
           (options_.seconds && summary_.seconds >= *options_.seconds &&
            summary_.killed == options_.kills);
  }

  const Setting& setting_;
  const Options& options_;
  Scenario scenario_;
  Journal journal_;
  InstanceReplay witness_;
  Signals signals_;
  std::deque<isolate::Process> children_;
  std::uint64_t judged_ = 0;
  std::uint64_t next_yield_ = 0;
  Summary summary_;
};

}  // namespace

Summary run_consensus(const Setting& setting, const Options& options,
                      const std::function<void(Member&)>& take_part) {
  if (options.kills > setting.faults) {
    throw std::invalid_argument(
        fmt::format("cannot kill {} processes where faults is {}", options.kills, setting.faults));
  }
  return Supervisor(setting, options).run(take_part);
}

}  // namespace phi::run
