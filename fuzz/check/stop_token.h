#pragma once

#include <atomic>

#include "phi/check/check.h"

namespace phi::check {

// Tells all threads of a search that it has reached a limit.
class StopToken {
 public:
  struct Stopped {};

  // The first limit is the one that is reported.
  void request_stop(Limit limit) {
    Limit none = Limit::kNone;
    limit_.compare_exchange_strong(none, limit);
  }
  Limit limit() const { return limit_.load(std::memory_order_relaxed); }
  // Called after the search, because witnesses are built by code that polls.
  void reset() { limit_ = Limit::kNone; }
  // Throws Stopped after a request. Every loop that may be long calls it.
  void poll() const {
    if (limit() != Limit::kNone) throw Stopped();
  }

 private:
  std::atomic<Limit> limit_ = Limit::kNone;
};

}  // namespace phi::check
