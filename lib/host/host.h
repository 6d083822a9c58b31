// Runs a node in a real process, over any transport.
//
//   phi::shm::Transport transport({.name = "store", .processes = 3, .slot = self});
//   phi::Host<Node> host(protocol().node(self, 3), transport, {.folder = "data"});
//   host.start();
//   for (;;) {
//     for (const auto& output : host.poll(std::chrono::seconds(1)).outputs) ...
//   }
//
// The node does its part only inside these calls, so keep polling. docs/hosting.md has the rest.
#pragma once

#include <algorithm>
#include <chrono>
#include <cstddef>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "phi/core/node.h"
#include "phi/host/event_loop.h"
#include "phi/host/hosted_node.h"
#include "phi/host/options.h"
#include "phi/host/transport.h"

namespace phi {

// For use by one thread at a time. What the system refuses throws std::system_error, and a folder
// that is damaged, in use or another's std::runtime_error. After any exception, the node's own too,
// the host is of no more use: a new one restarts the node from its folder.
template <Node N>
class Host {
 public:
  struct Answer {
    CallId call;
    // Nothing if the node has refused the call.
    std::optional<ReplyOf<N>> reply;
  };
  struct Results {
    std::vector<typename N::Output> outputs;
    std::vector<Answer> answers;
  };

  // `node` is new. The transport must outlive the host.
  Host(std::shared_ptr<N> node, Transport& transport, const HostOptions& options = {})
      : node_(std::move(node), transport.self(), transport.processes()),
        loop_(node_, transport, options) {}

  // Calls on_start, with the input if the node takes one. If the folder holds an earlier life of
  // this member, it calls on_restart instead.
  template <class... Input>
  void start(const Input&... input) {
    if constexpr (sizeof...(Input) == 0) {
      static_assert(StartsWithoutInput<N>, "this node's start needs an input");
      loop_.start(core::Event::start());
    } else {
      static_assert(sizeof...(Input) == 1, "a node has one input");
      (start_with<N>(input), ...);
    }
  }

  // These call the handler at once. What it does takes effect with the next poll().
  void request(int request) {
    static_assert(HandlesRequests<N>, "for requests, a node needs on_request(int, Context&)");
    loop_.handle({core::Event::Kind::kRequest, static_cast<std::uint32_t>(request)});
  }
  template <class Operation>
  void call(CallId call, const Operation& operation) {
    const typename N::Operation& converted = operation;
    loop_.handle({.kind = core::Event::Kind::kCall, .value = &converted, .call = call});
  }

  // Does what is due, after waiting up to `timeout` if nothing is. It returns after any work, often
  // with no results. All that they rest on is stored and sent. They are valid until the next
  // poll().
  const Results& poll(std::chrono::nanoseconds timeout) {
    loop_.poll(host::Clock::now() + std::min<std::chrono::nanoseconds>(timeout, kLongestWait));
    results_.outputs.clear();
    results_.answers.clear();
    if (!loop_.is_flushed()) return results_;
    EffectsOf<N>& effects = node_.typed_effects;
    results_.outputs.swap(effects.outputs);
    for (std::size_t i = 0; i < effects.answers.size(); ++i) {
      results_.answers.push_back({effects.answers[i].call, std::move(effects.replies[i])});
    }
    effects.clear_lists();
    halted_ = effects.halted;
    return results_;
  }

  // Whether the node has halted, and poll() has returned all that it did.
  bool halted() const { return halted_; }
  // It may be ahead of what is stored.
  const N& node() const { return *node_.node; }

 private:
  template <class Node>
  void start_with(const typename Node::Input& input) {
    loop_.start(core::Event::start(&input));
  }

  // The deadline must not overflow.
  static constexpr std::chrono::hours kLongestWait{24 * 365};

  host::HostedNode<N> node_;
  host::EventLoop loop_;
  Results results_;
  bool halted_ = false;
};

}  // namespace phi
