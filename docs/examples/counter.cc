// A node in a real process. p1 keeps a counter that outlasts it, and each other process asks for
// the next number until it has one:
//
//   counter 1 data & counter 2 data; counter 3 data
#include <chrono>
#include <iostream>
#include <string>

#include "phi/phi.h"
#include "phi/protocol.h"

class Counter {
 public:
  // A number, or 0 to ask for one.
  using Message = int;
  using Output = int;
  using Context = phi::Context<Message, Output>;

  void on_start(Context& context) { on_restart(0, context); }
  int durable() const { return last_; }
  void on_restart(int last, Context& context) {
    last_ = last;
    if (context.self() != kServer) on_timer(0, context);
  }
  void on_timer(std::size_t timer, Context& context) {
    context.send(kServer, 0);
    context.set_timer(timer, 50);
  }
  void on_message(phi::ProcessId from, int number, Context& context) {
    if (number == 0) return context.send(from, ++last_);
    context.output(number);
    context.halt();
  }

 private:
  static constexpr phi::ProcessId kServer{0};
  int last_ = 0;
};

phi::Protocol<Counter> counter() { return {"counter", "hands out rising numbers"}; }

int main(int argc, char** argv) try {
  if (argc < 3) throw std::invalid_argument("usage: counter 1..3 FOLDER [GROUP]");
  const phi::ProcessId self(std::stoul(argv[1]) - 1);
  const std::string folder = std::string(argv[2]) + "/" + phi::to_text(self);

  phi::shm::Transport transport(
      {.name = argc > 3 ? argv[3] : "counter", .processes = 3, .slot = self});
  phi::Host<Counter> host(counter().node(self, 3), transport, {.folder = folder});
  host.start();
  while (!host.halted()) {
    for (const int number : host.poll(std::chrono::seconds(1)).outputs) std::cout << number << '\n';
  }
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
