#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <limits>

#include "phi/core/fields.h"
#include "phi/core/process.h"
#include "phi/model/crash_point.h"

namespace phi::sim {

// What a kind of step is about, which decides the parts of a Step that it uses and its line in a
// trace.
enum class Subject : std::uint8_t {
  kRun,      // settle
  kProcess,  // crash p1
  kLink,     // cut p1 to p2
  kMessage,  // drop p1.3 to p2
};

inline constexpr std::size_t kMaxStepKinds = 30;

// For each kind, the facts that inner loops ask for. register_step_kind() fills it in.
struct StepForm {
  Subject subject = Subject::kRun;
  bool is_event = false;
};
extern std::array<StepForm, kMaxStepKinds> step_forms;

// One thing that happens in a run: a line of a trace.
struct Step {
  // Each has a module in steps/, which says what `number` means for it. Schedules store the values
  // after kDuplicate, so a new kind goes at the end.
  enum class Kind : std::uint8_t {
    kStart,
    kDeliver,
    kCoin,
    kTimer,
    kRequest,
    kCrash,
    kRestart,
    kDrop,
    kCut,
    kHeal,
    kSettle,
    kRepeat,
    // A delivery of a message that has arrived before. Searches choose and count it apart, but the
    // step itself has the kind kDeliver.
    kDuplicate,
    kCall,
    kRetry,
    kSync,
    kSyncError,
    kWriteback,
    kCorrupt,
    kWait,
    kDrift,
    kPause,
    kJoin,
    kLose,
    kUnshown,
    kOffset,
  };
  // The `number` of a crash or a restart between steps. Any other is a packed CrashPoint, within
  // an earlier step.
  static constexpr std::uint32_t kNow = std::numeric_limits<std::uint32_t>::max();

  Kind kind = Kind::kStart;
  ProcessId process;
  // The writer of the message, or the near end of the link.
  ProcessId peer;
  std::uint32_t number = 0;

  static constexpr Step start(ProcessId p, int input = 0) {
    return {Kind::kStart, p, {}, static_cast<std::uint32_t>(input)};
  }
  static constexpr Step deliver(ProcessId from, std::uint32_t number, ProcessId to) {
    return {Kind::kDeliver, to, from, number};
  }
  static constexpr Step drop(ProcessId from, std::uint32_t number, ProcessId to) {
    return {Kind::kDrop, to, from, number};
  }
  static constexpr Step crash(ProcessId p, std::uint32_t point = kNow) {
    return {Kind::kCrash, p, {}, point};
  }
  static constexpr Step restart(ProcessId p, std::uint32_t point = kNow) {
    return {Kind::kRestart, p, {}, point};
  }
  static constexpr Step timer(ProcessId p, std::uint32_t id) { return {Kind::kTimer, p, {}, id}; }
  static constexpr Step coin(ProcessId p, std::uint32_t side) { return {Kind::kCoin, p, {}, side}; }
  static constexpr Step request(ProcessId p) { return {Kind::kRequest, p, {}, 0}; }
  static constexpr Step cut(ProcessId from, ProcessId to) { return {Kind::kCut, to, from, 0}; }
  static constexpr Step heal(ProcessId from, ProcessId to) { return {Kind::kHeal, to, from, 0}; }
  static constexpr Step call(ProcessId p, std::uint32_t client, std::uint32_t operation) {
    return {Kind::kCall, p, {}, operation << 8 | client};
  }
  static constexpr Step retry(ProcessId p, std::uint32_t client, std::uint32_t newer_calls) {
    return {Kind::kRetry, p, {}, newer_calls << 8 | client};
  }
  static constexpr Step wait(std::uint32_t ticks) { return {Kind::kWait, {}, {}, ticks}; }
  static constexpr Step settle() { return {Kind::kSettle, {}, {}, 0}; }
  static constexpr Step repeat() { return {Kind::kRepeat, {}, {}, 0}; }

  constexpr int input() const { return static_cast<int>(number); }
  // Of a call or a retry: its client, and the last argument above.
  constexpr std::uint32_t client() const { return number & 0xFF; }
  constexpr std::uint32_t of_client() const { return number >> 8; }
  constexpr bool is_marker() const { return kind == Kind::kSettle || kind == Kind::kRepeat; }
  Subject subject() const { return step_forms[static_cast<std::size_t>(kind)].subject; }
  // Whether it calls a handler of a running process.
  bool is_event() const { return step_forms[static_cast<std::size_t>(kind)].is_event; }
  constexpr bool is_crash_in_step() const {
    return (kind == Kind::kCrash || kind == Kind::kRestart) && number != kNow;
  }
  constexpr model::CrashPoint crash_point() const { return model::CrashPoint::unpack(number); }
  bool names_message() const { return subject() == Subject::kMessage; }
  constexpr bool loses_message() const { return kind == Kind::kDrop || kind == Kind::kLose; }
  bool has_peer() const { return subject() >= Subject::kLink; }

  bool operator==(const Step&) const = default;
  PHI_FIELDS(kind, process, peer, number)
};

}  // namespace phi::sim
