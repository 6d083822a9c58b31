// A simulated process: a node, its disk, and all that it has written and output, across restarts.
//
// The rules for what is local to a process stand here and nowhere else: what a restart forgets, how
// a sync ends, and what a crash within a handler undoes. The simulator and the three searches all
// change a process through take(). Which events are due is for them to know.
//
// A process is a value. If its node cannot be copied, it keeps the events that it has had, and a
// copy is a new node that has had them too.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "phi/core/event.h"
#include "phi/core/node.h"
#include "phi/core/value.h"
#include "phi/model/crash_point.h"
#include "phi/model/tested_node.h"

namespace phi::model {

class SimulatedDisk;
struct Renaming;

class Process final : private EffectList::Listener {
 public:
  // `name` is what the node and its peers call it. Two processes may share one.
  Process(const Setting& setting, ProcessId name);
  Process(const Process& other);
  Process& operator=(const Process& other);
  ~Process();
  std::unique_ptr<Process> clone() const { return std::make_unique<Process>(*this); }

  // Goes back to the state before any event.
  void reset();

  // Throws what the handler throws. Events are as a TestedNode takes them, but a sync is named by
  // its index among those that are pending, and a restart brings no value.
  void take(const core::Event& event) {
    using Kind = core::Event::Kind;
    const bool is_plain = event.kind == Kind::kStart || event.kind == Kind::kCoin ||
                          event.kind == Kind::kTimer || event.kind == Kind::kRequest;
    is_plain && !keeps_history_ ? node_->handle(event) : take_with_care(event);
  }
  // Takes a message that `writer` has written, and returns how many earlier ones that carries.
  std::size_t deliver(const Process& writer, std::uint32_t number) {
    const bool is_plain = &writer != this && !armed() && !keeps_history_;
    return is_plain ? node_->deliver(*writer.node_, number - 1) : deliver_with_care(writer, number);
  }

  // Has a later handler crash at that point.
  void arm(CrashPoint point);
  void disarm() { list_->listener = nullptr; }
  bool armed() const { return list_->listener != nullptr; }
  struct Crash {
    // It counts one kind of effect.
    CrashPoint point;
    // If not, a crash just after the handler would have been the same.
    bool undid_something = false;
  };
  // Call this after each handler of an armed process. If that has passed the point, this undoes all
  // that came after it, and disarms.
  //
  // A process that takes a message, dies before it stores or does anything, and restarts, has only
  // lost that message, and losses have a budget of their own. So such a crash comes just after the
  // first effect instead.
  std::optional<Crash> crash_if_due();
  // All three at once, with `ahead` counted from the start of this handler.
  std::optional<Crash> take_and_crash(const core::Event& event, CrashPoint ahead);

  ProcessId name() const { return name_; }
  const TestedNode& node() const { return *node_; }
  const EffectList& effects() const { return *list_; }
  EffectList& effects() { return *list_; }
  // Null, unless the node has on_sync.
  const SimulatedDisk* disk() const { return disk_.get(); }

  // Messages are numbered from 1. Outputs and replies are indexed from 0.
  std::uint32_t written() const { return static_cast<std::uint32_t>(list_->recipients.size()); }
  std::size_t outputs() const { return list_->output_positions.size(); }
  core::ValueRef message(std::uint32_t number) const { return node_->message(number - 1); }
  core::ValueRef output(std::size_t index) const {
    return {*node_->type().output, node_->effect(EffectList::Kind::kOutput, index)};
  }
  core::ValueRef reply(std::size_t index) const {
    return {*node_->type().reply, node_->effect(EffectList::Kind::kReply, index)};
  }

  // These append. The first gives the node's PHI_FIELDS, if any, and its disk. The second gives the
  // messages with their recipients, the outputs, and the replies with their calls.
  void encode_state(std::string& out) const;
  void encode_effects(std::string& out) const;

  // Empty for a node with neither describe() nor PHI_FIELDS.
  std::string state_text() const;
  std::string message_text(std::uint32_t number) const { return text(message(number)); }
  std::string output_text(std::size_t index) const { return text(output(index)); }
  std::string output_json(std::size_t index) const;
  // Empty for a refusal.
  std::string reply_text(std::size_t index) const;
  std::string operation_text(std::size_t operation, int call) const;
  // "its last output, 5"
  std::string last_outputs(std::size_t count) const;

  // kActs, unless the node orders its messages.
  Handling handling(ProcessId from, core::ValueRef message) const;

  // Empties the list of effects.
  void forget_effects();

  // The checker reshapes processes with these four. They are no events, so a process whose node
  // cannot be copied must not be copied afterwards.
  void rename(const Renaming& renaming);
  void truncate(EffectList::Place place) { node_->truncate(place); }
  void add_output(core::ValueRef output) { node_->add_output(output.get()); }
  void add_reply(const EffectList::Answer& answer, core::ValueRef reply) {
    list_->answers.push_back({answer.call, answer.refuses});
    node_->add_reply(reply.get());
  }

 private:
  // An event with all else that its result depended on.
  struct Past {
    core::Event event;
    core::Value message;
    std::optional<Ticks> now;
    std::optional<CrashPoint> point;
    // forget_effects() came after it.
    bool is_forgotten = false;
  };
  // A delivery to an armed process: where its effects begin, and what was stored until then.
  struct Delivery {
    EffectList::Place at;
    std::string stored;
  };

  void attach(std::unique_ptr<TestedNode> node);
  void begin(const Setting& setting);
  void take_with_care(const core::Event& event);
  std::size_t deliver_with_care(const Process& writer, std::uint32_t number);
  void apply(core::Event event);
  void renew_node();
  void take_back_outputs(std::size_t count);
  void before_effect(EffectList::Kind kind) override;
  // Nothing, if the durable state has no encoding.
  std::optional<std::string> stored() const;
  std::string text(core::ValueRef value) const;

  std::unique_ptr<TestedNode> node_;
  EffectList* list_ = nullptr;
  ProcessId name_;
  bool keeps_history_ = false;
  bool rolls_back_node_ = false;
  CrashPoint point_;
  // Once the running handler has passed the point: what is kept of the list.
  std::optional<EffectList::Place> kept_;
  std::optional<Delivery> delivery_;
  std::unique_ptr<SimulatedDisk> disk_;
  // These two are as they were at the crash point. The durable state is kept until the restart,
  // since a node that cannot be copied has run on to the end of its handler.
  std::unique_ptr<SimulatedDisk> saved_disk_;
  core::Value saved_durable_;
  std::vector<Past> history_;
};

}  // namespace phi::model
