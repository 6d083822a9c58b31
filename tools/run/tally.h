// Adding a judged instance to the summary of a run.
#pragma once

#include <functional>
#include <string_view>

#include "phi/model/spec.h"
#include "phi/sim/simulator.h"
#include "tools/run/run.h"

namespace phi::run {

// All but the `sometimes` properties, which are asked after each step and judge nothing.
model::PropertyMask judged_properties(const model::Spec& spec);

// These two ask for the trace only of a property that is new.
void note_violation(Summary& summary, std::string_view property,
                    const std::function<trace::Trace()>& trace, bool in_fair_suffix = false);
void note_violations(Summary& summary, const model::Spec& spec, model::PropertyMask violated,
                     const std::function<trace::Trace()>& trace, bool in_fair_suffix = false);

// Counts the instance that the simulator has followed, after its violations have been noted.
void count_instance(Summary& summary, const sim::Simulator& simulator, model::PropertyMask violated,
                    bool cut_off);

}  // namespace phi::run
