#include "tools/run/tally.h"

#include <algorithm>
#include <bit>
#include <string>

namespace phi::run {

model::PropertyMask judged_properties(const model::Spec& spec) {
  return ~spec.mask(model::Property::Kind::kSometimes);
}

void note_violation(Summary& summary, std::string_view property,
                    const std::function<trace::Trace()>& trace, bool in_fair_suffix) {
  if (++summary.violated[std::string(property)] > 1) return;
  summary.findings.push_back({std::string(property), summary.instances, trace(), in_fair_suffix});
}

void note_violations(Summary& summary, const model::Spec& spec, model::PropertyMask violated,
                     const std::function<trace::Trace()>& trace, bool in_fair_suffix) {
  for (; violated != 0; violated &= violated - 1) {
    const auto index = static_cast<std::size_t>(std::countr_zero(violated));
    note_violation(summary, spec.property_name(index), trace, in_fair_suffix);
  }
}

void count_instance(Summary& summary, const sim::Simulator& simulator, model::PropertyMask violated,
                    bool cut_off) {
  const bool stuck =
      violated != 0 &&
      (violated & simulator.setting().spec->mask(model::Property::Kind::kEventually)) != 0;
  ++summary.instances;
  summary.stuck += stuck ? 1 : 0;
  summary.cut_off += cut_off ? 1 : 0;
  summary.decided += stuck || cut_off ? 0 : 1;
  summary.steps += simulator.steps().size();
  for (const ProcessId p : simulator.all()) summary.outputs += simulator.process(p).outputs();
  summary.answered += static_cast<std::uint64_t>(
      std::ranges::count_if(simulator.clients().calls(), &model::Clients::Call::answered));
}

}  // namespace phi::run
