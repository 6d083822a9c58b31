#include "phi/check/plain/layout.h"

#include <algorithm>
#include <bit>

#include "phi/model/spec.h"
#include "phi/sim/step_kind.h"

namespace phi::check {

Layout::Layout(const Setting& setting, const Options& options, bool loops)
    : loops(loops),
      loses_messages(sim::step_kind(sim::Step::Kind::kLose).occurs_in(setting)),
      loses_outputs(model::crash_loses_outputs(setting)) {
  std::vector<std::uint32_t> used;
  const auto field = [&](std::uint32_t bits) {
    if (bits == 0) return Field();
    auto word = std::ranges::find_if(used, [&](std::uint32_t taken) { return taken + bits <= 32; });
    if (word == used.end()) word = used.insert(word, 0);
    *word += bits;
    return Field{static_cast<std::uint32_t>(word - used.begin()), *word - bits, ~0U >> (32 - bits)};
  };
  const auto counter = [&](std::uint32_t max, unsigned bound) {
    const auto bits = static_cast<std::uint32_t>(max == kUnlimited ? 0 : std::bit_width(max));
    return Counter{field(bits), max, bound};
  };
  const auto bounded = [&](std::uint32_t budget, BoundBit bound) {
    return budget == kUnlimited ? counter(kBoundOfUnlimited, bound) : counter(budget, 0);
  };

  const model::Traits& traits = setting.spec->traits;
  const Budgets& budgets = setting.budgets;
  const ProcessSet all = ProcessSet::all(setting.processes);
  const bool wakes = traits.has_timers || traits.has_coins;
  for (const ProcessId p : all) {
    processes.push_back({field(32), field(1), field(setting.members().contains(p) ? 0 : 1),
                         counter(wakes ? options.max_timers : 0, kTimersBound),
                         counter(traits.has_disk ? options.max_writes : 0, kSyncsBound)});
  }
  for (const ProcessId from : all) {
    for (const ProcessId to : all) {
      const std::uint32_t writes = from == to && !loops ? 0 : options.max_writes;
      const std::uint32_t marks = loses_messages && budgets.restarts > 0 ? writes : 0;
      Link link{field(writes),
                field(budgets.duplicates > 0 ? writes : 0),
                field(from != to && budgets.cuts > 0 ? 1 : 0),
                field(marks),
                {}};
      link.interrupted = budgets.reorderings == 0 ? field(marks) : link.orphaned;
      links.push_back(link);
    }
  }
  // A node without fields is identified by its history, so each duplicate gives it a new state.
  duplicates = traits.state_has_fields ? counter(budgets.duplicates, 0)
                                       : bounded(budgets.duplicates, kDuplicatesBound);
  reorderings = counter(budgets.reorderings, 0);
  losses = counter(budgets.losses, 0);
  restarts = bounded(budgets.restarts, kRestartsBound);
  requests = bounded(budgets.requests, kRequestsBound);
  calls = bounded(budgets.calls, kCallsBound);
  retries = bounded(budgets.retries, kRetriesBound);
  writebacks = counter(traits.has_disk ? budgets.writebacks : 0, 0);
  disk_errors = bounded(budgets.disk_errors, kDiskErrorsBound);
  corruptions = bounded(budgets.corruptions, kCorruptionsBound);
  // Unlimited pauses need no steps.
  pauses = counter(budgets.pauses == kUnlimited ? 0 : budgets.pauses, 0);
  rounds = field(setting.synchronous && traits.has_timers ? 32 : 0);
  clients = field(traits.takes_calls ? 32 : 0);
  clocks = field(setting.spec->uses_clock() ? 32 : 0);
  width = used.size();
}

}  // namespace phi::check
