// A core::Event as the three searches store it: one word, which is a key of their tables.
//
// The high byte is a place, and the rest a value. A delivery has a place below kOutputs, and each
// search numbers its own messages. Every other kind of event has a place of its own.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#include "phi/core/event.h"
#include "phi/model/spec.h"
#include "phi/sim/step.h"

namespace phi::check {

using EventId = std::uint32_t;
using EventKind = core::Event::Kind;

// The monotonic search keeps outputs at this place, and the messages to a process at its number.
inline constexpr std::uint32_t kOutputs = kMaxProcesses;
inline constexpr std::uint32_t kMaxCalls = 511;

constexpr std::uint32_t place_of(EventId id) { return id >> 24; }
constexpr std::uint32_t value_of(EventId id) { return id & 0xFFFFFF; }
constexpr EventId first_at(std::size_t place) { return static_cast<EventId>(place << 24); }

// `value` is the event's number, but for a start it is the index of an input.
constexpr EventId event_id(EventKind kind, std::uint32_t value = 0) {
  return first_at(kOutputs + 1 + static_cast<std::size_t>(kind)) + value;
}
inline EventId call_id(CallId call, std::uint32_t operation) {
  return event_id(EventKind::kCall,
                  static_cast<std::uint32_t>(call.number << 12 | call.client << 8) | operation);
}
constexpr EventKind kind_of(EventId id) {
  return place_of(id) < kOutputs ? EventKind::kDeliver
                                 : static_cast<EventKind>(place_of(id) - kOutputs - 1);
}

// One search with distinct inputs stands for all that are opaque, so there pk has just the input k.
inline std::uint32_t input_count(const model::Spec& spec) {
  return spec.traits.opaque_inputs ? 1 : spec.input_count();
}
inline int input_of(const model::Spec& spec, ProcessId p, std::uint32_t index) {
  return spec.traits.opaque_inputs ? static_cast<int>(p + 1) : spec.nth_input(index);
}

// For any event but a delivery.
inline core::Event event_of(const model::Spec& spec, ProcessId p, EventId id) {
  core::Event event{kind_of(id), value_of(id)};
  if (event.kind == EventKind::kStart) {
    event.number = static_cast<std::uint32_t>(input_of(spec, p, event.number));
  } else if (event.kind == EventKind::kCall) {
    event.call = {static_cast<int>(event.number >> 8 & 15), static_cast<int>(event.number >> 12)};
    event.number &= 255;
  }
  return event;
}

// The kind of step that calls the event's handler.
inline sim::Step::Kind step_kind_of(EventId id) {
  using Kind = sim::Step::Kind;
  constexpr std::array kKinds = {Kind::kStart, Kind::kDeliver, Kind::kCoin,
                                 Kind::kTimer, Kind::kRequest, Kind::kRestart,
                                 Kind::kCall,  Kind::kSync,    Kind::kSync};
  return kKinds[static_cast<std::size_t>(kind_of(id))];
}

// For any event but a delivery and a call.
inline sim::Step step_of(const model::Spec& spec, ProcessId p, EventId id) {
  if (kind_of(id) == EventKind::kRequest) return sim::Step::request(p);
  if (kind_of(id) == EventKind::kRestart) return sim::Step::restart(p);
  if (kind_of(id) == EventKind::kSyncError)
    return {sim::Step::Kind::kSyncError, p, {}, value_of(id)};
  return {step_kind_of(id), p, {}, event_of(spec, p, id).number};
}

}  // namespace phi::check
