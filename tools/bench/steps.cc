// Random runs of Φ on one core, with crashes and duplicates, each judged by all seven properties.
// `deliveries` counts only the steps that bring a message to a running process for the first time.

#include <benchmark/benchmark.h>

#include <string>

#include "fuzz/search/fault_injector.h"
#include "phi/sim/simulator.h"

namespace phi {
namespace {

void random_runs(benchmark::State& state) {
  sim::Simulator simulator(
      model::parse_setting("phi --processes " + std::to_string(state.range(0))));
  simulator.monitor().watch(~simulator.setting().spec->mask(model::Property::Kind::kSometimes));
  const fuzz::FaultInjector injector(simulator.setting());
  base::Random random(1);
  std::size_t deliveries = 0;
  for ([[maybe_unused]] const auto iteration : state) {
    simulator.reset();
    fuzz::run_uniformly(simulator, injector, random);
    benchmark::DoNotOptimize(simulator.conclude());
    deliveries += simulator.fresh_deliveries();
  }
  state.counters["deliveries"] = {static_cast<double>(deliveries), benchmark::Counter::kIsRate};
  state.counters["runs"] = {static_cast<double>(state.iterations()), benchmark::Counter::kIsRate};
}
BENCHMARK(random_runs)->Arg(3)->Arg(4)->Arg(5)->Arg(7)->UseRealTime();

}  // namespace
}  // namespace phi

BENCHMARK_MAIN();
