// The bounds that a protocol has declared on the state of a node, such as its term.
#pragma once

#include <cstdint>
#include <vector>

#include "phi/check/check.h"
#include "phi/sim/simulator.h"

namespace phi::check {

// Those of Spec::bounds that have their bit in `hit`.
inline std::vector<Bound> node_bounds(const Setting& setting, std::uint32_t hit) {
  std::vector<Bound> bounds;
  for (const model::NodeBound& bound : setting.spec->bounds) {
    if ((hit & 1) != 0)
      bounds.push_back({bound.option, static_cast<std::uint32_t>(setting.number(bound.option))});
    hit >>= 1;
  }
  return bounds;
}

// Whether each process can start, with each input, and stay within them.
inline bool starts_within_bounds(const Setting& setting) {
  for (const ProcessId p :
       ProcessSet::all(model::has_node_bound(setting) ? setting.processes : 0)) {
    for (std::uint32_t i = 0; i < setting.spec->input_count(); ++i) {
      sim::Simulator simulator(setting);
      simulator.apply(sim::Step::start(p, setting.spec->nth_input(i)));
      simulator.conclude();
      if (model::bounds_exceeded(setting, simulator.process(p)) != 0) return false;
    }
  }
  return true;
}

// Follows the runs of a simulator, and notes when one leaves those bounds.
class NodeBoundWatch final : public sim::StepListener {
 public:
  explicit NodeBoundWatch(sim::Simulator& simulator) : simulator_(simulator) {
    simulator.listen(this);
  }
  NodeBoundWatch(const NodeBoundWatch&) = delete;
  NodeBoundWatch& operator=(const NodeBoundWatch&) = delete;
  ~NodeBoundWatch() override { simulator_.listen(nullptr); }

  bool within() const { return within_; }
  // The `sometimes` properties that were true before the run left the bounds.
  model::PropertyMask reached_within() const {
    return within_ ? simulator_.monitor().reached() : reached_;
  }

  void on_reset() override { within_ = true; }
  // The monitor has not yet seen the step.
  void on_step(const sim::Step& step) override {
    if (!within_) return;
    within_ = model::bounds_exceeded(simulator_.setting(), simulator_.process(step.process)) == 0;
    reached_ = simulator_.monitor().reached();
  }

 private:
  sim::Simulator& simulator_;
  bool within_ = true;
  model::PropertyMask reached_ = 0;
};

}  // namespace phi::check
