// Running exactly the steps of a trace.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "phi/core/process.h"
#include "phi/sim/monitor.h"
#include "phi/sim/simulator.h"
#include "phi/trace/trace.h"

namespace phi::trace {

// What a run came to.
struct Outcome {
  struct Output {
    std::string text;
    std::string json;
  };

  // In the protocol's order, and then findings about its code.
  std::vector<sim::Violation> violations;
  sim::Ending ending = sim::Ending::kOpen;
  ProcessSet crashed;
  // For each process. The last is its decision.
  std::vector<std::vector<Output>> outputs;
  // The `sometimes` properties that were true at some point.
  std::vector<std::string> reached;

  // Null if that property is not violated.
  const sim::Violation* find(std::string_view property) const;
};

// Sees each step of a replay, by its index, before and after it runs.
class Observer {
 public:
  virtual ~Observer() = default;
  virtual void before(const sim::Simulator& /*simulator*/, std::size_t /*index*/) {}
  virtual void after(const sim::Simulator& /*simulator*/, std::size_t /*index*/) {}
};

// Resets the simulator, which must have the trace's setting, and takes the steps, but does not
// conclude. It stops early if a handler throws. Throws TraceError.
void run_steps(const Trace& trace, sim::Simulator& simulator, Observer* observer = nullptr);

// The same, but passes over each step that is not allowed. The simulator has those that it took.
void run_allowed_steps(const Trace& trace, sim::Simulator& simulator);

// The run so far.
inline Trace trace_of(const sim::Simulator& run) { return {run.setting(), run.steps()}; }

// Of a run that has been concluded, by a monitor that explains.
Outcome outcome_of(const sim::Simulator& simulator);

// Runs and judges a trace, in time linear in its length. It runs it twice, and reports a protocol
// that does not do the same both times as nondeterministic. Throws TraceError.
Outcome replay(const Trace& trace, Observer* observer = nullptr);

// Runs the trace again on new nodes, and compares that with the run that `first` has made of it.
std::optional<sim::Violation> nondeterminism(const Trace& trace, const sim::Simulator& first);

// A hash of what each process has written and output.
std::uint64_t digest(const sim::Simulator& simulator, ProcessId p);

}  // namespace phi::trace
