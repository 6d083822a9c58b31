// The C library of elect.h as a node.
#pragma once

#include <cstdint>
#include <ctime>
#include <map>
#include <string>

#include "elect.h"
#include "phi/protocol.h"

class ElectNode : public phi::wrap::Adapter<ElectNode> {
 public:
  struct Message {
    ElectMessage raw;
    std::string describe() const {
      return (raw.is_vote != 0 ? "vote in term " : "ask in term ") + std::to_string(raw.term);
    }
    PHI_FIELDS(raw)
  };
  using Output = int;  // A term that this node leads.
  using Context = phi::Context<Message, Output>;

  void on_start(Context& context) { on_restart(0, context); }

  int durable() const { return saved_term_; }
  void on_restart(int saved_term, Context& context) {
    const auto scope = enter(context);
    saved_term_ = saved_term;
    const ElectHost host = {
        .send = [](unsigned to, auto raw) { current_context().send(phi::ProcessId(to), {raw}); },
        .save = [](int term) { current().saved_term_ = term; },
        .lead = [](int term) { current_context().output(term); },
    };
    const unsigned size = static_cast<unsigned>(context.others().size()) + 1;
    elect_ = elect_new(static_cast<unsigned>(context.self()), size, saved_term, host);
    poll(context);
  }

  void on_message(phi::ProcessId from, const Message& message, Context& context) {
    const auto scope = enter(context);
    elect_receive(elect_, static_cast<unsigned>(from), message.raw);
    poll(context);
  }

  void on_timer(std::size_t /*timer*/, Context& context) {
    const auto scope = enter(context);
    now_ += wait_;
    poll(context);
  }

  std::time_t now() const { return now_; }

 private:
  void poll(Context& context) {
    wait_ = static_cast<std::uint16_t>(elect_poll(elect_));
    context.set_timer(0, wait_);
  }

  Elect* elect_ = nullptr;
  int saved_term_ = 0;
  std::time_t now_ = 0;
  std::uint16_t wait_ = 0;
};

// What the library calls in place of time(). Only C calls it, so it must be marked as used.
extern "C" [[gnu::used]] inline std::time_t elect_time(std::time_t* /*out*/) {
  return ElectNode::current().now();
}

inline bool one_leader_a_term(const phi::World<ElectNode>& world) {
  std::map<int, phi::ProcessId> leaders;
  for (const phi::ProcessId p : world.all()) {
    for (const int term : world.outputs(p)) {
      const phi::ProcessId first = leaders.emplace(term, p).first->second;
      if (first != p) return world.fail(first, " and ", p, " both lead term ", term);
    }
  }
  return true;
}

inline phi::Protocol<ElectNode> elect() {
  return phi::Protocol<ElectNode>("elect", "leader election by a C library")
      .processes(3, 9)
      .many_outputs()
      .defaults([](phi::Setting& setting) { setting.budgets.restarts = 1; })
      .always("one-leader-a-term", "no two nodes lead the same term", one_leader_a_term)
      .sometimes("elected", "p1 leads", [](const phi::World<ElectNode>& world) {
        return world.decision(phi::ProcessId(0)) != nullptr;
      });
}
