// Runs a long-lived node, such as a Broadcast or a Replica, over shared memory.
//
//   phi::shm::Runner<phi::Broadcast<>> member({.name = "log", .processes = 3});
//   member.submit("hello");
//   for (const auto& parcel : member.poll(std::chrono::seconds(1))) ...
//
// The node does its part for the group only inside these calls, so keep polling.
#pragma once

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <typeinfo>
#include <utility>
#include <vector>

#include "phi/core/codec.h"
#include "phi/shm/driver.h"
#include "phi/shm/error.h"
#include "phi/shm/link.h"
#include "phi/shm/options.h"
#include "phi/shm/state_transfer.h"

namespace phi::shm {

// One member of a group, for use by one thread at a time. Failures throw Error.
//
// N is a node that never halts. Its messages have an `instance`, which never decreases, and
// `position().instance` is the first that it has not decided; one that can be idle should have
// Broadcast's `run_empty_instance`. It is made as `N(self, group)`, or with a third argument to
// rejoin: another's `snapshot()` if N has that, and else its `position()`.
template <Node N>
class Runner {
 public:
  using Output = typename N::Output;

  // Attaches to the group, or founds it, and waits up to a second for the rest. If the slot has
  // written before, or the group's first messages are gone, it rejoins.
  explicit Runner(const Options& options)
      : group_(detail::group_of(options)),
        link_(detail::Segment::attach(options, detail::identity_of(options, typeid(N))), options),
        transfer_(link_.segment(), options.grace),
        driver_(self(), group_) {
    if (link_.can_start_at_the_beginning()) {
      node_.emplace(self(), group_);
      start();
    } else {
      rejoin();
    }
  }
  Runner(const Runner&) = delete;
  Runner& operator=(const Runner&) = delete;

  ProcessId self() const { return link_.self(); }
  // False while it waits for a snapshot. Then poll() carries on with that, and the two calls below
  // wait for it.
  bool joined() const { return node_.has_value(); }

  // Hands the node a command, which goes out with the next poll().
  template <class Command>
  void submit(Command&& command) {
    advance_until([this] { return joined(); }, detail::kNever);
    driver_.act(*node_, link_, kInstanceOf, [&](ContextOf<N>& context) {
      node_->submit(std::forward<Command>(command), context);
    });
  }

  // The node, once all that it has written is published. That may take a grace period.
  const N& node() {
    advance_until([this] { return joined() && link_.flush(); }, detail::kNever);
    if (!driver_.effects().outputs.empty()) link_.note_output();
    return *node_;
  }

  // Works until the node has outputs, or for `timeout`. They are valid until the next poll().
  std::span<const Output> poll(std::chrono::nanoseconds timeout) {
    const detail::Clock::time_point deadline = detail::after(timeout);
    std::vector<Output>& outputs = driver_.effects().outputs;
    const auto ready = [&] { return !outputs.empty() && link_.flush(); };
    shown_.clear();
    advance();
    if (advance_until(ready, deadline)) {
      link_.note_output();
      shown_.swap(outputs);
    }
    return shown_;
  }

  // After Error::Kind::kFellBehind: drops the node and asks for a snapshot. Outputs up to that
  // snapshot are never shown here, and a command not yet output may or may not take effect.
  void rejoin() {
    node_.reset();
    driver_.reset();
    window_.first = window_.end = link_.rejoin();
  }

 private:
  static constexpr auto kInstanceOf = [](const typename N::Message& message) -> std::uint64_t {
    return message.instance;
  };
  static constexpr bool kHasSnapshot = requires(const N& node) { node.snapshot(); };

  std::uint64_t instance() const { return node_->position().instance; }

  void start() {
    window_.end = instance() + 1;
    driver_.handle(*node_, link_, kInstanceOf, core::Event::start());
  }

  // True if `done()` came before the deadline.
  template <class Done>
  bool advance_until(const Done& done, detail::Clock::time_point deadline) {
    while (!done()) {
      if (advance()) continue;
      if (done()) break;
      if (detail::Clock::now() >= deadline) return false;
      if (joined()) demand_quorum();
      link_.wait(detail::kNoInstance, joined() ? deadline : std::min(deadline, transfer_.due()));
    }
    return true;
  }

  // The error is not kFellBehind, since rejoin() would drop what may be the last copy of the state.
  void demand_quorum() const {
    if (!link_.is_stranded_in(instance())) return;
    throw Error(Error::Kind::kNoQuorum, link_.segment().path(),
                "more than " + std::to_string(group_.faults()) + " have restarted in instance " +
                    std::to_string(instance()) +
                    ", which can no longer finish; save the state of this member, and start a new "
                    "group");
  }

  // Does a round of work. True if there may be more without waiting.
  bool advance() {
    if (!joined()) return fetch_snapshot();
    driver_.read(*node_, link_, kInstanceOf, window_);
    make_way_for_askers();
    const bool published = link_.flush();
    // The node's state counts only once its writes are published. But a snapshot that is under way
    // must go on, since the reader that fills this log may be the one that waits for it.
    transfer_.serve(published ? std::optional(instance()) : std::nullopt,
                    [this] { return snapshot(); });
    // With its log full it reads up to the instance that it is publishing. More would let its queue
    // grow, and with less two full logs could wait for each other.
    const std::uint64_t end = (published ? instance() : link_.next_to_publish()) + 1;
    return std::exchange(window_.end, end) != end;
  }

  // A member that died before its message was whole must skip an instance that nobody has begun.
  void make_way_for_askers() {
    if constexpr (requires(N& node, ContextOf<N>& context) { node.run_empty_instance(context); }) {
      if (!transfer_.is_asked_beyond(instance())) return;
      driver_.act(*node_, link_, kInstanceOf,
                  [&](ContextOf<N>& context) { node_->run_empty_instance(context); });
    }
  }

  std::string snapshot() const {
    if constexpr (kHasSnapshot) {
      return node_->snapshot();
    } else {
      return to_bytes(node_->position());
    }
  }

  bool fetch_snapshot() {
    link_.skip_to(window_.first);
    // A donor whose log is full takes no snapshot, so ask for a later one and let it go on.
    if (const auto donor = transfer_.silent_donor(); donor && link_.holds_up(*donor)) {
      window_.first = window_.end = link_.rejoin(link_.segment().control(*donor).spoken);
    }
    const std::optional<std::string> snapshot = transfer_.fetch();
    if (!snapshot) return false;
    if constexpr (kHasSnapshot) {
      node_.emplace(self(), group_, std::string_view(*snapshot));
    } else {
      using Position = std::remove_cvref_t<decltype(node_->position())>;
      node_.emplace(self(), group_, from_bytes<Position>(*snapshot));
    }
    // The snapshot may be of a request from before the last rejoin().
    if (instance() < window_.first) {
      node_.reset();
      return true;
    }
    window_.first = instance();
    start();
    return true;
  }

  Group group_;
  detail::Link link_;
  detail::StateTransfer transfer_;
  detail::Driver<N> driver_;
  std::optional<N> node_;
  detail::Window window_;
  std::vector<Output> shown_;
};

}  // namespace phi::shm
