// The clients, for the monotonic search: what each has called and heard, as one number.
//
// That number is a part of a state, and only states with the same one are compared. So the search
// meets every history that the simulator can, and needs to assume nothing of the sequential model.
// The rules are those of model::Clients. An answer is told by its call and its value, and not by
// who gave it, so the number does not change when the processes are renamed.
#pragma once

#include <absl/container/flat_hash_map.h>

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <mutex>
#include <string>
#include <vector>

#include "phi/check/event_id.h"
#include "phi/check/state_monitor.h"
#include "phi/check/storage/tables.h"
#include "phi/model/clients.h"
#include "phi/model/process.h"

namespace phi::check {

// Any thread may call any function.
class ClientStates {
 public:
  // It is 0 before any call.
  using Id = std::uint32_t;
  // A reply or a refusal.
  using Answer = std::uint32_t;

  struct State {
    model::Clients clients;
    std::uint32_t retries = 0;
    // The new calls and the retries that may come next, at any process.
    std::vector<EventId> calls = {};
    model::PropertyMask violated = 0;
  };

  // It judges those of the properties that read only the history.
  ClientStates(const Setting& setting, model::PropertyMask properties);

  const State& operator[](Id id) const { return states_[id]; }

  // Of each reply among the effects of the process, in order.
  std::vector<Answer> answers_of(const model::Process& process);

  // `change` is an Answer, or one of State::calls.
  Id after(Id id, std::uint32_t change) {
    const std::uint64_t key = std::uint64_t{id} << 32 | change;
    const auto known = changes_.find(key);
    return known ? static_cast<Id>(*known) : compute(id, change, key);
  }

  // The properties that have thrown.
  model::PropertyMask threw() const { return threw_; }

 private:
  Id compute(Id id, std::uint32_t change, std::uint64_t key);
  Id intern(State state);
  void list_calls(State& state) const;

  const Setting& setting_;
  model::PropertyMask properties_;
  std::atomic<model::PropertyMask> threw_ = 0;
  StableVector<State> states_;
  Memo changes_;

  std::mutex mutex_;
  // It stands for all repliers. Its effects hold each Answer once, at that index.
  model::Process replier_;
  StateMonitor monitor_;
  absl::flat_hash_map<std::string, Answer> answer_ids_;
  absl::flat_hash_map<std::vector<std::uint32_t>, Id> ids_;
};

}  // namespace phi::check
