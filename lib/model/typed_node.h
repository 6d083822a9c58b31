// A C++ class as a TestedNode. This is all the code that the suite compiles for each protocol, so
// whatever does not need the class's type belongs in Process.
#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <string>
#include <type_traits>
#include <utility>

#include "phi/core/codec.h"
#include "phi/core/event.h"
#include "phi/core/node.h"
#include "phi/model/flaws.h"
#include "phi/model/process.h"
#include "phi/model/rename.h"
#include "phi/model/spec.h"
#include "phi/model/tested_node.h"
#include "phi/model/unlisted.h"
#include "phi/model/value_types.h"

namespace phi::model {

// These two are for a process whose node is an N.
template <class N>
const N& node_of(const Process& process) {
  return *static_cast<const N*>(process.node().state());
}
template <class N>
const EffectsOf<N>& effects_of(const Process& process) {
  return static_cast<const EffectsOf<N>&>(process.effects());
}

template <class N>
class TypedNode final : public TestedNode {
 public:
  TypedNode(const Setting& setting, ProcessId name)
      : TestedNode(kNodeType<N>, &effects_, setting, name) {
    hold(make());
    // With room for the whole of a short run, its steps allocate nothing.
    effects_.messages.reserve(processes_ + 8);
    effects_.outputs.reserve(1);
  }

  void handle(const core::Event& event) override {
    if constexpr (StartsWithInput<N>) {
      if (event.kind == core::Event::Kind::kStart) {
        const auto input = static_cast<typename N::Input>(static_cast<int>(event.number));
        return core::dispatch(*node_, core::Event::start(&input), name_, processes_, effects_);
      }
    }
    if constexpr (HandlesCalls<N>) {
      if (event.kind == core::Event::Kind::kCall) {
        const core::Value operation =
            setting().spec->operations[event.number].make(event.call.number);
        core::Event call = event;
        call.value = operation.get();
        return dispatch(call);
      }
    }
    dispatch(event);
  }

  std::size_t deliver(const TestedNode& writer, std::size_t index) override {
    const typename N::Message& message =
        static_cast<const TypedNode&>(writer).effects_.messages[index];
    core::dispatch(*node_, core::Event::deliver(writer.name(), &message), name_, processes_,
                   effects_);
    if constexpr (CarriesEarlierMessages<typename N::Message>) return message.carries();
    return 0;
  }

  const void* effect(EffectList::Kind kind, std::size_t index) const override {
    return core::effect_in(effects_, kind, index);
  }
  void truncate(EffectList::Place place) override { effects_.truncate(place); }
  void encode_durable([[maybe_unused]] std::string& out) const override {
    if constexpr (Restarts<N> && !kIsWorker) {
      if constexpr (std::is_void_v<Unportable<DurableOf<N>>>) phi::encode(node().durable(), out);
    }
  }

  std::unique_ptr<TestedNode> copy() const override {
    if constexpr (std::is_copy_constructible_v<N>) {
      return std::unique_ptr<TestedNode>(new TypedNode(*this));
    } else {
      return nullptr;
    }
  }

  void renew() override {
    if constexpr (std::is_copy_assignable_v<N>) {
      // Assignment keeps the memory that the node has.
      if (!unstarted_) unstarted_.reset(make());
      *node_ = std::as_const(*unstarted_);
    } else {
      // The old node may hold something that the new one needs, so it goes first.
      hold(nullptr);
      hold(make());
    }
  }

  core::Value durable() const override {
    if constexpr (Restarts<N>) return {*type().durable, new DurableOf<N>(node().durable())};
    return {};
  }

  void save() override {
    if constexpr (std::is_copy_constructible_v<N>) saved_.reset(new N(node()));
  }
  void restore() override {
    if (saved_) hold(saved_.release());
  }

  void add_output(const void* output) override {
    effects_.outputs.push_back(*static_cast<const typename N::Output*>(output));
    effects_.output_positions.push_back(effects_.end().sends);
  }

  void add_reply([[maybe_unused]] const void* reply) override {
    if constexpr (HandlesCalls<N> && !kIsWorker) {
      effects_.replies.push_back(*static_cast<const std::optional<ReplyOf<N>>*>(reply));
    }
  }

  // These three are for a Spec, which says what they do.
  static void rename(TestedNode& erased, const Renaming& renaming) {
    auto& self = static_cast<TypedNode&>(erased);
    model::rename(*self.node_, renaming);
    model::rename(self.effects_.messages, renaming);
    model::rename(self.effects_.outputs, renaming);
    if constexpr (HandlesCalls<N>) model::rename(self.effects_.replies, renaming);
    for (ProcessSet& recipients : self.effects_.recipients) recipients = renaming(recipients);
    self.name_ = renaming(self.name_);
    self.unstarted_.reset();
  }

  static void find_flaw(const Process& process, EffectList::Place from, std::string& flaw) {
    const EffectsOf<N>& all = effects_of<N>(process);
    if constexpr (detail::HasFields<N>) model::find_flaw<false>(node_of<N>(process), flaw);
    for (std::size_t i = from.sends; i < all.messages.size(); ++i) {
      model::find_flaw<true, typename N::Message>(all.messages[i], flaw);
    }
    for (std::size_t i = from.outputs; i < all.outputs.size(); ++i) {
      model::find_flaw<true, typename N::Output>(all.outputs[i], flaw);
    }
    if constexpr (HandlesCalls<N>) {
      for (std::size_t i = from.replies; i < all.replies.size(); ++i) {
        model::find_flaw<true>(all.replies[i], flaw);
      }
    }
  }

  static void find_unlisted(const Process& process, std::string& rows) {
    if constexpr (detail::HasFields<N>) model::find_unlisted(node_of<N>(process), rows);
  }

 private:
  TypedNode(const TypedNode& other) : TestedNode(other, &effects_), effects_(other.effects_) {
    hold(new N(other.node()));
  }

  [[gnu::noinline]] void dispatch(const core::Event& event) {
    core::dispatch(*node_, event, name_, processes_, effects_);
  }

  const N& node() const { return *node_; }
  N* make() const { return static_cast<N*>(setting().spec->construct(setting(), name_)); }
  void hold(N* node) {
    node_.reset(node);
    state_ = node;
  }

  std::unique_ptr<N> node_;
  std::unique_ptr<N> unstarted_;
  std::unique_ptr<N> saved_;
  EffectsOf<N> effects_;
};

}  // namespace phi::model
