// Carries a snapshot of any size from a running member to one that rejoins, a piece at a time.
// Neither side ever waits for the other, and either may die.
#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "phi/shm/notifier.h"
#include "phi/shm/segment.h"

namespace phi::shm::detail {

class StateTransfer {
 public:
  // A donor that is silent for `patience` is passed over.
  StateTransfer(const Segment& segment, std::chrono::nanoseconds patience);

  // Answers those who ask this member, whose state stands before `instance`. Without one, it takes
  // no new snapshot and only goes on with those that are under way.
  void serve(std::optional<std::uint64_t> instance,
             const std::function<std::string()>& take_snapshot);
  // Whether a running member asks this one for a snapshot that stands after `instance`.
  bool is_asked_beyond(std::uint64_t instance) const;

  // Asks for a snapshot that stands before this slot's `first` instance or a later one, and returns
  // it once it is whole. Throws Error if no running member has one.
  std::optional<std::string> fetch();
  // The member that has been asked, until its first piece comes.
  std::optional<ProcessId> silent_donor() const;
  // When fetch() is due again, even if nothing wakes the caller.
  Clock::time_point due() const { return due_; }

 private:
  struct Shipment {
    std::uint64_t ticket = 0;
    std::string snapshot;
  };

  void ask_next_donor();
  void ask(std::uint64_t request);

  const Segment& segment_;
  std::chrono::nanoseconds patience_;
  // For each asker.
  std::vector<Shipment> shipments_;
  std::string fetched_;
  Clock::time_point due_;
};

}  // namespace phi::shm::detail
