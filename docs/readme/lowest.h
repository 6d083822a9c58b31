#pragma once

#include <algorithm>

#include "phi/properties.h"
#include "phi/protocol.h"

// Three processes each decide the lower of their own input and the first that they hear of.
struct Lowest {
  using Input = int;
  using Message = int;
  using Output = int;
  using Context = phi::Context<Message, Output>;

  void on_start(int input, Context& context) { context.broadcast(mine = input); }
  void on_message(phi::ProcessId /*from*/, int theirs, Context& context) const {
    context.output(std::min(mine, theirs));
    context.halt();
  }
  int mine = 0;
};

inline phi::Protocol<Lowest> lowest() {
  phi::Protocol<Lowest> protocol("lowest", "the lower of two inputs");
  phi::properties::add_consensus(protocol);  // agreement, validity and termination
  return protocol;
}
