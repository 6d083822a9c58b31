// A protocol that fails in the way that it is told to, for the test of phi_protocol's tests.
#pragma once

#include <cstdlib>
#include <string>
#include <vector>

#include "phi/protocol.h"

namespace phi::testing {

// All decide the input of p1.
class Follower {
 public:
  using Message = int;
  using Input = int;
  using Output = int;
  using Context = phi::Context<Message, Output>;

  Follower(ProcessId /*self*/, const Setting& setting) : fault_(setting.option("fault")) {}

  void on_start(int input, Context& context) {
    if (context.self() == ProcessId(0)) context.broadcast(input);
    if (context.self() == ProcessId(0) || fault_ == "disagree") decide(input, context);
  }
  void on_message(ProcessId /*from*/, int value, Context& context) {
    if (fault_ == "abort" && value == 1) std::abort();
    if (fault_ == "overflow")
      value += 0 * *static_cast<volatile int*>(&std::vector(1, 0)[0] + value);
    decide(value, context);
  }

 private:
  static void decide(int value, Context& context) {
    context.output(value);
    context.halt();
  }

  std::string fault_;
};

inline Protocol<Follower> faulty() {
  Protocol<Follower> protocol("faulty", "all decide the input of p1, unless told to fail");
  return protocol.processes(2, 2)
      .option("fault", "how to fail", {"none", "disagree", "abort", "overflow", "fixed"})
      .always("agreement", "both decide alike", [](const World<Follower>& world) {
        const int* first = world.decision(ProcessId(0));
        const int* second = world.decision(ProcessId(1));
        return first == nullptr || second == nullptr || *first == *second;
      });
}

}  // namespace phi::testing
