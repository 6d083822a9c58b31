#include "phi/check/lasso.h"

#include <absl/container/flat_hash_map.h>

#include <string>

#include "fuzz/util/hash.h"
#include "phi/core/codec.h"
#include "phi/sim/enabled.h"
#include "phi/sim/fair.h"
#include "phi/sim/simulator.h"
#include "phi/trace/replay.h"

namespace phi::check {
namespace {

using sim::Simulator;
using sim::Step;

constexpr std::uint64_t kWalks = 4;
constexpr std::size_t kLongestWalk = 300;
constexpr std::size_t kMaxCycles = 16;

// The state, but for what was written and output, which only grows.
std::uint64_t present(const Simulator& simulator) {
  std::string bytes = to_bytes(simulator.active());
  const sim::Network& network = simulator.network();
  for (const ProcessId p : simulator.active()) {
    simulator.process(p).encode_state(bytes);
    encode(simulator.process(p).effects().timers, bytes);
    for (const ProcessId from : simulator.all()) {
      encode(network.pending(from, p), bytes);
      for (std::uint32_t i = 0; i < network.pending(from, p); ++i) {
        simulator.process(from).message(network.nth_pending(from, p, i)).encode(bytes);
      }
    }
  }
  return util::hash_bytes(bytes);
}

class StateRecorder : public trace::Observer {
 public:
  void before(const Simulator& simulator, std::size_t /*index*/) override {
    states.push_back(present(simulator));
  }

  // Before each step.
  std::vector<std::uint64_t> states;
};

class Hunt {
 public:
  Hunt(const Setting& setting, std::span<const Step> prefix, model::PropertyMask wanted)
      : prefix_{setting, {prefix.begin(), prefix.end()}}, wanted_(wanted), simulator_(setting) {
    simulator_.monitor().watch(wanted);
  }

  std::optional<EndlessRun> at_random(base::Random random) {
    trace::run_steps(prefix_, simulator_);
    sim::settle(simulator_, random);
    return verdict(false);
  }

  // Walks on until a state comes again, and proposes the steps in between as a cycle. The simulator
  // finds out whether that is fair and can be repeated.
  std::optional<EndlessRun> in_a_cycle(base::Random random) {
    StateRecorder walk;
    trace::run_steps(prefix_, simulator_, &walk);
    for (std::size_t i = 0; i < kLongestWalk && !simulator_.broken(); ++i) {
      if (simulator_.ending() != sim::Ending::kOpen) break;
      walk.before(simulator_, 0);
      simulator_.apply(sim::draw_fair_step(simulator_, random));
    }
    const std::vector<Step> steps = simulator_.steps();
    absl::flat_hash_map<std::uint64_t, std::size_t> first_seen;
    std::size_t tried = 0;
    for (std::size_t end = 0; end < walk.states.size() && tried < kMaxCycles; ++end) {
      const std::size_t begin = first_seen.try_emplace(walk.states[end], end).first->second;
      if (begin == end) continue;
      ++tried;
      trace::Trace lasso{prefix_.setting, {steps.data(), steps.data() + end}};
      lasso.steps.insert(lasso.steps.begin() + static_cast<std::ptrdiff_t>(begin),
                         {Step::settle(), Step::repeat()});
      try {
        trace::run_steps(lasso, simulator_);
      } catch (const trace::TraceError&) {
        // It holds a fault, or a timer that is not due.
        continue;
      }
      if (auto run = verdict(true)) return run;
    }
    return std::nullopt;
  }

 private:
  std::optional<EndlessRun> verdict(bool cycles) {
    const model::PropertyMask violated = simulator_.conclude() & wanted_;
    if (violated == 0) return std::nullopt;
    return EndlessRun{simulator_.steps(), violated, cycles};
  }

  trace::Trace prefix_;
  model::PropertyMask wanted_;
  Simulator simulator_;
};

}  // namespace

std::optional<EndlessRun> find_endless_run(const Setting& setting, std::span<const Step> prefix,
                                           model::PropertyMask wanted) {
  const model::Traits& traits = setting.spec->traits;
  Hunt hunt(setting, prefix, wanted);
  for (std::uint64_t seed = 0; seed < kWalks; ++seed) {
    if (auto run = hunt.at_random(base::Random(seed))) return run;
    if (!traits.state_has_fields) continue;
    if (auto run = hunt.in_a_cycle(base::Random(seed))) return run;
  }
  return std::nullopt;
}

}  // namespace phi::check
