#include "phi/model/spec.h"

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>
#include <utility>

#include "phi/base/words.h"

namespace phi::sim {
namespace {

bool crash_can_lose(const Setting& setting) {
  return has_real_faults(setting) && (setting.faults > 0 || setting.budgets.restarts > 0) &&
         !setting.spec->traits.is_transition_system;
}

}  // namespace

void check_name(std::string_view what, std::string_view name) {
  constexpr std::string_view kAllowed = "abcdefghijklmnopqrstuvwxyz0123456789-_";
  if (name.empty() || name[0] == '-' || name.find_first_not_of(kAllowed) != std::string::npos) {
    throw std::invalid_argument(fmt::format(
        "{} {} must be made of lower-case letters, digits and hyphens", what, base::quote(name)));
  }
}

bool crash_keeps_moment(const Setting& setting) {
  const Traits& traits = setting.spec->traits;
  if (traits.stores_before_sending || setting.trace_format == 1) return false;
  return setting.budgets.restarts > 0 || !traits.judged_by_effects;
}

bool crash_loses_messages(const Setting& setting) {
  return crash_can_lose(setting) && !setting.spec->traits.shared_memory;
}

bool crash_loses_outputs(const Setting& setting) {
  return crash_can_lose(setting) && !setting.spec->traits.prompt_outputs;
}

bool has_node_bound(const Setting& setting) {
  return std::ranges::any_of(setting.spec->bounds, [&](const NodeBound& bound) {
    return setting.number(bound.option) > 0;
  });
}

std::uint32_t bounds_exceeded(const Setting& setting, const AnyProcess& process) {
  std::uint32_t exceeded = 0;
  for (std::size_t i = 0; i < setting.spec->bounds.size(); ++i) {
    const NodeBound& bound = setting.spec->bounds[i];
    const int most = setting.number(bound.option);
    if (most > 0 && bound.measure(process) > most) exceeded |= 1U << i;
  }
  return exceeded;
}

void Spec::add(NodeBound bound, std::string help) {
  if (bounds.size() == 32) throw std::invalid_argument("a protocol has 32 bounds at most");
  add(Option{bound.option, "for `check`, unless 0: " + std::move(help), "0", {}, 0, 1'000'000});
  bounds.push_back(std::move(bound));
}

void Spec::add(Property property) {
  check_name("the property name", property.name);
  const std::string_view wanted = property.name;
  if (find_property(wanted) || wanted == kException || wanted == kAbort || wanted == kSanitizer ||
      wanted == kHang || wanted == kNondeterministic) {
    throw std::invalid_argument(fmt::format("the property name '{}' is taken", wanted));
  }
  if (properties.size() == kMaxProperties) {
    throw std::invalid_argument("a protocol has 63 properties at most");
  }
  properties.push_back(std::move(property));
}

void Spec::add(Option option) {
  check_name("the option name", option.name);
  for (const std::string& value : option.values) check_name("the option value", value);
  if (std::ranges::find(options, option.name, &Option::name) != options.end()) {
    throw std::invalid_argument(fmt::format("the option name '{}' is taken", option.name));
  }
  options.push_back(std::move(option));
}

void Spec::add(OperationKind operation) {
  check_name("the operation name", operation.name);
  if (std::ranges::find(operations, operation.name, &OperationKind::name) != operations.end()) {
    throw std::invalid_argument(fmt::format("the operation name '{}' is taken", operation.name));
  }
  if (operations.size() == kMaxOperations) {
    throw std::invalid_argument(
        fmt::format("a protocol has {} operations at most", kMaxOperations));
  }
  operations.push_back(std::move(operation));
}

PropertyMask Spec::mask(Property::Kind kind) const {
  PropertyMask found = 0;
  for (std::size_t i = 0; i < properties.size(); ++i) {
    if (properties[i].kind == kind) found |= property_bit(i);
  }
  return found;
}

PropertyMask Spec::mask(const std::vector<std::string>& names) const {
  PropertyMask found = 0;
  for (const std::string& wanted : names) {
    const std::optional<std::size_t> index = find_property(wanted);
    if (!index) {
      std::vector<std::string> known;
      for (const Property& property : properties) known.push_back(property.name);
      throw std::invalid_argument(fmt::format("unknown property {}: {} has {}", base::quote(wanted),
                                              name, base::join(known)));
    }
    found |= property_bit(*index);
  }
  return found;
}

std::optional<std::size_t> Spec::find_property(std::string_view property) const {
  const auto found = std::ranges::find(properties, property, &Property::name);
  if (found == properties.end()) return std::nullopt;
  return static_cast<std::size_t>(found - properties.begin());
}

std::string_view Spec::property_name(std::size_t index) const {
  return index == kExceptionIndex ? kException : properties.at(index).name;
}

}  // namespace phi::sim
