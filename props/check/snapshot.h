// The state of a simulator and a packed state of the plain search, in one form.
#pragma once

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <gtest/gtest.h>

#include <cstdint>
#include <map>
#include <ostream>
#include <string>
#include <vector>

#include "phi/check/plain/plain_space.h"
#include "phi/sim/simulator.h"

namespace phi::props {

struct Snapshot {
  std::vector<std::string> processes;
  std::vector<std::string> links;
  std::map<std::string, std::uint32_t> spent;
  std::string devices;

  bool operator==(const Snapshot&) const = default;
};

// NOLINTNEXTLINE(readability-identifier-naming)
inline void PrintTo(const Snapshot& state, std::ostream* out) {
  *out << fmt::format("\n{}\n{}\n{}\n{}", fmt::join(state.processes, "\n"),
                      fmt::join(state.links, "\n"), state.spent, state.devices);
}

// `timers` has for each timer 0 if it is not set, and otherwise 1 plus its rounds left on the
// clock.
// The order among past writes and outputs is left out: it matters only to a crash within their
// step.
inline std::string process_text(const model::Process& process, bool started, bool crashed,
                                const std::vector<std::uint64_t>& timers) {
  const EffectList& effects = process.effects();
  std::string bytes;
  process.encode_state(bytes);
  std::string text = fmt::format("started {} crashed {} halted {} coin {} timers {} node {} {}",
                                 started, crashed, effects.halted, effects.coin_sides, timers,
                                 process.state_text(), testing::PrintToString(bytes));
  for (std::uint32_t i = 1; i <= process.written(); ++i) {
    text +=
        fmt::format(" sent {} to {}", process.message_text(i), effects.recipients[i - 1].bits());
  }
  for (std::size_t i = 0; i < process.outputs(); ++i) text += " output " + process.output_text(i);
  for (const EffectList::Answer& answer : effects.answers) {
    text += fmt::format(" answered {} refused {}", answer.call.number, answer.refuses);
  }
  return text;
}

inline std::string devices_text(const model::Clients& clients, model::Clocks clocks,
                                ProcessSet inactive, ProcessSet dormant) {
  for (const ProcessId p : inactive) clocks.stop(p);
  return fmt::format("clients {} clocks {} dormant {}", clients.pack(), clocks.pack(),
                     to_text(dormant));
}

inline std::string link_text(ProcessId from, ProcessId to, bool cut, bool gone_for_good,
                             std::uint32_t in_flight, std::uint32_t arrived) {
  return fmt::format("{} to {}: cut {} in flight {:b} arrived {:b}", to_text(from), to_text(to),
                     cut, gone_for_good ? 0 : in_flight, gone_for_good ? 0 : arrived);
}

struct CountedBudget {
  const char* name;
  std::uint32_t Budgets::* budget;
  check::Counter check::Layout::* counter;
};
inline constexpr CountedBudget kCountedBudgets[] = {
    {"duplicates", &Budgets::duplicates, &check::Layout::duplicates},
    {"reorderings", &Budgets::reorderings, &check::Layout::reorderings},
    {"losses", &Budgets::losses, &check::Layout::losses},
    {"restarts", &Budgets::restarts, &check::Layout::restarts},
    {"requests", &Budgets::requests, &check::Layout::requests},
    {"calls", &Budgets::calls, &check::Layout::calls},
    {"retries", &Budgets::retries, &check::Layout::retries},
    {"writebacks", &Budgets::writebacks, &check::Layout::writebacks},
    {"disk-errors", &Budgets::disk_errors, &check::Layout::disk_errors},
    {"corruptions", &Budgets::corruptions, &check::Layout::corruptions},
    {"pauses", &Budgets::pauses, &check::Layout::pauses}};

inline Snapshot snapshot(const sim::Simulator& simulator) {
  const Setting& setting = simulator.setting();
  const sim::Network& network = simulator.network();
  Snapshot result;
  result.devices = devices_text(simulator.clients(), simulator.clocks(),
                                simulator.all() - simulator.active(), simulator.dormant());
  for (const ProcessId p : simulator.all()) {
    const bool active = simulator.active().contains(p);
    std::vector<std::uint64_t> timers(kMaxTimers);
    for (std::size_t i = 0; active && i < kMaxTimers; ++i) {
      if (simulator.uses_clock() || (simulator.timers().armed(p) >> i & 1) == 0) continue;
      const std::uint64_t left = simulator.timers().deadline(p, i) - simulator.timers().now();
      timers[i] = 1 + (setting.synchronous ? left : 0);
    }
    result.processes.push_back(process_text(simulator.process(p), simulator.started().contains(p),
                                            simulator.crashed().contains(p), timers));
    const bool gone = !active && !simulator.dormant().contains(p) &&
                      simulator.spent().restarts == setting.budgets.restarts;
    for (const ProcessId from : simulator.all()) {
      std::uint32_t in_flight = 0;
      std::uint32_t arrived = 0;
      for (std::uint32_t i = 0; i < network.posted(from); ++i) {
        if (!simulator.process(from).effects().recipients[i].contains(p)) continue;
        if (network.is_pending(from, i + 1, p)) in_flight |= 1U << i;
        if (setting.budgets.duplicates > 0 && network.has_arrived(from, i + 1, p))
          arrived |= 1U << i;
      }
      result.links.push_back(link_text(from, p, network.is_cut(from, p), gone, in_flight, arrived));
    }
  }
  for (const auto& [name, budget, counter] : kCountedBudgets) {
    if (setting.budgets.*budget != kUnlimited) result.spent[name] = simulator.spent().*budget;
  }
  return result;
}

inline Snapshot snapshot(const check::PlainSpace& space, check::Words state) {
  const check::Layout& layout = space.layout;
  const ProcessSet all = ProcessSet::all(space.setting.processes);
  const bool uses_clock = space.setting.spec->uses_clock();
  ProcessSet dormant;
  Snapshot result;
  for (const ProcessId p : all) {
    const check::NodeState& node = space.cache.representative(layout.processes[p].node.in(state));
    const bool crashed = layout.processes[p].crashed.in(state) != 0;
    if (layout.processes[p].dormant.in(state) != 0) dormant.insert(p);
    const bool active = !crashed && !node.halted;
    std::vector<std::uint64_t> timers(kMaxTimers);
    for (std::size_t i = 0; active && i < kMaxTimers; ++i) {
      if (uses_clock || node.process->effects().timers[i] == 0) continue;
      timers[i] = std::uint64_t{1} + (layout.rounds.mask == 0 ? 0 : space.rounds_left(state, p, i));
    }
    result.processes.push_back(process_text(*node.process, node.started, crashed, timers));
    const bool gone = !active && !layout.restarts.allows(state);
    for (const ProcessId from : all) {
      const check::Layout::Link& link = layout.link(from, p);
      result.links.push_back(link_text(from, p, link.cut.in(state) != 0, gone,
                                       link.in_flight.in(state), link.arrived.in(state)));
    }
  }
  result.devices = devices_text(
      layout.clients.mask == 0 ? model::Clients() : space.clients(state),
      uses_clock ? space.clocks(state) : model::Clocks(space.setting, space.setting.processes), {},
      dormant);
  for (const auto& [name, budget, counter] : kCountedBudgets) {
    if (space.setting.budgets.*budget == kUnlimited) continue;
    result.spent[name] = (layout.*counter).field.in(state);
  }
  return result;
}

}  // namespace phi::props
