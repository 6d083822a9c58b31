#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>

#include "phi/core/context.h"
#include "phi/core/node.h"
#include "phi/core/process.h"
#include "phi/model/crash_point.h"
#include "phi/model/simulated_disk.h"

namespace phi::sim {

struct Renaming;

// One node with all that it has written and output, its types erased. This is the only place where
// they are erased, so drivers are compiled once and a step costs one indirect call.
//
// Messages are numbered from 1, outputs indexed from 0. Events throw what the node throws. The
// caller sees to it that an event is due: the process has not halted, the timer is set, and so on.
class AnyProcess : private EffectList::Listener {
 public:
  AnyProcess(const AnyProcess&) = delete;
  AnyProcess& operator=(const AnyProcess&) = delete;
  virtual ~AnyProcess() = default;

  const EffectList& effects() const { return *list_; }
  EffectList& effects() { return *list_; }
  std::uint32_t written() const { return static_cast<std::uint32_t>(list_->recipients.size()); }
  std::size_t outputs() const { return list_->output_positions.size(); }
  // Null, unless the node has on_sync.
  const SimulatedDisk* disk() const { return disk_.get(); }
  SimulatedDisk* disk() { return disk_.get(); }

  // Back to the state before any event.
  virtual void reset() = 0;
  // Null if the node cannot be copied.
  virtual std::unique_ptr<AnyProcess> clone() const = 0;

  virtual void start(int input) = 0;
  // Returns how many of the messages just before it arrived with it.
  virtual std::size_t deliver(ProcessId from, const AnyProcess& writer, std::uint32_t number) = 0;
  virtual void fire(std::size_t timer) = 0;
  virtual void flip(std::size_t side) = 0;
  virtual void request(int id) = 0;
  // `operation` is an index into Spec::operations.
  virtual void call(CallId id, std::size_t operation) = 0;
  // Ends the pending sync with that index.
  virtual void finish_sync(std::size_t index, bool ok) = 0;
  // A new node with the durable state of the old, and what a crash leaves of its disk. What was
  // written and output stays.
  virtual void restart() = 0;

  // Has a later handler crash at that point. If `keeps_moment`, the node and its durable state are
  // then those of that very moment; otherwise they are those at the end of the handler.
  void arm(CrashPoint point, bool keeps_moment);
  void disarm();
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
  // Removes the effects after `place`, and leaves the node as it is.
  virtual void truncate(EffectList::Place place) = 0;

  // Removes the last `count` outputs, or all if there are fewer, and nothing else.
  void take_back_outputs(std::size_t count);
  // Those, for people: "its last output, 5".
  std::string last_outputs(std::size_t count) const;

  // Adds an output that another process of this protocol has made.
  virtual void copy_output(const AnyProcess& maker, std::size_t index) = 0;

  // kActs, unless the node orders its messages.
  virtual Handling handling(ProcessId from, const AnyProcess& writer,
                            std::uint32_t number) const = 0;
  // The index of a variant's alternative, or a member `kind`, or else 0.
  virtual std::size_t message_kind(std::uint32_t number) const = 0;

  // These append. encode_state gives the node's PHI_FIELDS, if any, and its disk.
  virtual void encode_state(std::string& out) const = 0;
  virtual void encode_message(std::uint32_t number, std::string& out) const = 0;
  virtual void encode_output(std::size_t index, std::string& out) const = 0;
  virtual void encode_reply(std::size_t index, std::string& out) const = 0;
  // All of them, with the calls that they answer.
  virtual void encode_replies(std::string& out) const = 0;
  // The bytes of the node itself that lie outside all the members in its PHI_FIELDS.
  virtual std::string unlisted_bytes() const = 0;
  // A sentence if the encoding of the node, or of an effect after that place, leaves something out.
  virtual std::string flaw(EffectList::Place from) const = 0;
  // The process becomes the one that it is renamed to. Only for a symmetric protocol.
  virtual void rename(const Renaming& renaming) = 0;

  // Empty for a node with neither describe() nor PHI_FIELDS.
  virtual std::string state_text() const = 0;
  virtual std::string message_text(std::uint32_t number) const = 0;
  virtual std::string output_text(std::size_t index) const = 0;
  virtual std::string output_json(std::size_t index) const = 0;
  // Empty for a refusal.
  virtual std::string reply_text(std::size_t index) const = 0;
  virtual std::string operation_text(std::size_t operation, int call) const = 0;

 protected:
  explicit AnyProcess(EffectList* list) : list_(list) {}

  void attach_disk(const SimulatedDisk& contents);
  // Call this before a delivery to an armed process that may restart.
  void note_delivery();

 private:
  struct Delivery {
    // Where its effects begin, and what was stored until then.
    EffectList::Place at;
    std::string stored;
  };

  // Notes the node and its durable state in the middle of a handler, and goes back to them after.
  virtual void save_moment() = 0;
  virtual void restore_moment() = 0;
  // These two give the saved moment, if there is one. They fail for a type without an encoding.
  virtual bool encode_durable(std::string& out) const = 0;
  std::optional<std::string> stored() const;
  void before_effect(EffectList::Kind kind) final;

  EffectList* list_;
  CrashPoint point_;
  bool keeps_moment_ = false;
  // Once the running handler has passed the point: what is kept of the list.
  std::optional<EffectList::Place> kept_;
  std::optional<Delivery> delivery_;
  std::unique_ptr<SimulatedDisk> disk_;
  std::unique_ptr<SimulatedDisk> saved_disk_;
};

}  // namespace phi::sim
