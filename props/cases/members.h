// Members that PHI_FIELDS leaves out, where soundness.md promises a refusal or a warning.
#pragma once

#include "props/cases/gate.h"

namespace cases {

struct Header {
  int term = 0;
  int index = 0;
  PHI_FIELDS(term, index)
};
// An aggregate, which inherits its PHI_FIELDS and so leaves `granted` out.
struct Vote : Header {
  bool granted = false;
};

// WRONG: p2 refuses at its start, and grants after all once the gate opens. Nobody may be elected.
class Heir {
 public:
  using Message = std::variant<int, Vote>;
  using Output = int;
  using Context = phi::Context<Message, Output>;

  Heir(phi::ProcessId, const phi::Setting& setting) : gate_(setting) {}

  void on_start(Context& context) {
    Gate::send_packets(context);
    if (context.self() == 1) context.broadcast(Vote{{1, 1}, false});
  }
  void on_message(phi::ProcessId, const Message& message, Context& context) {
    if (const Vote* vote = std::get_if<Vote>(&message)) {
      if (vote->granted) context.output(1);
    } else if (gate_.opens(std::get<int>(message))) {
      context.broadcast(Vote{{1, 1}, true});
    }
  }

  PHI_FIELDS(gate_)

 private:
  Gate gate_;
};

inline phi::Protocol<Heir> heir() {
  return gated<Heir>("heir", "a message inherits its PHI_FIELDS", {"wrong"})
      .by_outputs("nobody-elected", "p1 is not elected",
                  [](const phi::World<Heir>& world) { return !has_output(world, 0, 1); });
}

}  // namespace cases
