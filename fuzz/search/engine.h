// An engine generates runs. It is a function in a file of its own, registered by name, that
// search() calls in a child process.
#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "fuzz/search/quota.h"
#include "phi/core/fields.h"
#include "phi/sim/simulator.h"
#include "phi/sim/warnings.h"
#include "phi/trace/trace.h"

namespace phi::fuzz {

// What one child is to do.
struct Job {
  // The setting, written as flags.
  std::string setting;
  std::uint64_t seed = 0;
  std::uint64_t runs = 0;
  model::PropertyMask watched = 0;
  QuotaLimits limits;
  // A folder of schedules to start from and to add to, or empty.
  std::string corpus;
  std::uint64_t max_saved = 0;

  PHI_FIELDS(setting, seed, runs, watched, limits, corpus, max_saved)
};

struct Failure {
  std::string property;
  // A hash that another bug behind the same property would not have.
  std::uint64_t reason = 0;

  PHI_FIELDS(property, reason)
};

// What the child sends its parent when a run fails for a reason that it has room for, reaches a
// property that is still watched, or is the first to call a handler.
struct News {
  std::vector<Failure> violated;
  model::PropertyMask reached = 0;
  std::vector<sim::Step> steps;
  std::uint64_t run = 0;
  double time = 0;
  sim::HandlerMask called = 0;

  PHI_FIELDS(violated, reached, steps, run, time, called)
};

// An engine's view of its job:
//
//   while (session.begin_run()) {
//     ... apply steps to session.simulator(), and settle ...
//     session.end_run();
//   }
class Session {
 public:
  Session(const Setting& setting, Job job);

  const Job& job() const { return job_; }
  sim::Simulator& simulator() { return simulator_; }

  // Resets the simulator. False when the job has had its runs. When its time is up, it is killed
  // between two steps.
  bool begin_run();
  // Judges the run, and reports what is new. Returns the watched properties that it violated.
  model::PropertyMask end_run();
  // For an engine with feedback: how many abstract states it has seen.
  void note_states(std::size_t states);

 private:
  trace::Trace trace() const;
  std::uint64_t reason(std::size_t property);
  std::vector<Failure> take_failures(model::PropertyMask violated);

  Job job_;
  sim::Simulator simulator_;
  model::PropertyMask sometimes_;
  model::PropertyMask eventually_;
  std::vector<Quota> quotas_;
  model::PropertyMask watched_;
  // Properties that are not watched until the job has made that many steps.
  model::PropertyMask paused_ = 0;
  std::uint64_t paused_until_ = 0;
  sim::HandlerMask uncalled_;
  std::uint64_t runs_ = 0;
  std::uint64_t steps_ = 0;
  bool doubts_determinism_ = true;
};

struct Engine {
  struct Defaults {
    std::optional<std::uint64_t> seed;
    std::optional<std::uint64_t> runs;
  };

  std::string_view name;
  std::string_view summary;
  void (*run)(Session&) = nullptr;
  bool uses_corpus = false;
  // Its runs are made in the worker, under sanitizers. They are slower, and what they find may show
  // only there.
  bool instrumented = false;
  // Throws if a program that it needs is missing.
  void (*require)() = nullptr;
  // For a search that is not told its seed or its runs.
  Defaults (*defaults)() = [] { return Defaults(); };
};

// TEST_RANDOM_SEED, which a test runner sets, or else 1.
std::uint64_t test_seed();

// Call it to initialise a constant, in a library with `alwayslink`.
bool register_engine(Engine engine);
// In order of name.
std::vector<Engine> registered_engines();
// Throws std::invalid_argument, which lists the names that there are.
Engine find_engine(std::string_view name);

}  // namespace phi::fuzz
