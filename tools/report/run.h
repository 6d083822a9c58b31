// A trace, replayed: its steps, which caused which, and what it violates. Every format starts here.
#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <string>
#include <vector>

#include "phi/core/process.h"
#include "phi/trace/explain.h"
#include "phi/trace/replay.h"
#include "phi/trace/trace.h"

namespace phi::report {

// Steps are named by their index, from 0.
inline constexpr std::size_t kNoStep = std::numeric_limits<std::size_t>::max();

// A process that a violation names, as it stood when the violation showed.
struct Culprit {
  struct Message {
    std::size_t step = 0;
    std::uint32_t number = 0;
  };

  ProcessId process;
  std::size_t last_step = kNoStep;
  // The last step in which it wrote or output anything.
  std::size_t last_effect = kNoStep;
  std::size_t last_output = kNoStep;
  // The messages to it that are still in flight, oldest first. If it has decided, only those that
  // were written before its decision.
  std::vector<Message> missed = {};
};

// A violation, with all that a report shows about it.
struct ViolationView {
  sim::Violation violation;
  // What should have been true.
  std::string statement;
  // It is about what must happen eventually.
  bool liveness = false;
  // The step after which it showed.
  std::size_t step = kNoStep;
  std::vector<Culprit> culprits;
  // A campaign knew that the property is violated in this setting.
  bool known = false;
};

// A call of a client that some node has taken.
struct CallView {
  CallId id;
  std::string operation;
  std::size_t called = kNoStep;
  // The step in which the client got its answer, if it did.
  std::size_t answered = kNoStep;
  std::string reply = {};
};

// The last steps of a run without progress.
struct Cycle {
  std::size_t length = 0;
  // How many steps just before them do nothing that they do not.
  std::size_t repeats = 0;
  // Those do not even differ in the numbers that their messages and states hold.
  bool exact = true;
};

struct Run {
  trace::Trace trace;
  // Fewer than the steps if the protocol died.
  std::vector<trace::ToldStep> events;
  // For each event that names a message, the step that wrote it.
  std::vector<std::size_t> sources;
  // Oldest first.
  std::vector<CallView> calls;
  // In the protocol's order, except that the one which the file is named after comes first.
  std::vector<ViolationView> findings;
  sim::Ending ending = sim::Ending::kOpen;
  Cycle cycle;
  // What the protocol printed as it died.
  std::string log;
  // A campaign expected to find it.
  bool known = false;
};

// Survives a protocol that aborts or hangs, unless told that the trace is harmless. Throws
// TraceError.
Run replay_run(trace::Trace trace, bool harmless = false);

// An abort, a hang or the like, rather than a property of the protocol.
bool is_about_code(const Run& run, const ViolationView& finding);
// Whether a campaign expected that finding of the run.
bool is_known(const Run& run, const ViolationView& finding);

// Whether the step happens to its process, rather than to the network or to nobody.
bool is_local(const trace::ToldStep& event);
bool has_output(const trace::ToldStep& event);

// For each step, whether it happens before `step`, in Lamport's sense, or is it.
std::vector<bool> causal_past(const Run& run, std::size_t step);

// "p1.2"
std::string message_name(ProcessId writer, std::uint32_t number);
// "p1 gets p2.1, input 1 → writes p1.2, proposal {1,2}"
std::string step_sentence(const Run& run, std::size_t step);
std::string step_sentence(const Setting& setting, const trace::ToldStep& event);
// "Violates agreement: p1 decides 0, but p2 decides 1"
std::string verdict_sentence(const ViolationView& finding);
// For a run without findings.
std::string passing_sentence(const Run& run);

}  // namespace phi::report
