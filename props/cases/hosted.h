// phi::Host stores, then sends, and shows outputs last. hosting.md says that this "suits every
// node". p1 hands p2 a job, which p2 must output at least once.
//   output-then-mark  WRONG on a Host: `done_` is stored, and a crash comes before the output
//   shows. output-then-ack   WRONG on a Host: the Ack leaves, and a crash comes before the output
//   shows.
#pragma once

#include "props/cases/gate.h"

namespace cases {

class Jobber {
 public:
  enum class Message : std::uint8_t { kJob, kAck };
  enum class Output : std::uint8_t { kJob, kAcked };
  using Context = phi::Context<Message, Output>;

  Jobber(phi::ProcessId, const phi::Setting& setting)
      : marks_(setting.option("case") == "output-then-mark") {}

  void on_start(Context& context) { on_restart(false, context); }
  bool durable() const { return done_; }
  void on_restart(bool done, Context& context) {
    done_ = done;
    if (context.self() == 0) return context.broadcast(Message::kJob);
    if (done_) context.broadcast(Message::kAck);
  }
  void on_message(phi::ProcessId from, Message message, Context& context) {
    if (message == Message::kAck) {
      if (!std::exchange(heard_, true)) context.output(Output::kAcked);
    } else if (!done_ && !std::exchange(heard_, true)) {
      context.output(Output::kJob);
      done_ = marks_;
      if (!marks_) context.send(from, Message::kAck);
    }
  }

  PHI_FIELDS(done_, heard_)

 private:
  bool marks_;
  bool done_ = false;
  bool heard_ = false;
};

inline phi::Protocol<Jobber> jobber() {
  return phi::Protocol<Jobber>("jobber", "a job is output at least once")
      .processes(2, 2)
      .many_outputs()
      .option("case", "see the header", {"output-then-mark", "output-then-ack"})
      .defaults([](phi::Setting& setting) {
        setting.budgets.restarts = 2;
        setting.budgets.losses = phi::kUnlimited;
      })
      .always("no-job-lost", "a job that is acked was output", [](const phi::World<Jobber>& world) {
        return has_output(world, 1, Jobber::Output::kJob) ||
               !has_output(world, 0, Jobber::Output::kAcked);
      });
}

}  // namespace cases
