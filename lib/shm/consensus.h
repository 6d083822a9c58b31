// Agreement among processes or threads that share a machine.
//
//   phi::shm::Consensus<phi::PhiCoin<std::string>> group({.name = "lunch", .processes = 3});
//   phi::View<std::string> decision = group.propose("soup");
//
// Each member's k-th proposal goes to instance k. docs/runtime.md has the guarantees.
#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <stdexcept>
#include <string>
#include <tuple>
#include <typeinfo>
#include <utility>

#include "phi/core/codec.h"
#include "phi/shm/driver.h"
#include "phi/shm/error.h"
#include "phi/shm/link.h"
#include "phi/shm/options.h"

namespace phi::shm {

// One member of a group, for use by one thread at a time. N is a node that takes an input, outputs
// its decision and halts. Failures throw Error, and bad options std::invalid_argument.
template <Node N>
class Consensus {
 public:
  using Input = typename N::Input;
  using Output = typename N::Output;

  // Attaches to the group, or founds it, and waits up to a second for the rest. Each instance runs
  // a `N(self, group, arguments...)`. In a slot that has had an owner before, it rejoins.
  template <class... Arguments>
  explicit Consensus(const Options& options, const Arguments&... arguments)
      : link_(detail::Segment::attach(
                  options,
                  detail::identity_of(options, typeid(N), to_bytes(std::tuple(arguments...)))),
              options),
        instances_(self(), detail::group_of(options),
                   N(self(), detail::group_of(options), arguments...)) {
    if (link_.segment().control(self()).lives > 1) rejoin();
  }

  ProcessId self() const { return link_.self(); }
  // The instance that is under way, or else the next. They count from 0.
  std::uint64_t instance() const { return instance_; }
  // The limit on an encoded input: a sixteenth of a log.
  std::size_t max_value_bytes() const { return link_.segment().identity().log_bytes / 16; }

  // Takes part in the next instance, and waits for its decision for as long as that takes.
  Output propose(const Input& input) {
    start(input);
    return *wait_until(detail::kNever);
  }

  // propose() in two halves, for a caller that cannot wait for ever. An instance cannot be
  // cancelled: call wait_for() until it gives the decision.
  void start(const Input& input) {
    if (under_way_) throw std::logic_error("an instance is under way: wait_for() it, or rejoin()");
    check_size(input);
    instances_.start(link_, instance_, input);
    under_way_ = true;
    link_.flush();
  }
  std::optional<Output> wait_for(std::chrono::nanoseconds timeout) {
    if (!under_way_) throw std::logic_error("no instance is under way: start() one");
    return wait_until(detail::after(timeout));
  }

  // After Error::Kind::kFellBehind: skips to the group's latest instance, or to the one after if
  // this slot has written in that. The decisions in between are lost to this member.
  void rejoin() {
    instance_ = link_.rejoin();
    under_way_ = false;
  }

 private:
  void check_size(const Input& input) {
    bytes_.clear();
    phi::encode(input, bytes_);
    if (bytes_.size() <= max_value_bytes()) return;
    throw Error(Error::Kind::kTooLarge, link_.segment().path(),
                "a value of " + std::to_string(bytes_.size()) + " bytes is over the limit of " +
                    std::to_string(max_value_bytes()) + ", a sixteenth of log_bytes");
  }

  std::optional<Output> wait_until(detail::Clock::time_point deadline) {
    for (;;) {
      if (Output* decision = instances_.advance(link_)) {
        link_.note_output();
        under_way_ = false;
        ++instance_;
        return std::move(*decision);
      }
      const bool late = deadline != detail::kNever && detail::Clock::now() >= deadline;
      link_.wait(instance_, deadline);
      if (late) return std::nullopt;
    }
  }

  detail::Link link_;
  detail::Instances<N> instances_;
  std::uint64_t instance_ = 0;
  bool under_way_ = false;
  std::string bytes_;
};

}  // namespace phi::shm
