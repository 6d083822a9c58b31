#include "phi/check/declarations.h"

#include <algorithm>
#include <string_view>

namespace phi::check {

std::vector<std::string> trusted_declarations(const Setting& setting, const Result& result) {
  const sim::Spec& spec = *setting.spec;
  const auto used = [&](std::string_view reduction) {
    return std::ranges::count(result.reductions, reduction) > 0;
  };
  std::vector<std::string> phrases;
  const auto add_if = [&](bool is_trusted, const char* declaration) {
    if (is_trusted) phrases.push_back(std::string(declaration) + " is true");
  };
  if (spec.traits.state_has_fields && !spec.traits.is_transition_system) {
    phrases.emplace_back("PHI_FIELDS lists all that matters");
  }
  // The monotonic search tests symmetry for itself, and its silent steps rest on by_outputs().
  const bool is_monotonic = used("message-set");
  add_if(is_monotonic, "by_outputs()");
  add_if(is_monotonic && spec.is_fleeting, "fleeting_outputs()");
  add_if(!is_monotonic && used("silent-steps"), "judged_by_effects()");
  add_if(!is_monotonic && used("symmetry"), "symmetric()");
  add_if(used("message-order"), "handling()");
  add_if(used("obsolete-messages"), "obsolete()");
  add_if(used("opaque-requests"), "opaque_requests()");
  add_if(used("distinct-inputs"), "OpaqueInput");
  return phrases;
}

}  // namespace phi::check
