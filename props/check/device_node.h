// A node that does things at random with its clients, its disk and its clock, and writes to itself.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>

#include "fuzz/util/hash.h"
#include "phi/base/random.h"
#include "phi/protocol.h"

namespace phi::props {

class DeviceNode {
 public:
  using Message = int;
  using Output = int;
  using Operation = int;
  using Reply = int;
  using Context = phi::Context<Message, Output, Reply>;

  DeviceNode(ProcessId self, const Setting& setting)
      : seed_(base::mix(static_cast<std::uint64_t>(setting.number("seed")), self)),
        processes_(setting.processes),
        uses_clock_(setting.spec->uses_clock()),
        acts_left_(setting.number("acts")) {}

  void on_start(Context& context) { act(0, context); }
  void on_restart(Context& context) { act(util::hash_bytes(context.disk().read("log")), context); }
  void on_message(ProcessId from, const Message& message, Context& context) {
    act(from + 8U * static_cast<unsigned>(message), context);
  }
  void on_timer(std::size_t timer, Context& context) { act(100 + timer, context); }
  void on_sync(int token, bool ok, Context& context) {
    act(static_cast<unsigned>(token) + (ok ? 200U : 300U), context);
  }
  void on_call(CallId call, const Operation& operation, Context& context) {
    if (mood_ == 0) return context.refuse(call);
    caller_ = call;
    act(400U + static_cast<unsigned>(operation), context);
  }

  PHI_FIELDS(mood_, caller_, acts_left_)

 private:
  void act(std::uint64_t event, Context& context) {
    if (acts_left_ == 0) return;
    --acts_left_;
    const auto now = static_cast<std::uint64_t>(uses_clock_ ? context.now() : 0);
    base::Random random(base::mix(base::mix(seed_, event), 4 * now + mood_));
    Disk& disk = context.disk();
    for (int i = 0; i < 2; ++i) {
      mood_ = static_cast<std::uint8_t>(random.below(4U));
      switch (random.below(9U)) {
        case 0:
        case 1:
          context.send(ProcessId(random.below(processes_)), mood_);
          break;
        case 2:
          context.output(mood_);
          break;
        case 3:
        case 4:
          if (caller_) context.reply(*caller_, mood_);
          break;
        case 5:
          context.set_timer(9 * (mood_ % 2), 1 + mood_);
          break;
        case 6:
          disk.append("log", "ab");
          disk.sync("log", mood_);
          break;
        case 7:
          disk.write("new", mood_, "c");
          if (mood_ == 0) disk.rename("new", "log");
          break;
        default:
          mood_ == 0 ? disk.sync_directory(0) : disk.sync("log", 1);
      }
    }
  }

  std::uint64_t seed_;
  std::size_t processes_;
  bool uses_clock_;
  // In this life.
  int acts_left_;
  std::uint8_t mood_ = 1;
  std::optional<CallId> caller_;
};

}  // namespace phi::props
