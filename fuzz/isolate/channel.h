// What a Child and its parent share: some memory and a pipe. For this folder only.
#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <string_view>

#include "phi/host/descriptor.h"
#include "phi/sim/flight_recorder.h"

namespace phi::isolate {

struct Shared {
  std::atomic<std::uint64_t> runs;
  std::atomic<std::uint64_t> steps;
  std::atomic<std::uint64_t> states;
  std::atomic<bool> stop_requested;
  // From exec() until the new program has attached itself.
  std::atomic<bool> starting_program;
  // The child's address space in bytes: at mark_memory(), and when an allocation last failed.
  std::atomic<std::uint64_t> mapped_at_mark;
  std::atomic<std::uint64_t> heartbeats_at_mark;
  std::atomic<std::uint64_t> mapped_at_failure;
  sim::FlightRecorder recorder;
};

// In the pipe, this comes before the bytes of each message.
struct FrameHeader {
  enum class Kind : std::uint64_t { kMessage, kException };
  Kind kind = Kind::kMessage;
  std::uint64_t size = 0;
};

std::shared_ptr<Shared> map_shared(const host::Descriptor& memory);

// Makes this process the child's end of a channel.
void attach(host::Descriptor messages, host::Descriptor memory, std::shared_ptr<Shared> shared);
void send_frame(FrameHeader::Kind kind, std::string_view bytes);
// Within the handler of an exception: tells the parent of it, and ends the child.
[[noreturn]] void exit_with_exception();

}  // namespace phi::isolate
