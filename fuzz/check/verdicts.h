#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "phi/check/check.h"
#include "phi/check/explorer.h"
#include "phi/check/space.h"
#include "phi/trace/counterexample.h"
#include "phi/trace/shrink.h"

namespace phi::check {

// The verdict on each property of the search, with witnesses that replay has confirmed.
std::vector<PropertyResult> verdicts(const Setting& setting, const SearchConfig& config,
                                     const Exploration& exploration, RunSource& space);

// For a protocol that is not deterministic in that run: all else is unknown.
std::vector<PropertyResult> verdicts_on_nondeterminism(const trace::Trace& run,
                                                       model::PropertyMask properties);

// Replays a run that is said to violate the property, and shrinks it if given an effort. The result
// is of `nondeterministic` or `exception` instead if the replay shows that. Throws
// std::invalid_argument if it shows nothing, since a witness that does not replay is no violation.
trace::Counterexample confirm(trace::Trace trace, std::string_view property,
                              std::optional<trace::Effort> effort);

// Gives the counterexample to the result for its property, which it adds if need be.
void set_violated(std::vector<PropertyResult>& results, const trace::Counterexample& found);

}  // namespace phi::check
