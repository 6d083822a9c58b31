// How many rounds phi-coin takes in the simulator, with each step drawn uniformly and fair coins.
// It counts, and times nothing, so its figures are the same on every machine.
#include <fmt/format.h>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <numeric>
#include <vector>

#include "phi/model/typed_node.h"
#include "phi/phi/coin.h"
#include "phi/sim/fair.h"

namespace phi {
namespace {

constexpr std::size_t kRuns = 20'000;

// The last round in which anyone has written.
std::uint32_t last_round(const sim::Simulator& simulator) {
  std::uint32_t last = 0;
  for (const ProcessId p : simulator.all()) {
    const auto& effects = model::effects_of<PhiCoin<OpaqueInput>>(simulator.process(p));
    for (const auto& message : effects.messages) last = std::max(last, message.round);
  }
  return last;
}

// False if a run violates a property.
bool print_row(std::size_t processes, bool with_crashes) {
  sim::Simulator simulator(model::resolve({"phi-coin", processes, {}, {}}));
  const std::size_t crashes = with_crashes ? simulator.setting().faults : 0;
  simulator.monitor().watch(~simulator.setting().spec->mask(model::Property::Kind::kSometimes));
  base::Random random(processes);
  std::vector<std::uint32_t> rounds;
  while (rounds.size() < kRuns) {
    simulator.reset();
    for (const ProcessId p : ProcessSet::all(crashes))
      simulator.schedule_crash(p, 1 + random.below(6U));
    while (!simulator.quiet()) {
      sim::take(simulator, sim::draw_progress(simulator, random.next()));
    }
    if (simulator.conclude() != 0) return false;
    rounds.push_back(last_round(simulator));
  }
  std::ranges::sort(rounds);
  fmt::print("| {} | {} | {} | {:.1f}% | {:.2f} | {} | {} |\n", processes,
             simulator.setting().faults, crashes,
             100.0 * static_cast<double>(std::ranges::count(rounds, 1U)) / kRuns,
             std::accumulate(rounds.begin(), rounds.end(), 0.0) / kRuns, rounds[kRuns * 99 / 100],
             rounds.back());
  return true;
}

}  // namespace
}  // namespace phi

int main() {
  fmt::print(
      "| n | f | crashes | one round | mean | p99 | most |\n|---|---|---|---|---|---|---|\n");
  for (std::size_t processes = 3; processes <= 9; ++processes) {
    if (phi::print_row(processes, false) && phi::print_row(processes, true)) continue;
    fmt::print(stderr, "a run of {} processes violates a property\n", processes);
    return 1;
  }
}
