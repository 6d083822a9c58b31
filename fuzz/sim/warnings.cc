#include "phi/sim/warnings.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <string_view>

namespace phi::sim {
namespace {

using Kind = Step::Kind;

struct Handler {
  Kind kind;
  std::string_view name;
  // Null if every node has it.
  bool model::Traits::* exists = nullptr;
  // What keeps it from running where it is 0.
  std::uint32_t Budgets::* budget = nullptr;
  std::string_view option = {};
};

constexpr std::array<Handler, 8> kHandlers = {{
    {Kind::kStart, "on_start"},
    {Kind::kDeliver, "on_message"},
    {Kind::kTimer, "on_timer", &model::Traits::has_timers},
    {Kind::kCoin, "on_coin", &model::Traits::has_coins},
    {Kind::kRequest, "on_request", &model::Traits::takes_requests, &Budgets::requests, "requests"},
    {Kind::kRestart, "on_restart", &model::Traits::restarts, &Budgets::restarts, "restarts"},
    {Kind::kCall, "on_call", &model::Traits::takes_calls, &Budgets::calls, "calls"},
    {Kind::kSync, "on_sync", &model::Traits::has_disk},
}};

}  // namespace

HandlerMask handlers_of(const Setting& setting) {
  const model::Traits& traits = setting.spec->traits;
  if (traits.is_transition_system) return 0;
  HandlerMask mask = 0;
  for (const Handler& handler : kHandlers) {
    if (handler.exists == nullptr || traits.*handler.exists) mask |= handler_bit(handler.kind);
  }
  // A single process must have on_message, though only it can send to it.
  return setting.processes == 1 ? mask & ~handler_bit(Kind::kDeliver) : mask;
}

HandlerMask handlers_called(std::span<const Step> steps) {
  HandlerMask mask = 0;
  ProcessSet started;
  for (const Step& step : steps) {
    if (step.kind == Kind::kStart) started.insert(step.process);
    // A process that crashed before its start has nothing to recover.
    const bool recovers = step.kind == Kind::kRestart && started.contains(step.process);
    if (step.is_event() || recovers) mask |= handler_bit(step.kind);
  }
  return mask;
}

std::vector<std::string> warnings(const Setting& setting, HandlerMask called,
                                  std::span<const std::string> never_reached) {
  std::vector<std::string> found;
  for (const Handler& handler : kHandlers) {
    if ((handlers_of(setting) & ~called & handler_bit(handler.kind)) == 0) continue;
    found.push_back(fmt::format("{} never ran", handler.name));
    if (handler.budget == nullptr || setting.budgets.*handler.budget > 0) continue;
    found.back() +=
        fmt::format(", since the budget of {0} is 0: try --option {0}=2", handler.option);
  }
  for (const std::string& property : never_reached) {
    found.push_back(fmt::format("{} was never true, though it should be sometimes", property));
  }
  const auto can_fail = [](const model::Property& property) {
    return property.kind != model::Property::Kind::kSometimes;
  };
  if (std::ranges::none_of(setting.spec->properties, can_fail)) {
    found.emplace_back("the protocol has no property that a run could violate");
  }
  return found;
}

}  // namespace phi::sim
