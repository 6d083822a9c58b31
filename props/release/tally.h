// The node whose folder and segment d4861da has stored.
#pragma once

#include <string>

#include "phi/phi.h"

namespace acme {

// Adds up requests. It keeps the sum in durable() and each request in a file, and tells the others.
struct Tally {
  using Message = int;
  using Output = std::string;
  using Context = phi::Context<Message, Output>;

  void on_start(Context& /*context*/) {}
  void on_request(int request, Context& context) {
    sum += request;
    context.disk().append("the log", std::to_string(request) + ";");
    context.disk().sync("the log", request);
  }
  void on_sync(int request, bool /*ok*/, Context& context) const {
    context.broadcast(request);
    context.output("synced, with " + std::to_string(sum));
  }
  static void on_message(phi::ProcessId /*from*/, int request, Context& context) {
    context.output("heard of " + std::to_string(request));
  }
  int durable() const { return sum; }
  void on_restart(int stored, Context& context) {
    sum = stored;
    context.output(std::to_string(sum) + " from " + context.disk().read("the log"));
  }

  int sum = 0;
};

}  // namespace acme
