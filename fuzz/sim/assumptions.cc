#include "phi/sim/assumptions.h"

#include <fmt/format.h>

#include <cstdint>
#include <string_view>

#include "phi/core/text.h"
#include "phi/model/spec.h"

namespace phi::sim {
namespace {

class Phrases {
 public:
  void add_if(bool applies, std::string phrase) {
    if (applies) all.push_back(std::move(phrase));
  }
  // An unlimited budget leaves nothing out.
  void limit(std::size_t budget, std::string_view singular, std::string_view plural) {
    add_if(budget == 0, fmt::format("no {}", plural));
    add_if(budget != 0 && budget != kUnlimited,
           fmt::format("at most {} {}", budget, budget == 1 ? singular : plural));
  }

  std::vector<std::string> all;
};

void add_crashes(const Setting& setting, Phrases& phrases) {
  const model::Traits& traits = setting.spec->traits;
  const ProcessSet safe = ProcessSet::all(setting.processes) - setting.crashable;
  phrases.add_if(setting.faults == 0, "no process stays down");
  phrases.add_if(setting.faults > 0, fmt::format("at most {} down at once", setting.faults));
  phrases.add_if(setting.faults > 0 && !safe.empty(), "no crash of " + to_text(safe));
  phrases.limit(setting.budgets.restarts, "restart", "restarts");
  if (setting.faults == 0 && setting.budgets.restarts == 0) return;
  phrases.add_if(traits.shared_memory, "a crash loses no message, by shared_memory()");
  phrases.add_if(traits.prompt_outputs, "a crash loses no output, by prompt_outputs()");
  phrases.add_if(traits.stores_before_sending, "stores_before_sending()");
}

void add_network(const Setting& setting, Phrases& phrases) {
  const Budgets& budgets = setting.budgets;
  phrases.limit(budgets.losses, "message lost by the network", "messages lost by the network");
  phrases.limit(budgets.duplicates, "duplicate", "duplicates");
  phrases.limit(budgets.reorderings, "reordering", "reorderings");
  if (setting.processes > 1) phrases.limit(budgets.cuts, "cut link", "cut links");
  phrases.add_if(setting.synchronous, "timers wait for messages");
}

void add_clients(const Setting& setting, Phrases& phrases) {
  const Budgets& budgets = setting.budgets;
  if (setting.spec->traits.takes_requests) phrases.limit(budgets.requests, "request", "requests");
  if (!setting.spec->traits.takes_calls) return;
  phrases.limit(budgets.clients, "client", "clients");
  phrases.limit(budgets.calls, "call", "calls");
  phrases.limit(budgets.retries, "retry", "retries");
}

void add_disk(const Setting& setting, Phrases& phrases) {
  const Budgets& budgets = setting.budgets;
  phrases.add_if(setting.file_system == FileSystem::kOrdered, "an ordered file system");
  phrases.limit(budgets.writebacks, "crash that keeps unsynced data",
                "crashes that keep unsynced data");
  phrases.limit(budgets.disk_errors, "disk error", "disk errors");
  phrases.limit(budgets.corruptions, "corruption", "corruptions");
}

void add_clocks(const Budgets& budgets, Phrases& phrases) {
  phrases.all.push_back(budgets.drift == 0 ? "no drift"
                                           : fmt::format("a drift of at most {}%", budgets.drift));
  phrases.limit(budgets.pauses, "pause", "pauses");
  phrases.add_if(budgets.max_delay != kUnlimited,
                 fmt::format("messages arrive within {} ticks", budgets.max_delay));
  phrases.add_if(budgets.max_offset != kUnlimited,
                 fmt::format("clocks begin within {} ticks of each other", budgets.max_offset));
  phrases.all.emplace_back("clocks never jump");
}

}  // namespace

std::vector<std::string> assumptions(const Setting& setting) {
  const model::Spec& spec = *setting.spec;
  if (spec.traits.is_transition_system) return {"only its own actions happen"};
  Phrases phrases;
  add_crashes(setting, phrases);
  add_network(setting, phrases);
  add_clients(setting, phrases);
  if (spec.traits.has_disk) add_disk(setting, phrases);
  if (spec.uses_clock()) add_clocks(setting.budgets, phrases);
  phrases.all.emplace_back("no node lies");
  return std::move(phrases.all);
}

}  // namespace phi::sim
