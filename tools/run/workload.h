// The clients of a real run, and its requests. They make as many as the setting's budgets say.
#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <vector>

#include "phi/base/random.h"
#include "phi/sim/simulator.h"
#include "tools/run/desk.h"

namespace phi::run {

// It learns what has become of a call from the simulator, which has each real reply.
class Workload {
 public:
  Workload(sim::Simulator& simulator, bool may_retry, std::chrono::nanoseconds tick,
           std::uint64_t seed);

  // The last order must have been taken, or its process have died. `up` are those that can take one.
  std::optional<Order> next(Clock::time_point now, ProcessSet up);
  // No new calls or requests from here on.
  void close() { closed_ = true; }
  // How much of the work has been ordered, from 0 to 1. Nothing if there is none at all.
  std::optional<double> part() const;
  // Whether nothing is left to order, and no client waits.
  bool is_done() const;

 private:
  struct Client {
    ProcessId server;
    // What the attempts at its last call have used of its patience.
    unsigned effort = 0;
    Clock::time_point called = {};
    bool gave_up = false;
  };

  std::uint32_t calls_left() const;
  std::uint32_t requests_left() const;
  bool is_open(std::uint32_t client) const;
  std::optional<Order> retry(std::uint32_t index, Clock::time_point now, ProcessSet up);
  std::optional<Order> call(std::uint32_t index, Clock::time_point now, ProcessSet up);
  std::optional<Order> request(Clock::time_point now, ProcessSet up);
  // Long enough for an election, say.
  std::chrono::nanoseconds timeout() const;

  sim::Simulator& simulator_;
  bool may_retry_;
  std::chrono::nanoseconds tick_;
  base::Random random_;
  std::vector<Client> clients_;
  std::uint32_t turn_ = 0;
  Clock::time_point begun_ = Clock::now();
  Clock::time_point requested_ = {};
  bool closed_ = false;
};

}  // namespace phi::run
