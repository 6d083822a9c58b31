#include "phi/check/declarations.h"

#include <algorithm>
#include <string_view>

namespace phi::check {

std::vector<std::string> trusted_declarations(const Setting& setting, const Result& result) {
  const model::Spec& spec = *setting.spec;
  std::vector<std::string> phrases;
  const auto add_if = [&](bool is_trusted, const char* declaration) {
    if (is_trusted) phrases.push_back(std::string(declaration) + " is true");
  };
  if (spec.traits.state_has_fields && !spec.traits.is_transition_system) {
    phrases.emplace_back("PHI_FIELDS lists all that matters");
  }
  // The monotonic search tests symmetry for itself, and its silent steps rest on by_outputs().
  const bool is_monotonic = result.used("message-set");
  const bool reads_outputs =
      std::ranges::any_of(result.properties, [&](const PropertyResult& judged) {
        const auto index = spec.find_property(judged.name);
        return index && spec.properties[*index].by_outputs;
      });
  add_if(is_monotonic && reads_outputs, "by_outputs()");
  add_if(is_monotonic && spec.is_fleeting, "fleeting_outputs()");
  add_if(!is_monotonic && result.used("silent-steps"), "judged_by_effects()");
  add_if(!is_monotonic && result.used("symmetry"), "symmetric()");
  add_if(result.used("message-order"), "handling()");
  add_if(result.used("obsolete-messages"), "obsolete()");
  add_if(result.used("opaque-requests"), "opaque_requests()");
  add_if(result.used("distinct-inputs"), "OpaqueInput");
  return phrases;
}

}  // namespace phi::check
