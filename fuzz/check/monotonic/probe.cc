#include "phi/check/monotonic/probe.h"

#include <utility>

#include "phi/check/unstructured.h"

namespace phi::check {
namespace {

constexpr int kRunsForSometimes = 8000;

}  // namespace

// A crash adds nothing to what can be reached, and the user may have bounded crashes.
Probe::Probe(const Setting& setting) : simulator_(setting), kinds_(sim::kinds_in(setting)) {
  std::erase(kinds_, &sim::step_kind(sim::Step::Kind::kCrash));
}

std::optional<ViolatingRun> Probe::play(model::PropertyMask wanted, model::PropertyMask open) {
  simulator_.monitor().watch(wanted | open);
  simulator_.reset();
  const std::size_t length = swarm::draw_length(simulator_.setting(), random_);
  if (random_.one_in(3)) {
    play_unstructured(simulator_, kinds_, random_, length);
  } else {
    auto config = swarm::SwarmConfig::draw_with_stragglers(simulator_.setting(), random_);
    config.crash = 0;
    episodes_.play(config, random_, length);
  }
  const model::PropertyMask violated = simulator_.conclude() & open;
  if (violated == 0) return std::nullopt;
  return ViolatingRun{violated, simulator_.steps()};
}

model::PropertyMask Probe::reach(model::PropertyMask wanted, model::PropertyMask open,
                                 std::vector<ViolatingRun>& violating) {
  model::PropertyMask reached = 0;
  for (int run = 0; run < kRunsForSometimes && reached != wanted; ++run) {
    if (std::optional<ViolatingRun> found = play(wanted & ~reached, open)) {
      open &= ~found->violated;
      violating.push_back(std::move(*found));
    }
    reached |= watch_.reached_within() & wanted;
  }
  return reached;
}

}  // namespace phi::check
