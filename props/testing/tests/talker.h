// A protocol that logs, prints and dies as it is told to, for the tests of the tools for debugging.
#pragma once

#include <cassert>
#include <cstdio>
#include <cstdlib>
#include <stdexcept>
#include <string>

#include "phi/protocol.h"

namespace phi::testing {

// p1 sends 1 and 2 to p2, which has a fault if 2 comes first.
class Talker {
 public:
  using Message = int;
  using Output = int;
  using Context = phi::Context<Message, Output>;

  Talker(ProcessId /*self*/, const Setting& setting) : fault_(setting.option("fault")) {}

  void on_start(Context& context) {
    if (context.self() != 0) return;
    for (const int number : {1, 2}) {
      context.log("sending ", number, " to ", context.others());
      context.broadcast(number);
    }
    context.log("all sent");
  }

  void on_message(ProcessId from, int number, Context& context) {
    context.log([&] {
      if (fault_ == "costly") throw std::runtime_error("the line was made");
      return to_text(from) + " says " + std::to_string(number);
    });
    if (fault_ != "none") std::fprintf(stderr, "handling %d\n", number);
    if (heard_ == 0 && number == 2) stumble(context);
    heard_ |= number;
    if (heard_ != 3 || fault_ == "mute") return;
    context.output(heard_);
    context.halt();
  }

  PHI_FIELDS(heard_)

 private:
  void stumble(Context& context) {
    assert(fault_ != "assert");
    if (fault_ == "exit") std::exit(7);
    if (fault_ == "early") context.output(2);
  }

  std::string fault_;
  int heard_ = 0;
};

inline Protocol<Talker> talker() {
  constexpr ProcessId kHearer(1);
  return Protocol<Talker>("talker", "p2 adds up what p1 sends")
      .processes(2, 2)
      .option("fault", "how to fail", {"none", "early", "assert", "exit", "mute", "costly"})
      .always("sum", "p2 outputs only the sum",
              [=](const World<Talker>& world) {
                const int* sum = world.decision(kHearer);
                return sum == nullptr || *sum == 3 || world.fail("p2 outputs ", *sum);
              })
      .sometimes("done", "p2 outputs",
                 [=](const World<Talker>& world) { return world.decision(kHearer) != nullptr; });
}

}  // namespace phi::testing
