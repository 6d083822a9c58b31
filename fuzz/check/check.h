// Exhaustive search: every order, duplicate, crash and coin of a setting. docs/soundness.md gives
// the reductions and their arguments.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "phi/model/setting.h"
#include "phi/model/spec.h"
#include "phi/trace/counterexample.h"
#include "phi/trace/trace.h"

namespace phi::check {

inline constexpr std::uint32_t kMostWrites = 32;
inline constexpr std::uint32_t kMostTimers = 255;
inline constexpr std::uint32_t kMostTicks = 1'000'000;
inline constexpr std::size_t kMostThreads = 256;

struct Progress {
  std::uint64_t states = 0;
  // The states that are yet to be expanded.
  std::uint64_t waiting = 0;
  std::uint64_t bytes = 0;
  double seconds = 0;
  // The properties that have been found violated since the last call, each with the steps to there.
  // They are neither replayed nor shrunk yet, and are of use if the search never ends.
  std::vector<std::pair<std::string, std::vector<sim::Step>>> found = {};
};

struct Options {
  // The properties to judge. If none is named, all.
  std::vector<std::string> properties = {};
  // If false, the search takes single steps and trusts no declaration but that of opaque inputs.
  bool reduce = true;
  bool outcomes = false;
  // 0 is one for each core.
  std::size_t threads = 0;
  // The most processes that are down at once, if fewer than the setting's faults.
  std::size_t max_crashes = kMaxProcesses;

  // Bounds on a run, for each process: its messages (and, apart, its outputs and replies), and its
  // timers that fire to some effect. The search is complete within them.
  std::uint32_t max_writes = 8;
  std::uint32_t max_timers = 3;

  // Limits of the search, which is incomplete if it reaches one. 0 is none, but for memory: there
  // it is half of what the machine, or its cgroup, has.
  std::uint64_t max_states = 0;
  double max_seconds = 0;
  std::uint64_t max_bytes = 0;

  // Called about every 100 ms, on the caller's thread. The search ends if it returns false.
  std::function<bool(const Progress&)> progress = {};

  // Only a test of the search itself should turn this off, so that the search alone shows states to
  // the properties.
  bool cross_check = true;

  // Bounds for a protocol that uses a clock, in ticks: the end of time, and how much of it passes
  // in one `wait`. With 0, they are 3 times and a tenth of its longest wait.
  std::uint32_t max_time = 0;
  std::uint32_t time_step = 0;

  // Leaves out the `eventually` properties. That allows the monotonic search.
  bool safety = false;
};

enum class Verdict : std::uint8_t {
  kHolds,  // in every run within Result::bounds
  kViolated,
  kUnknown,
  // Of a `sometimes` property.
  kReached,
  kNeverReached,  // in no run within Result::bounds
};

// "holds", "violated", "unknown", "reached" or "never-reached".
std::string_view verdict_name(Verdict verdict);

struct PropertyResult {
  std::string name;
  model::Property::Kind kind = model::Property::Kind::kAlways;
  Verdict verdict = Verdict::kUnknown;
  // Of a violation: a run that shows it on replay, shrunk, and what goes wrong in it.
  std::optional<trace::Trace> witness;
  std::string detail;
  // The same two in the form that every search gives, with the text of the trace.
  std::optional<trace::Counterexample> counterexample = {};
};

// A bound that has cut some run off.
struct Bound {
  // "writes", "timers", "time", "time-step", "unsynced", "torn-bytes", or the name of a budget or
  // of a bound on nodes.
  std::string name;
  std::uint32_t most = 0;
};

// kViolations: a large search ends once every property has its witness.
enum class Limit : std::uint8_t { kNone, kStates, kSeconds, kMemory, kInterrupted, kViolations };

// For each process, its last output as JSON.
using Outcome = std::vector<std::optional<std::string>>;

struct Result {
  // What ended the search early.
  Limit limit = Limit::kNone;
  // In the protocol's order, and then `exception` or `nondeterministic` if that was found.
  std::vector<PropertyResult> properties;
  std::vector<Bound> bounds;
  // Those that were used, by their names in docs/soundness.md.
  std::vector<std::string> reductions;
  // If asked for: every way that a run without a crash comes to rest, sorted. Where inputs are
  // opaque, that of pk is k.
  std::vector<Outcome> outcomes;
  std::uint64_t states = 0;
  std::uint64_t transitions = 0;
  // States are stored whole, but those of single nodes are told apart by 96-bit hashes.
  std::uint64_t node_states = 0;
  double collision_chance = 0;
  std::size_t threads = 0;
  double seconds = 0;

  // What makes a pass empty or narrower than it looks, and what the search is known to have missed.
  std::vector<std::string> warnings = {};
  // The random runs that were held against the verdicts.
  std::uint64_t cross_check_runs = 0;

  // The search is complete, no bound cut a run off, and each property holds or was reached. It does
  // not know of Options::max_crashes.
  bool proved() const;
  bool complete() const { return limit == Limit::kNone; }
  bool any(Verdict verdict) const;
  bool used(std::string_view reduction) const;
  // Null if that property was not judged.
  const PropertyResult* find(std::string_view property) const;
};

// Runs the protocol's code in this process, and its properties on several threads at once. Throws
// std::invalid_argument for bad options, for a setting with a kind of step that the checker cannot
// take, and for a declaration of the protocol that proves false.
Result check(const Setting& setting, const Options& options = {});

}  // namespace phi::check
