#include "tools/explore/continuation.h"

#include <bit>
#include <stdexcept>

#include "fuzz/isolate/child.h"
#include "fuzz/isolate/in_child.h"
#include "fuzz/swarm/episode.h"
#include "phi/sim/fair.h"
#include "phi/trace/replay.h"
#include "phi/trace/shrink.h"

namespace phi::explore {
namespace {

using Steps = std::vector<sim::Step>;

void search_on(const trace::Trace& beginning, model::PropertyMask watched, std::uint64_t runs,
               std::uint64_t seed) {
  sim::Simulator start(beginning.setting);
  start.monitor().watch(watched);
  trace::run_steps(beginning, start);
  sim::Simulator simulator = start;
  swarm::Episodes episodes(simulator);
  base::Random random(seed);
  for (std::uint64_t run = 1; run <= runs && !isolate::stop_requested(); ++run) {
    isolate::set_run_count(run);
    simulator = start;
    if (!simulator.settled()) {
      const auto config = swarm::SwarmConfig::draw_with_stragglers(beginning.setting, random);
      episodes.play(config, random, swarm::draw_length(beginning.setting, random));
    }
    sim::settle(simulator, random);
    const model::PropertyMask violated = simulator.conclude();
    if (violated == 0) continue;
    // At once, since a shorter run may die.
    isolate::send(simulator.steps());
    // Each attempt at a run without progress would have to wait it out again.
    const bool is_endless =
        simulator.ending() != sim::Ending::kOpen && simulator.ending() != sim::Ending::kAtRest;
    if (is_endless) return;
    const std::string_view property =
        beginning.setting.spec->property_name(static_cast<std::size_t>(std::countr_zero(violated)));
    isolate::send(
        trace::shrink_after(trace::trace_of(simulator), property, beginning.steps.size()).steps);
    return;
  }
}

}  // namespace

Continuation fuzz_from(const trace::Trace& beginning, model::PropertyMask watched,
                       std::uint64_t runs, std::uint64_t seed,
                       const std::function<bool(std::uint64_t)>& goes_on) {
  Continuation found;
  isolate::Child child(
      [&] { search_on(beginning, watched, runs, seed); },
      isolate::receive<Steps>([&](Steps steps) { found.steps = std::move(steps); }));
  for (; child.poll(); child.wait()) {
    if (!goes_on(child.counters().runs)) child.request_stop();
  }
  found.runs = child.counters().runs;
  if (const std::optional<isolate::Death>& death = child.death(); death && !found.steps) {
    death->rethrow();
    if (!death->blames_protocol()) throw std::runtime_error(death->violation.detail);
    found.steps = death->steps;
  }
  return found;
}

}  // namespace phi::explore
