#include "fuzz/isolate/in_child.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <new>
#include <system_error>
#include <utility>

#include "fuzz/isolate/channel.h"
#include "fuzz/isolate/death.h"
#include "fuzz/isolate/process.h"
#include "fuzz/isolate/trouble.h"
#include "phi/base/words.h"
#include "phi/sim/memory.h"

namespace phi::isolate {
namespace {

// Passes the channel's two descriptors through exec().
constexpr const char* kParentVariable = "PHI_PARENT";

struct Parent {
  host::Descriptor messages;
  host::Descriptor memory;
  std::shared_ptr<Shared> shared;
};

// Null outside a child. It outlives all destructors, since those may still run a simulator.
Parent* parent = nullptr;

// By the time that the exception is caught, unwinding has freed what the run held.
void note_failed_allocation() {
  parent->shared->mapped_at_failure = sim::memory_use(getpid()).mapped;
  throw std::bad_alloc();
}

Exception::Kind current_exception_kind() {
  try {
    throw;
  } catch (const std::system_error&) {
    return Exception::Kind::kSystem;
  } catch (const std::bad_alloc&) {
    return Exception::Kind::kMemory;
  } catch (const Trouble&) {
    return Exception::Kind::kTrouble;
  } catch (...) {
    return Exception::Kind::kOther;
  }
}

}  // namespace

std::shared_ptr<Shared> map_shared(const host::Descriptor& memory) {
  return std::reinterpret_pointer_cast<Shared>(shared_memory(sizeof(Shared), memory.get()));
}

void attach(host::Descriptor messages, host::Descriptor memory, std::shared_ptr<Shared> shared) {
  // The child of a child must not keep its grandparent's pipe open.
  delete parent;
  parent = new Parent{std::move(messages), std::move(memory), std::move(shared)};
  sim::FlightRecorder::installed() = &parent->shared->recorder;
  parent->shared->starting_program = false;
  mark_memory();
  std::set_new_handler(note_failed_allocation);
}

void send_frame(FrameHeader::Kind kind, std::string_view bytes) {
  const FrameHeader header{kind, bytes.size()};
  std::string frame(reinterpret_cast<const char*>(&header), sizeof header);
  // If the write fails, the parent is gone and the work is for nobody.
  if (!parent->messages.write_all(frame.append(bytes))) _exit(0);
}

void exit_with_exception() {
  const Exception exception{sim::current_exception_text(), current_exception_kind()};
  fmt::print(stderr, "{}\n", exception.what);
  send_frame(FrameHeader::Kind::kException, to_bytes(exception));
  _exit(1);
}

bool in_child() { return parent != nullptr; }

void send_bytes(std::string_view message) { send_frame(FrameHeader::Kind::kMessage, message); }

void heartbeat() {
  if (in_child()) parent->shared->recorder.heartbeat();
}

void leave_protocol_code() {
  if (in_child()) parent->shared->recorder.end_run();
}

void enter_protocol_code() {
  if (in_child()) parent->shared->recorder.begin_run();
}

void mark_memory() {
  if (!in_child()) return;
  parent->shared->mapped_at_mark = sim::memory_use(getpid()).mapped;
  parent->shared->mapped_at_failure = 0;
  parent->shared->heartbeats_at_mark = parent->shared->recorder.heartbeats();
}

void set_run_count(std::uint64_t runs) {
  if (in_child()) parent->shared->runs.store(runs, std::memory_order_relaxed);
}

void set_step_count(std::uint64_t steps) {
  if (in_child()) parent->shared->steps.store(steps, std::memory_order_relaxed);
}

void set_state_count(std::uint64_t states) {
  if (in_child()) parent->shared->states.store(states, std::memory_order_relaxed);
}

bool stop_requested() { return in_child() && parent->shared->stop_requested; }

void exec(const std::filesystem::path& program, const std::vector<std::string>& arguments) {
  // Unlike the originals, copies of the descriptors stay open in the new program.
  const std::string copies =
      fmt::format("{} {}", dup(parent->messages.get()), dup(parent->memory.get()));
  setenv(kParentVariable, copies.c_str(), 1);
  std::vector<char*> argv = {const_cast<char*>(program.c_str())};
  for (const std::string& argument : arguments) argv.push_back(const_cast<char*>(argument.c_str()));
  argv.push_back(nullptr);
  parent->shared->starting_program = true;
  execv(program.c_str(), argv.data());
  throw std::system_error(errno, std::generic_category(), program.string());
}

bool attach_to_parent() {
  const char* variable = std::getenv(kParentVariable);
  const auto words = base::split(variable == nullptr ? "" : variable, " ");
  if (words.size() != 2) return false;
  host::Descriptor messages(base::parse_number<int>(words[0]).value_or(-1));
  const host::Descriptor memory(base::parse_number<int>(words[1]).value_or(-1));
  fcntl(messages.get(), F_SETFD, FD_CLOEXEC);
  attach(std::move(messages), host::Descriptor(), map_shared(memory));
  unsetenv(kParentVariable);
  return true;
}

}  // namespace phi::isolate
