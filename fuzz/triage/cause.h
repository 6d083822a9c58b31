// Why a run fails, in a form that other runs which fail for the same reason share.
#pragma once

#include <string>
#include <vector>

#include "phi/core/fields.h"
#include "phi/sim/monitor.h"
#include "phi/trace/counterexample.h"
#include "phi/trace/trace.h"

namespace phi::triage {

struct Cause {
  // The protocol's name and those of its own options that are not at their defaults. The number of
  // processes and the budgets are left out.
  std::string protocol;
  std::string property;
  // What the shrunk run needs and how it ends, in words that name no process and no value.
  std::string shape;
  // What the property or the dying code said, without its values: see fuzz/trace/reason.h.
  std::string wording = {};
  // Where the property said so, as "store.h:12". It is no part of the fingerprint, since it moves
  // with each edit of that file. So two causes can have one fingerprint.
  std::string site = {};

  // "v2-" and 16 hex digits, the same on every machine. Another notion of cause gets another
  // version.
  std::string fingerprint() const;
  // That of version 1, which leaves the wording out. It is for matching those that users have
  // stored.
  std::string fingerprint_v1() const;
  // "phi-agreement-v2-….trace"
  std::string file_name() const;
  // "# Cause v2-…: no fault\n", for the end of a trace.
  std::string comment() const;

  bool operator==(const Cause&) const = default;
  PHI_FIELDS(protocol, property, shape, wording, site)
};

// A cause, with the steps from which it was read.
struct Diagnosis {
  Cause cause;
  std::vector<sim::Step> steps;

  PHI_FIELDS(cause, steps)
};

// `violation` is one that a replay of `trace` has shown. The protocol runs in a child process.
Diagnosis diagnose(const trace::Trace& trace, const sim::Violation& violation);
// The same, for a caller that is in such a child already.
Diagnosis diagnose_unguarded(const trace::Trace& trace, const sim::Violation& violation);

// The shortest trace that can be found with that cause, which `trace` has. The protocol runs in
// child processes. Its text ends in a comment that gives the cause.
trace::Counterexample reproducer(const trace::Trace& trace, const sim::Violation& violation,
                                 const Cause& cause);

}  // namespace phi::triage
