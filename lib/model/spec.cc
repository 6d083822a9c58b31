#include "phi/model/spec.h"

#include <algorithm>
#include <stdexcept>
#include <utility>

#include "phi/base/words.h"

namespace phi::model {
namespace {

bool crash_can_lose(const Setting& setting) {
  return setting.rules.crashes_lose_effects &&
         (setting.faults > 0 || setting.budgets.restarts > 0) &&
         !setting.spec->traits.is_transition_system;
}

void check_name(std::string_view what, std::string_view name) {
  constexpr std::string_view kAllowed = "abcdefghijklmnopqrstuvwxyz0123456789-_";
  if (name.empty() || name[0] == '-' || name.find_first_not_of(kAllowed) != std::string::npos) {
    throw std::invalid_argument(base::concat(
        what, " ", base::quote(name), " must be made of lower-case letters, digits and hyphens"));
  }
}

void add_checked(std::vector<Option>& options, Option option) {
  check_name("the option name", option.name);
  for (const std::string& value : option.values) check_name("the option value", value);
  if (std::ranges::find(options, option.name, &Option::name) != options.end()) {
    throw std::invalid_argument("the option name '" + option.name + "' is taken");
  }
  options.push_back(std::move(option));
}

}  // namespace

bool crash_rolls_back_node(const Setting& setting) {
  const Traits& traits = setting.spec->traits;
  if (traits.stores_before_sending || !setting.rules.stores_in_code_order) return false;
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

std::uint32_t bounds_exceeded(const Setting& setting, const Process& process) {
  std::uint32_t exceeded = 0;
  for (std::size_t i = 0; i < setting.spec->bounds.size(); ++i) {
    const NodeBound& bound = setting.spec->bounds[i];
    const int most = setting.number(bound.option);
    if (most > 0 && bound.measure(process) > most) exceeded |= 1U << i;
  }
  return exceeded;
}

std::shared_ptr<void> construct_member(const Spec& spec, ProcessId self, std::size_t processes,
                                       std::string_view flags, void (*destroy)(const void*)) {
  const auto kept = std::make_shared<std::pair<Spec, Setting>>(spec, Setting());
  kept->second = resolve_for_member(kept->first, self, processes, flags);
  return {spec.construct(kept->second, self), [kept, destroy](void* node) { destroy(node); }};
}

Spec::Spec() = default;
Spec::Spec(const Spec&) = default;
Spec::Spec(Spec&&) noexcept = default;
Spec& Spec::operator=(const Spec&) = default;
Spec& Spec::operator=(Spec&&) noexcept = default;
Spec::~Spec() = default;

Spec::Spec(std::string name, std::string summary)
    : name(std::move(name)), summary(std::move(summary)) {
  check_name("the protocol name", this->name);
  for (std::size_t timer = 0; timer < kMaxTimers; ++timer) {
    timer_names.push_back(std::to_string(timer));
  }
}

std::string Spec::message_text(const Process& writer, std::uint32_t number) const {
  const std::string text = writer.message_text(number);
  return reword ? reword(writer.message(number), text) : text;
}

void Spec::set_processes(std::size_t fewest, std::size_t most) {
  if (fewest < 1 || fewest > most || most > kMaxProcesses) {
    throw std::invalid_argument("processes(fewest, most) takes a range within 1 to 64");
  }
  fewest_processes = fewest;
  most_processes = most;
}

void Spec::set_inputs(int lowest, int highest) {
  if (lowest > highest || std::int64_t{highest} - lowest > 255) {
    throw std::invalid_argument("inputs(lowest, highest) takes a range of 1 to 256 values");
  }
  lowest_input = lowest;
  highest_input = highest;
}

void Spec::set_clock(Ticks wait) {
  if (wait < 1 || wait > 1'000'000) {
    throw std::invalid_argument("uses_clock(longest_wait) takes 1 to 1,000,000 ticks");
  }
  longest_wait = wait;
}

void Spec::add_option(std::string_view option, std::string_view help,
                      std::vector<std::string> values) {
  if (values.empty())
    throw std::invalid_argument(base::concat("option ", option, " needs a value"));
  add_checked(options, {std::string(option), std::string(help), values.front(), std::move(values)});
}

void Spec::add_option(std::string_view option, std::string_view help, int preset, int lowest,
                      int highest) {
  add_checked(
      options,
      {std::string(option), std::string(help), std::to_string(preset), {}, lowest, highest});
}

Property& Spec::add_property(std::string_view property, std::string_view statement,
                             Property::Kind kind, std::function<bool(const GlobalState&)> holds) {
  check_name("the property name", property);
  if (find_property(property) || property == kException || property == kAbort ||
      property == kSanitizer || property == kHang || property == kNondeterministic) {
    throw std::invalid_argument(base::concat("the property name '", property, "' is taken"));
  }
  if (properties.size() == kMaxProperties) {
    throw std::invalid_argument("a protocol has 63 properties at most");
  }
  return properties.emplace_back(
      Property{std::string(property), std::string(statement), kind, std::move(holds)});
}

void Spec::add_operation(std::string_view operation, std::function<core::Value(int)> make) {
  check_name("the operation name", operation);
  if (std::ranges::find(operations, operation, &OperationKind::name) != operations.end()) {
    throw std::invalid_argument(base::concat("the operation name '", operation, "' is taken"));
  }
  if (operations.size() == kMaxOperations) {
    throw std::invalid_argument(
        base::concat("a protocol has ", kMaxOperations, " operations at most"));
  }
  operations.push_back({std::string(operation), std::move(make)});
}

void Spec::add_bound(std::string_view option, std::string_view help,
                     std::function<std::int64_t(const Process&)> measure) {
  if (bounds.size() == 32) throw std::invalid_argument("a protocol has 32 bounds at most");
  add_option(option, base::concat("for `check`, unless 0: ", help), 0, 0, 1'000'000);
  bounds.push_back({std::string(option), std::move(measure)});
}

void Spec::check_complete() const {
  if (!construct) {
    throw std::invalid_argument(
        name + ": give the node a constructor (ProcessId, const Setting&), or call nodes()");
  }
  if (traits.takes_calls && operations.empty()) {
    throw std::invalid_argument(name + ": say with operation() what clients may call");
  }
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
      throw std::invalid_argument(base::concat("unknown property ", base::quote(wanted), ": ", name,
                                               " has ", base::join(known)));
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

}  // namespace phi::model
