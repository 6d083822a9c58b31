// What code that runs in a Child can tell its parent, and ask of it. Outside a child, send() and
// exec() must not be called, and the rest does nothing.
#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "phi/core/codec.h"

namespace phi::isolate {

bool in_child();

void send_bytes(std::string_view message);
template <class Message>
void send(const Message& message) {
  send_bytes(to_bytes(message));
}

// Shows that the child makes progress, and so is not hung. Each step of a simulator does so too.
void heartbeat();
// Until a simulator begins its next run, a wait is no hang and a death is not the protocol's fault.
void leave_protocol_code();
// The opposite, for work that calls the protocol without a simulator.
void enter_protocol_code();

// The memory that the child holds now is not the protocol's, should memory run out in a later run.
void mark_memory();

// For Child::counters(). They cost one store each, and outlive the child.
void set_run_count(std::uint64_t runs);
void set_step_count(std::uint64_t steps);
void set_state_count(std::uint64_t states);

// Whether the parent has called Child::request_stop().
bool stop_requested();

// Replaces the child's program by another, which must call attach_to_parent().
[[noreturn]] void exec(const std::filesystem::path& program,
                       const std::vector<std::string>& arguments);
// False if this program was not started by exec().
bool attach_to_parent();

}  // namespace phi::isolate
