// A node with its messages and its durable state as bytes, so that the event loop is compiled once.
#pragma once

#include <cstddef>
#include <memory>
#include <stdexcept>
#include <string>
#include <string_view>
#include <type_traits>
#include <typeinfo>
#include <utility>

#include "phi/core/codec.h"
#include "phi/core/node.h"
#include "phi/host/node_type.h"

namespace phi::host {

class AnyNode {
 public:
  virtual ~AnyNode() = default;

  virtual EffectList& effects() = 0;
  virtual bool restarts() const = 0;
  virtual bool has_disk() const = 0;
  virtual std::string type() const = 0;

  // The first two throw std::runtime_error for bytes that are not of the node's types.
  virtual void restart(std::string_view durable) = 0;
  virtual void deliver(ProcessId from, std::string_view message) = 0;
  virtual void fire(std::size_t timer) = 0;
  virtual void flip(std::size_t side) = 0;
  virtual void finish_sync(int token) = 0;

  // These two append. A node without durable() has none.
  virtual void encode_durable(std::string& out) const = 0;
  virtual void encode_message(std::size_t index, std::string& out) const = 0;
  virtual void clear_messages() = 0;
};

// `Base` is AnyNode, or adds to it.
template <class N, class Base = AnyNode>
class TypedNode : public Base {
 public:
  TypedNode(std::shared_ptr<N> node, ProcessId self, std::size_t processes)
      : node_(std::move(node)), context_(self, processes, effects_) {}
  TypedNode(const TypedNode&) = delete;
  TypedNode& operator=(const TypedNode&) = delete;

  N& node() const { return *node_; }
  ContextOf<N>& context() { return context_; }
  EffectsOf<N>& effects() final { return effects_; }
  const EffectsOf<N>& effects() const { return effects_; }
  bool restarts() const final { return Restarts<N> || RestartsFromDisk<N>; }
  bool has_disk() const final { return HandlesSyncs<N>; }
  std::string type() const final {
    if constexpr (Restarts<N>) {
      return node_type(typeid(N), &typeid(decltype(std::as_const(*node_).durable())));
    } else {
      return node_type(typeid(N), nullptr);
    }
  }

  template <class Operation>
  void hand_call(CallId call, const Operation& operation) {
    effects_.call_in_hand = call;
    node_->on_call(call, operation, context_);
    effects_.call_in_hand.reset();
  }

  void restart([[maybe_unused]] std::string_view durable) final {
    if constexpr (Restarts<N>) {
      using Durable = std::remove_cvref_t<decltype(std::as_const(*node_).durable())>;
      const auto stored = read<Durable>(durable, "the stored durable state");
      node_->on_restart(stored, context_);
    } else if constexpr (RestartsFromDisk<N>) {
      if (!durable.empty()) {
        throw std::runtime_error("a durable state is stored, but this node has no durable()");
      }
      node_->on_restart(context_);
    }
  }
  void deliver(ProcessId from, std::string_view message) final {
    const auto content = read<typename N::Message>(message, "a message");
    node_->on_message(from, content, context_);
  }
  void fire([[maybe_unused]] std::size_t timer) final {
    if constexpr (HandlesTimers<N>) {
      node_->on_timer(static_cast<TimerOf<N>>(timer), context_);
    } else {
      throw std::logic_error("the node set a timer, but has no on_timer(Timer, Context&)");
    }
  }
  void flip([[maybe_unused]] std::size_t side) final {
    if constexpr (HandlesCoins<N>) {
      node_->on_coin(side, context_);
    } else {
      throw std::logic_error("the node flipped a coin, but has no on_coin(std::size_t, Context&)");
    }
  }
  void finish_sync([[maybe_unused]] int token) final {
    if constexpr (HandlesSyncs<N>) node_->on_sync(token, true, context_);
  }

  void encode_durable([[maybe_unused]] std::string& out) const final {
    if constexpr (Restarts<N>) phi::encode(std::as_const(*node_).durable(), out);
  }
  void encode_message(std::size_t index, std::string& out) const final {
    phi::encode<typename N::Message>(effects_.messages[index], out);
  }
  void clear_messages() final {
    effects_.messages.clear();
    effects_.recipients.clear();
  }

 private:
  template <class T>
  static T read(std::string_view bytes, const char* what) {
    try {
      return from_bytes<T>(bytes);
    } catch (const DecodeError& error) {
      throw std::runtime_error(std::string(what) + " is not of this node's type: " + error.what());
    }
  }

  std::shared_ptr<N> node_;
  EffectsOf<N> effects_;
  ContextOf<N> context_;
};

}  // namespace phi::host
