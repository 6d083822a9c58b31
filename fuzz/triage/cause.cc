#include "fuzz/triage/cause.h"

#include <fmt/format.h>

#include <algorithm>
#include <optional>
#include <utility>

#include "fuzz/isolate/child.h"
#include "fuzz/isolate/in_child.h"
#include "fuzz/isolate/replay.h"
#include "fuzz/triage/shape.h"
#include "fuzz/util/hash.h"
#include "phi/model/spec.h"
#include "phi/trace/reason.h"

namespace phi::triage {
namespace {

using sim::Violation;
using trace::Trace;

// A pass is quadratic in the length, so a longer trace gets only one.
constexpr std::size_t kLongestShrunkAgain = 1000;

Cause cause_with(const Trace& trace, const Violation& violation, std::string shape) {
  return {trace::protocol_variant(trace.setting), violation.property, std::move(shape),
          trace::wording_of(violation), violation.site};
}

bool is_declared(const Trace& trace, const Violation& violation) {
  return trace.setting.spec->find_property(violation.property).has_value();
}

Diagnosis as_it_stands(const Trace& trace, const Violation& violation) {
  if (is_declared(trace, violation)) {
    return {cause_with(trace, violation, shape_of_run(trace, violation.property)), trace.steps};
  }
  return {cause_with(trace, violation, shape_of_fault(trace, violation)), trace.steps};
}

// One pass can leave a fault that the next removes. Repeating gives a shrunk trace the cause of the
// trace that it came from.
Trace shrunk(const Trace& trace, std::string_view property) {
  Trace best = trace::shrink(trace, property, trace::Effort::kQuick);
  const auto has_faults = [&] { return !std::ranges::all_of(best.steps, &sim::Step::is_event); };
  for (std::size_t size = trace.steps.size();
       best.steps.size() < std::min(size, kLongestShrunkAgain) && has_faults();) {
    size = best.steps.size();
    best = trace::shrink(best, property, trace::Effort::kQuick);
  }
  return best;
}

}  // namespace

std::string Cause::fingerprint() const {
  return fmt::format("{}{:08x}", trace::fingerprint_prefix(protocol, property, wording),
                     util::hash_bytes(shape) >> 32);
}

std::string Cause::fingerprint_v1() const {
  return fmt::format("v1-{:016x}",
                     util::hash_bytes(fmt::format("{}\n{}\n{}", protocol, property, shape)));
}

std::string Cause::file_name() const {
  return fmt::format("{}-{}-{}.trace", protocol.substr(0, protocol.find(' ')), property,
                     fingerprint());
}

std::string Cause::comment() const { return fmt::format("# Cause {}: {}\n", fingerprint(), shape); }

Diagnosis diagnose_unguarded(const Trace& trace, const Violation& violation) {
  if (!is_declared(trace, violation)) return as_it_stands(trace, violation);
  return as_it_stands(shrunk(trace, violation.property), violation);
}

Diagnosis diagnose(const Trace& trace, const Violation& violation) {
  // A shorter run may kill the protocol where this one does not. So the child answers once before
  // it shrinks and once after, and the last answer counts.
  Diagnosis best{cause_with(trace, violation, last_words(violation)), trace.steps};
  const auto answer_twice = [&] {
    isolate::send(as_it_stands(trace, violation));
    isolate::send(diagnose_unguarded(trace, violation));
  };
  const auto take = [&](Diagnosis answer) { best = std::move(answer); };
  isolate::Child(answer_twice, isolate::receive<Diagnosis>(take)).finish();
  return best;
}

trace::Counterexample reproducer(const Trace& trace, const Violation& violation,
                                 const Cause& cause) {
  const auto with_cause = [&](trace::Counterexample shortest) {
    shortest.text += cause.comment();
    return shortest;
  };
  // Shrinking keeps the reason, but can slide to another shape.
  for (const trace::Effort effort : {trace::Effort::kThorough, trace::Effort::kQuick}) {
    std::optional<trace::Counterexample> shortest =
        isolate::shrink_guarded(trace, cause.property, effort);
    if (shortest && diagnose(shortest->trace, shortest->violation).cause == cause) {
      return with_cause(*std::move(shortest));
    }
    if (!is_declared(trace, violation)) break;
  }
  return with_cause({violation, trace, trace::write_trace(trace, violation)});
}

}  // namespace phi::triage
