// A node whose types are hidden: an event goes in, and effects come out. The host and the suite are
// written against this, and so are compiled once for all protocols.
#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <type_traits>
#include <typeinfo>
#include <utility>

#include "phi/core/effects.h"
#include "phi/core/event.h"
#include "phi/core/node.h"
#include "phi/core/value.h"

namespace phi::core {

// What a driver must know of a kind of node. A pointer is null where the node has no such thing, or
// where this driver has no use for it.
struct NodeType {
  bool restarts = false;
  bool has_disk = false;
  const std::type_info* name = nullptr;
  const std::type_info* durable_name = nullptr;
  const ValueType* message = nullptr;
  const ValueType* durable = nullptr;
  const ValueType* output = nullptr;
  // Of an optional reply, since a refusal has no value.
  const ValueType* reply = nullptr;
  // Of the node itself.
  const ValueType* state = nullptr;
};

// The part of that which needs no ValueType.
template <class N>
constexpr NodeType node_type_of() {
  NodeType type{Restarts<N> || RestartsFromDisk<N>, HandlesSyncs<N>, &typeid(N)};
  if constexpr (Restarts<N>) type.durable_name = &typeid(DurableOf<N>);
  return type;
}

class AnyNode {
 public:
  AnyNode(const AnyNode&) = delete;
  AnyNode& operator=(const AnyNode&) = delete;
  virtual ~AnyNode() = default;

  // Appends to effects(), and throws what the handler throws. The caller sees to it that the event
  // is due: the node has not halted, the timer is set, and so on.
  virtual void handle(const Event& event) = 0;
  // The object of an effect. Each kind is indexed from 0.
  virtual const void* effect(EffectList::Kind kind, std::size_t index) const = 0;
  // Removes the effects after `place`, and leaves the node as it is.
  virtual void truncate(EffectList::Place place) = 0;
  // Appends the bytes of durable(), if type().durable can encode it.
  virtual void encode_durable(std::string& out) const = 0;

  const NodeType& type() const { return *type_; }
  EffectList& effects() const { return *effects_; }
  ValueRef message(std::size_t index) const {
    return {*type_->message, effect(EffectList::Kind::kSend, index)};
  }

 protected:
  AnyNode(const NodeType& type, EffectList* effects) : type_(&type), effects_(effects) {}

 private:
  const NodeType* type_;
  EffectList* effects_;
};

// What AnyNode::effect() returns for a C++ class.
template <class Message, class Output, class Reply>
const void* effect_in(const Effects<Message, Output, Reply>& effects, EffectList::Kind kind,
                      std::size_t index) {
  const auto element = [index](const auto& list) -> const void* {
    if constexpr (!std::is_lvalue_reference_v<decltype(list[index])>) {
      // A vector<bool> holds no bool to point to.
      static constexpr bool kValues[] = {false, true};
      return &kValues[list[index] ? 1 : 0];
    } else {
      return std::addressof(list[index]);
    }
  };
  if (kind == EffectList::Kind::kSend) return element(effects.messages);
  return kind == EffectList::Kind::kOutput ? element(effects.outputs) : element(effects.replies);
}

}  // namespace phi::core
