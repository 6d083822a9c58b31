// The search believes what a protocol declares, and that all of a node's state is in the node. So
// before its `holds` is passed on, the setting is fuzzed in the simulator, which believes none of
// that, and which gives real inputs to a node whose inputs are opaque.
#pragma once

#include "phi/check/check.h"
#include "phi/check/explorer.h"
#include "phi/check/sampling.h"

namespace phi::check {

// A run of the sample, or of its own, that violates a property makes that violated, within the
// bounds or beyond them. If the search should have met it, the other passes are withdrawn, and a
// warning says what to suspect. The runs are the same each time. Throws as confirm() does.
// It does nothing after a search that a limit has ended.
void cross_check(const Setting& setting, const SearchConfig& config, const Sample& sample,
                 Result& result);

// Each `holds` and `never-reached` becomes `unknown`.
void withdraw_passes(Result& result);

}  // namespace phi::check
