// What the suite needs of a node besides its events: to copy it, to make it anew, and to look at
// it. TypedNode does that for a C++ class. Another kind of node derives from this, and fills in a
// Spec.
#pragma once

#include <cstddef>
#include <memory>

#include "phi/core/any_node.h"
#include "phi/core/process.h"
#include "phi/core/value.h"
#include "phi/model/setting.h"

namespace phi::model {

// It takes inputs and operations as traces name them: the `number` of a start is its input, and
// that of a call is an index into Spec::operations.
class TestedNode : public core::AnyNode {
 public:
  ~TestedNode() override;

  // Handles a message from the effects of another node of this protocol, and returns how many
  // earlier ones that carries. Most steps are this, and a node can make it faster than handle().
  virtual std::size_t deliver(const TestedNode& writer, std::size_t index);
  // With its effects. Only if Traits::copyable.
  virtual std::unique_ptr<TestedNode> copy() const = 0;
  // Puts a node that has had no event in its place. The effects stay.
  virtual void renew() = 0;
  // What would survive a crash now. Empty if the node has no durable().
  virtual core::Value durable() const = 0;
  // These note the node in the middle of a handler, and go back to that. They do nothing if it
  // cannot be copied.
  virtual void save() = 0;
  virtual void restore() = 0;
  // These add an output or a reply of any node of this protocol to the effects.
  virtual void add_output(const void* output) = 0;
  virtual void add_reply(const void* reply) = 0;

  // The node itself, for type().state and for properties.
  const void* state() const { return state_; }
  ProcessId name() const { return name_; }
  const Setting& setting() const { return *setting_; }

 protected:
  // It keeps a copy of the setting, which its copies share, since a node may refer to it.
  TestedNode(const core::NodeType& type, EffectList* effects, const Setting& setting,
             ProcessId name);
  TestedNode(const TestedNode& other, EffectList* effects);

  void* state_ = nullptr;
  ProcessId name_;
  std::size_t processes_;

 private:
  std::shared_ptr<const Setting> setting_;
};

}  // namespace phi::model
