// What there is to see after some steps. The protocol runs in a child, so it may die.
#pragma once

#include <string>
#include <vector>

#include "phi/core/fields.h"
#include "phi/trace/trace.h"

namespace phi::explore {

struct Choice {
  sim::Step step;
  // As one would type it.
  std::string line;
  // What else there is to say of it, such as what the message holds.
  std::string remark;

  PHI_FIELDS(step, line, remark)
};

struct NodeState {
  // "running", "crashed" and so on.
  std::string status;
  std::string fields;
  std::vector<std::string> outputs;

  PHI_FIELDS(status, fields, outputs)
};

struct Situation {
  // The enabled steps, and `settle`.
  std::vector<Choice> choices;
  // By process.
  std::vector<NodeState> nodes;

  PHI_FIELDS(choices, nodes)
};

// Throws std::runtime_error if the protocol dies on the way.
Situation look_after(const trace::Trace& run);

}  // namespace phi::explore
