#include "fuzz/isolate/child.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <cstdio>
#include <cstring>
#include <system_error>
#include <tuple>

#include "fuzz/isolate/channel.h"
#include "fuzz/isolate/in_child.h"
#include "fuzz/isolate/scheduling.h"
#include "fuzz/isolate/stop.h"
#include "phi/sim/memory.h"

namespace phi::isolate {
namespace {

constexpr std::size_t kLogBytes = 1 << 15;
constexpr int kWaitMilliseconds = 20;
constexpr double kLongRun = 100'000;
// How long a step may sleep, in units of the CPU time that it may take: as a rule, in a deadlock
// (which a signal's handler could still end), and once nobody will wait any longer.
constexpr double kSleep = 20;
constexpr double kSleepInDeadlock = 0.5;
constexpr double kSleepAtStop = 5;

template <class Result>
Result checked(Result result, const char* action) {
  if (result < 0) throw std::system_error(errno, std::generic_category(), action);
  return result;
}

// The end to read, which does not block, and the end to write.
std::pair<host::Descriptor, host::Descriptor> make_pipe() {
  std::array<int, 2> ends{};
  checked(pipe2(ends.data(), O_CLOEXEC), "cannot make a pipe");
  fcntl(ends[0], F_SETFL, O_NONBLOCK);
  return {host::Descriptor(ends[0]), host::Descriptor(ends[1])};
}

// Reads what is there, up to a limit. False at the end of the pipe.
bool drain(const host::Descriptor& pipe, std::string& into) {
  std::array<char, 1 << 14> buffer;
  for (int reads = 0; reads < 64; ++reads) {
    const ssize_t count = read(pipe.get(), buffer.data(), buffer.size());
    if (count <= 0) return count < 0;
    into.append(buffer.data(), static_cast<std::size_t>(count));
  }
  return true;
}

void run_as_child(const std::function<void()>& work, const host::Descriptor& output) {
  // Ctrl-C is for the parent to act on.
  std::signal(SIGINT, SIG_IGN);
  const rlimit no_core{0, 0};
  setrlimit(RLIMIT_CORE, &no_core);
  dup2(output.get(), STDOUT_FILENO);
  dup2(output.get(), STDERR_FILENO);
  try {
    work();
  } catch (...) {
    exit_with_exception();
  }
  leave_protocol_code();
}

}  // namespace

Child::Child(const std::function<void()>& work, Listener listener, double hang_seconds)
    : listener_(std::move(listener)), hang_seconds_(hang_seconds) {
  // The memory is a file, so that it can be passed through exec().
  host::Descriptor memory(checked(memfd_create("phi", MFD_CLOEXEC), "cannot share memory"));
  checked(ftruncate(memory.get(), sizeof(Shared)), "cannot share memory");
  shared_ = map_shared(memory);
  host::Descriptor messages_out;
  host::Descriptor output_out;
  std::tie(messages_, messages_out) = make_pipe();
  std::tie(output_, output_out) = make_pipe();
  // Not every stream, since that would wait for a thread that is reading one.
  std::fflush(stdout);
  std::fflush(stderr);
  process_.emplace([&] {
    attach(std::move(messages_out), std::move(memory), shared_);
    run_as_child(work, output_out);
  });
  looked_at_ = now();
}

void Child::wait_for_any(std::span<const Child* const> children) {
  // A child that waits for its own children is not hung: it watches them.
  heartbeat();
  std::vector<pollfd> pipes;
  for (const Child* child : children) {
    if (!child->process_) continue;
    pipes.push_back({child->messages_.get(), POLLIN, 0});
    pipes.push_back({child->output_.get(), POLLIN, 0});
  }
  ::poll(pipes.data(), pipes.size(), kWaitMilliseconds);
}

bool Child::poll() {
  if (!process_) return false;
  if (!read_pipes()) {
    const int status = process_->wait();
    process_.reset();
    drain(output_, log_);
    if (heartbeats_ != shared_->recorder.heartbeats()) mapped_in_step_ = 0;
    death_ = death_by_exit(ended(), status);
  } else if (hangs()) {
    kill();
    death_ = death_by_hang(ended());
  } else if (last_step_ && (*last_step_ != heartbeats_ || !shared_->recorder.running() ||
                            activity_of(process_->pid()) == Activity::kStopped)) {
    kill();
  }
  return process_.has_value();
}

std::optional<Death> Child::finish() {
  while (poll()) wait();
  if (death_) death_->throw_if_trouble();
  return death_;
}

void Child::wait() const { wait_for_any(std::array{this}); }

void Child::kill() {
  if (!process_) return;
  process_.reset();
  read_pipes();
}

void Child::kill_after_step() {
  if (!last_step_) last_step_ = shared_->recorder.heartbeats();
}

void Child::cut_short() {
  is_cut_short_ = true;
  poll();
  kill();
}

void Child::request_stop() { shared_->stop_requested = true; }

Counters Child::counters() const { return {shared_->runs, shared_->steps, shared_->states}; }

bool Child::read_pipes() {
  const bool open = drain(messages_, unread_);
  drain(output_, log_);
  if (log_.size() > kLogBytes) log_.erase(0, log_.size() - kLogBytes);
  std::string_view rest = unread_;
  FrameHeader header;
  while (rest.size() >= sizeof header) {
    std::memcpy(&header, rest.data(), sizeof header);
    if (rest.size() - sizeof header < header.size) break;
    const std::string_view bytes = rest.substr(sizeof header, header.size);
    if (header.kind == FrameHeader::Kind::kException) {
      exception_ = from_bytes<Exception>(bytes);
    } else if (listener_) {
      listener_(bytes);
    }
    rest.remove_prefix(sizeof header + header.size);
  }
  unread_.erase(0, unread_.size() - rest.size());
  return open;
}

bool Child::hangs() {
  const pid_t pid = process_->pid();
  const double cpu = cpu_seconds(pid);
  const double time = now();
  // Time in which this process did not look, being stopped or busy, does not count.
  const double passed = std::min(time - std::exchange(looked_at_, time), 2e-3 * kWaitMilliseconds);
  const sim::FlightRecorder& recorder = shared_->recorder;
  if (std::exchange(heartbeats_, recorder.heartbeats()) != heartbeats_ || !recorder.running()) {
    cpu_at_heartbeat_ = cpu;
    still_seconds_ = deadlocked_seconds_ = 0;
    mapped_in_step_ = 0;
    return false;
  }
  if (mapped_in_step_ == 0) {
    const std::uint64_t mapped = sim::memory_use(pid).mapped;
    // After a failed allocation the child unwinds, and looks as if its last step began with little.
    if (shared_->mapped_at_failure == 0) mapped_in_step_ = mapped;
  }
  const Activity activity = activity_of(pid);
  // To be stopped, or to wait for a core or a disk, is the machine's doing.
  if (activity == Activity::kAsleep || activity == Activity::kDeadlocked) still_seconds_ += passed;
  deadlocked_seconds_ = activity == Activity::kDeadlocked ? deadlocked_seconds_ + passed : 0;
  const double allowed = hang_seconds_ * (1 + static_cast<double>(recorder.count()) / kLongRun);
  const double unit = std::min(hang_seconds_, kHangSeconds);
  return cpu - cpu_at_heartbeat_ > allowed || deadlocked_seconds_ > kSleepInDeadlock * unit ||
         still_seconds_ > (is_cut_short_ || should_stop() ? kSleepAtStop : kSleep) * unit;
}

}  // namespace phi::isolate
