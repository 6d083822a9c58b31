// A protocol's states as feedback for a search. Code coverage is soon full for a small protocol;
// what tells one run from another is which states its processes are in together.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "fuzz/search/schedule.h"
#include "fuzz/search/transitions.h"
#include "phi/sim/simulator.h"

namespace phi::fuzz {

// An abstract state that a step has led to.
struct Feature {
  // Of the step's process alone, and of all processes together. Neither depends on their names.
  std::uint64_t local;
  std::uint64_t global;
  // How many steps the run had taken.
  std::uint32_t steps;
};

// Watches a simulator from its construction to its destruction.
class Feedback : public sim::StepListener {
 public:
  explicit Feedback(sim::Simulator& simulator);
  Feedback(const Feedback&) = delete;
  Feedback& operator=(const Feedback&) = delete;
  ~Feedback() override;

  // While this is off, steps give no features, which spares asking the nodes for their abstract
  // states. It is on at first. Transitions are noted either way.
  void note_features(bool on);

  // Of the run so far: one for each step that changed the abstract state.
  std::span<const Feature> features() const { return features_; }
  // None unless the protocol has timers or suits turns, and none of the fair suffix.
  std::span<const Transition> transitions() const { return transitions_.all(); }

 private:
  void on_reset() override;
  void on_step(const sim::Step& step) override;
  // True if its abstract state has changed.
  bool look_at(ProcessId p);

  sim::Simulator& simulator_;
  std::vector<std::uint64_t> locals_;
  // For each process, its part of `sum_`.
  std::vector<std::uint64_t> shares_;
  bool notes_transitions_;
  std::uint64_t sum_ = 0;
  bool notes_features_ = true;
  // Those that have taken a step while it did not.
  ProcessSet unseen_;
  std::vector<Feature> features_;
  Transitions transitions_{simulator_};
};

// The distinct features of a schedule's run and one more for each violation and its reason, sorted:
// its coverage. It runs the protocol's code.
std::vector<std::uint64_t> coverage(sim::Simulator& simulator, const Schedule& schedule);

}  // namespace phi::fuzz
