// Runs a protocol in real processes over shared memory. The simulator takes each step that they
// took, must come to the same effects, and judges the run by the protocol's own properties.
#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "phi/shm/options.h"
#include "phi/trace/trace.h"

namespace phi::run {

// The first instance in which a property was violated.
struct FailedInstance {
  std::string property;
  std::uint64_t instance = 0;
  trace::Trace trace;
  // The real processes were stopped before it showed, and the simulator's fair suffix went on.
  bool in_fair_suffix = false;
};

struct Summary {
  // An instance is one run of the setting by a new group. These were judged.
  std::uint64_t instances = 0;
  // Of them, those in which the real processes did all that they must do eventually,
  std::uint64_t decided = 0;
  // those that violate an `eventually` property,
  std::uint64_t stuck = 0;
  // and those that were stopped while still under way, and may be stuck too.
  std::uint64_t cut_off = 0;
  // Instances too long to record, which were not judged.
  std::uint64_t unjudged = 0;
  // For each violated property, in how many instances.
  std::map<std::string, std::uint64_t, std::less<>> violated;

  // What the real processes did, in all instances.
  std::uint64_t steps = 0;
  std::uint64_t outputs = 0;
  std::uint64_t answered = 0;
  std::uint64_t killed = 0;
  std::uint64_t restarted = 0;

  // It was stopped by SIGINT, SIGTERM or SIGHUP.
  bool interrupted = false;
  double seconds = 0;
  // The last that was used, if the protocol has timers or a clock.
  std::optional<std::chrono::nanoseconds> tick;
  // For each member that is up, by how many bytes its heap has grown since it began.
  std::map<ProcessId, std::int64_t> heaps;
  std::vector<FailedInstance> findings;
};

struct Options {
  // The run ends at whichever comes first. With neither, each way of running has its default.
  std::optional<std::uint64_t> instances = {};
  std::optional<double> seconds = {};
  // In the whole run.
  std::uint64_t kills = 0;
  ProcessSet never_killed = {};
  std::uint64_t seed = 1;
  // By default it is fitted to the machine.
  std::optional<std::chrono::nanoseconds> tick = {};
  bool syncs = true;
  // Where the segment's memory comes from. It never has a name, so it cannot be left behind.
  std::string directory = shm::kDefaultDirectory;
  // Called every few milliseconds.
  std::function<void(const Summary&)> on_progress = {};
};

// The caller must have one thread. Throws std::invalid_argument for what cannot be run, and
// std::runtime_error if a process fails through no fault of its node, or does what the simulator
// does not.
Summary run(const Setting& setting, const Options& options);

// Has run() hand that protocol to `driver`, in place of a Host.
bool register_driver(std::string_view protocol,
                     std::function<Summary(const Setting&, const Options&)> driver);

}  // namespace phi::run
