#include "fuzz/isolate/scheduling.h"

#include <fmt/format.h>
#include <linux/futex.h>
#include <sys/syscall.h>

#include <array>
#include <ctime>
#include <filesystem>
#include <fstream>
#include <string>
#include <system_error>

namespace phi::isolate {
namespace {

char state_of(const std::filesystem::path& thread) {
  std::string stat;
  std::getline(std::ifstream(thread / "stat"), stat);
  const std::size_t end_of_name = stat.rfind(") ");
  return end_of_name == std::string::npos ? '?' : stat[end_of_name + 2];
}

// Locks, condition variables and futures all wait in this way. False where the kernel does not say.
bool waits_only_for_a_thread(const std::filesystem::path& thread) {
  std::ifstream call(thread / "syscall");
  long number = -1;
  std::array<std::uint64_t, 4> arguments{};
  call >> number >> std::hex;
  for (std::uint64_t& argument : arguments) call >> argument;
  const auto [word, operation, value, timeout] = arguments;
  const int command = static_cast<int>(operation) & FUTEX_CMD_MASK;
  if (!call || number != SYS_futex || timeout != 0 ||
      (command != FUTEX_WAIT && command != FUTEX_WAIT_BITSET)) {
    return false;
  }
  if ((operation & FUTEX_PRIVATE_FLAG) != 0) return true;
  // Another process can wake it only if the word is in memory that they share.
  std::ifstream maps(thread / "maps");
  std::uint64_t start = 0;
  std::uint64_t end = 0;
  std::string rights;
  std::string rest;
  while (std::getline((maps >> std::hex >> start).ignore() >> end >> rights, rest)) {
    if (start <= word && word < end) return rights.ends_with('p');
  }
  return false;
}

}  // namespace

double cpu_seconds(pid_t pid) {
  clockid_t clock{};
  timespec time{};
  if (clock_getcpuclockid(pid, &clock) == 0) clock_gettime(clock, &time);
  return static_cast<double>(time.tv_sec) + static_cast<double>(time.tv_nsec) * 1e-9;
}

Activity activity_of(pid_t pid) {
  const double cpu = cpu_seconds(pid);
  bool is_deadlocked = true;
  std::error_code error;
  std::filesystem::directory_iterator thread(fmt::format("/proc/{}/task", pid), error);
  for (; !error && thread != decltype(thread)(); thread.increment(error)) {
    const char state = state_of(thread->path());
    if (state == 'T' || state == 't') return Activity::kStopped;
    if (state != 'S') return Activity::kBusy;
    is_deadlocked = is_deadlocked && waits_only_for_a_thread(thread->path());
  }
  if (error) return Activity::kBusy;
  // The threads were read one by one, and meanwhile one may have woken another.
  return is_deadlocked && cpu_seconds(pid) == cpu ? Activity::kDeadlocked : Activity::kAsleep;
}

}  // namespace phi::isolate
