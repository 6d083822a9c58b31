#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <utility>

#include "phi/core/any_node.h"
#include "phi/core/codec.h"
#include "phi/core/node.h"

namespace phi::host {

// A C++ class as the event loop drives it. Only its messages and its durable state become bytes.
template <class N>
class HostedNode final : public core::AnyNode {
 public:
  HostedNode(std::shared_ptr<N> node, ProcessId self, std::size_t processes)
      : AnyNode(kType, &typed_effects), node(std::move(node)), self_(self), processes_(processes) {}

  void handle(const core::Event& event) override {
    core::dispatch(*node, event, self_, processes_, typed_effects);
  }
  const void* effect(EffectList::Kind kind, std::size_t index) const override {
    return core::effect_in(typed_effects, kind, index);
  }
  void truncate(EffectList::Place place) override { typed_effects.truncate(place); }
  void encode_durable([[maybe_unused]] std::string& out) const override {
    if constexpr (Restarts<N>) phi::encode(std::as_const(*node).durable(), out);
  }

  const std::shared_ptr<N> node;
  EffectsOf<N> typed_effects;

 private:
  static constexpr core::NodeType kType = [] {
    core::NodeType type = core::node_type_of<N>();
    type.message = &core::kPortable<typename N::Message>;
    if constexpr (Restarts<N>) type.durable = &core::kPortable<DurableOf<N>>;
    return type;
  }();

  ProcessId self_;
  std::size_t processes_;
};

}  // namespace phi::host
