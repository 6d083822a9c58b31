#pragma once

#include <algorithm>
#include <array>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "phi/sim/step.h"

namespace phi::sim {

// The steps of the run in progress, kept where they outlive it: in memory shared with the process
// that watches this one. Each step is noted before it runs.
class FlightRecorder {
 public:
  static constexpr std::size_t kCapacity = std::size_t{1} << 21;

  // The one that this process's simulators write to, or null.
  static FlightRecorder*& installed() {
    static FlightRecorder* recorder = nullptr;
    return recorder;
  }

  // Step number `index` of a run, counted from 0, is about to run.
  void note(std::size_t index, const Step& step) {
    if (index < kCapacity) steps_[index] = step;
    count_.store(index + 1, std::memory_order_relaxed);
    heartbeat();
  }
  void begin_run() {
    count_.store(0, std::memory_order_relaxed);
    running_.store(true, std::memory_order_relaxed);
    heartbeat();
  }
  void end_run() { running_.store(false, std::memory_order_relaxed); }
  // Shows that the process is not hung.
  void heartbeat() { heartbeats_.store(heartbeats() + 1, std::memory_order_relaxed); }

  std::uint64_t heartbeats() const { return heartbeats_.load(std::memory_order_relaxed); }
  // Whether a protocol's code may be running.
  bool running() const { return running_.load(std::memory_order_relaxed); }
  std::size_t count() const { return count_.load(std::memory_order_relaxed); }
  std::vector<Step> steps() const {
    return {steps_.begin(), steps_.begin() + std::min(count(), kCapacity)};
  }

 private:
  std::atomic<std::uint64_t> heartbeats_;
  std::atomic<std::size_t> count_;
  std::atomic<bool> running_;
  std::array<Step, kCapacity> steps_;
};

}  // namespace phi::sim
