// Runs nodes on a link. The link is a parameter so that `phi run` can record what passes, and the
// benchmark can put sockets in its place; link.h has the contract.
#pragma once

#include <cstdint>
#include <optional>
#include <stdexcept>
#include <string>
#include <utility>

#include "phi/core/codec.h"
#include "phi/core/event.h"
#include "phi/core/group.h"
#include "phi/core/node.h"
#include "phi/shm/link.h"

namespace phi::shm::detail {

// Calls a node's handlers, flips its coins and queues its messages.
template <Node N>
class Driver {
  static_assert(!HandlesTimers<N>, "the shared-memory runtime has no timers");

 public:
  using Message = typename N::Message;

  Driver(ProcessId self, const Group& group) : self_(self), processes_(group.processes()) {}

  EffectsOf<N>& effects() { return effects_; }

  void reset() {
    effects_.clear_lists();
    effects_.coin_sides = 0;
    effects_.halted = false;
  }

  // `instance_of(message)` says where a message belongs.
  template <class L, class InstanceOf>
  void handle(N& node, L& link, const InstanceOf& instance_of, const core::Event& event) {
    core::dispatch(node, event, self_, processes_, effects_);
    post_effects(node, link, instance_of);
  }

  // For a call of the node that is no event, such as `submit`.
  template <class L, class Call, class InstanceOf>
  void act(N& node, L& link, const InstanceOf& instance_of, const Call& call) {
    ContextOf<N> context(self_, processes_, effects_);
    call(context);
    post_effects(node, link, instance_of);
  }

  // Hands the node all that has come for the window. Once it has halted, the rest is left.
  template <class L, class InstanceOf>
  void read(N& node, L& link, const InstanceOf& instance_of, Window window) {
    while (!effects_.halted) {
      const std::optional<Envelope> envelope = link.receive(window);
      if (!envelope) return;
      ByteReader in(envelope->bytes);
      phi::decode(in, message_);
      handle(node, link, instance_of, core::Event::deliver(envelope->from, &message_));
    }
  }

 private:
  template <class L, class InstanceOf>
  void post_effects(N& node, L& link, const InstanceOf& instance_of) {
    while (effects_.coin_sides != 0 && !effects_.halted) {
      const core::Event coin = core::Event::coin(link.flip(effects_.coin_sides));
      core::dispatch(node, coin, self_, processes_, effects_);
    }
    for (std::size_t i = 0; i < effects_.messages.size(); ++i) {
      bytes_.clear();
      phi::encode(effects_.messages[i], bytes_);
      link.post(instance_of(effects_.messages[i]), effects_.recipients[i], bytes_);
    }
    effects_.messages.clear();
    effects_.recipients.clear();
    effects_.output_positions.clear();
  }

  ProcessId self_;
  std::size_t processes_;
  EffectsOf<N> effects_;
  Message message_{};
  std::string bytes_;
};

// One instance after another of a node that takes an input, outputs its decision and halts.
template <Node N>
class Instances {
 public:
  using Output = typename N::Output;

  Instances(ProcessId self, const Group& group, N fresh)
      : fresh_(std::move(fresh)), node_(fresh_), driver_(self, group) {}

  template <class L>
  void start(L& link, std::uint64_t instance, const typename N::Input& input) {
    instance_ = instance;
    node_ = fresh_;
    driver_.reset();
    driver_.handle(node_, link, instance_of(), core::Event::start(&input));
  }

  // Does all that can be done without waiting. Returns the decision, or null: then link.wait().
  // A decision may rest on the node's own writes, so it is shown only once they are published.
  template <class L>
  Output* advance(L& link) {
    driver_.read(node_, link, instance_of(), {instance_, instance_ + 1});
    const bool published = link.flush();
    EffectsOf<N>& effects = driver_.effects();
    if (!effects.halted) return nullptr;
    if (effects.outputs.empty()) throw std::logic_error("a node halted without a decision");
    if (published) return &effects.outputs.back();
    // Frees the others' logs, as their writers may be the readers that this one waits for.
    link.skip_to(instance_ + 1);
    return nullptr;
  }

 private:
  auto instance_of() const {
    return [this](const typename N::Message&) { return instance_; };
  }

  N fresh_;
  N node_;
  Driver<N> driver_;
  std::uint64_t instance_ = 0;
};

}  // namespace phi::shm::detail
