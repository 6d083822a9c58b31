// The reason for a violation: what was said of it, without the values, and where. Two bugs behind
// one property have different reasons. A reason needs no shrinking, so a search can afford it.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "phi/model/setting.h"
#include "phi/sim/monitor.h"

namespace phi::trace {

// Violation::wording; or, for an exception, an abort or a sanitizer's report, its text with a `_`
// for each number, process and path.
std::string wording_of(const sim::Violation& violation);

// A hash of that wording and of the call site.
std::uint64_t reason_of(const sim::Violation& violation);

// The protocol's name and those of its own options that are not at their defaults.
std::string protocol_variant(const Setting& setting);

// A fingerprint of version 2 is "v2-", 8 hex digits for the reason, and 8 for the shape of the run.
// This is all but the last 8. The call site is left out, so that it outlasts an edit of the file.
std::string fingerprint_prefix(std::string_view variant, std::string_view property,
                               std::string_view wording);
// Whether `fingerprint` is of version 2, and of a cause with this reason.
bool has_reason(std::string_view fingerprint, const Setting& setting,
                const sim::Violation& violation);

// 1 or 2, or 0 if the word is no fingerprint.
int fingerprint_version(std::string_view word);

}  // namespace phi::trace
