// What a property of by_outputs() is shown: inputs, and a row of outputs.
#pragma once

#include <memory>
#include <vector>

#include "phi/check/monotonic/histories.h"
#include "phi/check/state_monitor.h"

namespace phi::check {

class OutputWorld {
 public:
  OutputWorld(const Setting& setting, const Facts& facts) : facts_(facts), monitor_(setting) {
    monitor_.global_state().outputs_only = true;
    for (const ProcessId p : ProcessSet::all(setting.processes)) {
      shown_.push_back(std::make_unique<model::Process>(setting, p));
    }
  }

  // With no outputs.
  void reset(const Inputs& inputs) {
    monitor_.global_state().started = {};
    for (const ProcessId p : ProcessSet::all(inputs.size())) {
      shown_[p]->truncate({});
      monitor_.set_process(
          p, {.started = inputs[p].has_value(), .input = inputs[p].value_or(0), .messages = {}},
          *shown_[p]);
    }
  }
  void push(Fact output) {
    const Facts::Content& content = facts_[output];
    shown_[content.from]->add_output(content.value);
  }
  // Of the last that was pushed.
  void pop(Fact output) {
    model::Process& process = *shown_[facts_[output].from];
    process.truncate({.outputs = process.effects().end().outputs - 1});
  }

  // Only `found` and `threw` are filled in.
  Visit evaluate(model::PropertyMask properties) const {
    Visit visit;
    visit.open = properties;
    monitor_.evaluate(false, visit);
    return visit;
  }

 private:
  const Facts& facts_;
  StateMonitor monitor_;
  std::vector<std::unique_ptr<model::Process>> shown_;
};

}  // namespace phi::check
