#include "phi/sim/judge.h"

#include <fmt/format.h>

#include <algorithm>
#include <cstddef>
#include <span>
#include <vector>

namespace phi::sim {
namespace {

// Each rival answer is judged alone in any case, and then so many combinations of them.
constexpr std::size_t kMaxRivalCombinations = 4096;
// At rest, time passes a thousandth of the longest wait at a time for so many looks, and then ever
// faster.
constexpr int kCloseLooks = 4000;
constexpr Ticks kFarFuture = 1'000'000'000'000;

bool holds_if_taken(const model::Property& property, model::GlobalState state,
                    std::span<const model::Clients::Rival> taken) {
  model::Clients clients = *state.clients;
  for (const model::Clients::Rival& rival : taken) clients.take(rival);
  state.clients = &clients;
  if (property.holds(state)) return true;
  if (state.explanation == nullptr || !state.explanation->wants_text) return false;
  for (const model::Clients::Rival& rival : taken) {
    state.explanation->text +=
        fmt::format(" This is if c{} misses the first answer to #{}, and takes a later one, {}.",
                    clients.calls()[rival.call].client + 1, rival.call + 1,
                    state.processes[rival.replier]->reply_text(rival.reply - 1));
  }
  return false;
}

}  // namespace

bool holds_with_any_answers(const model::Property& property, const model::GlobalState& state) {
  if (!property.holds(state)) return false;
  if (property.kind == model::Property::Kind::kSometimes) return true;
  std::vector<std::vector<model::Clients::Rival>> combinations = {{}};
  for (const model::Clients::Rival& rival : state.clients->rivals()) {
    const std::size_t known = combinations.size() < kMaxRivalCombinations ? combinations.size() : 1;
    for (std::size_t i = 0; i < known; ++i) {
      if (std::ranges::count(combinations[i], rival.call, &model::Clients::Rival::call) > 0)
        continue;
      std::vector<model::Clients::Rival> taken = combinations[i];
      taken.push_back(rival);
      if (!holds_if_taken(property, state, taken)) return false;
      combinations.push_back(std::move(taken));
    }
  }
  return true;
}

bool holds_at_rest(const model::Property& property, const model::GlobalState& state) {
  if (state.clocks == nullptr || !state.setting->rules.time_always_passes)
    return holds(property, state);
  if (!property.lasting && holds(property, state)) return true;
  model::Clocks clocks = *state.clocks;
  model::GlobalState later = state;
  later.clocks = &clocks;
  const auto holds_after = [&](Ticks wait) {
    clocks = *state.clocks;
    clocks.advance_to(clocks.time() + wait);
    return holds(property, later);
  };
  if (holds_after(kFarFuture)) return true;
  if (property.lasting) return false;
  const Ticks step = (state.setting->spec->longest_wait + 999) / 1000;
  for (Ticks wait = step; wait < kFarFuture; wait += wait < kCloseLooks * step ? step : wait / 8) {
    if (holds_after(wait)) return true;
  }
  return false;
}

}  // namespace phi::sim
