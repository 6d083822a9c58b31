#include "fuzz/isolate/process.h"

#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <chrono>
#include <csignal>
#include <cstdio>
#include <exception>
#include <system_error>

namespace phi::isolate {

std::shared_ptr<std::byte> shared_memory(std::size_t bytes, int file) {
  const int flags = file < 0 ? MAP_SHARED | MAP_ANONYMOUS : MAP_SHARED;
  void* start = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, flags, file, 0);
  if (start == MAP_FAILED) {
    throw std::system_error(errno, std::generic_category(),
                            "cannot map memory for a child process");
  }
  return {static_cast<std::byte*>(start), [bytes](std::byte* first) { munmap(first, bytes); }};
}

double now() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

Process::Process(const std::function<void()>& work) {
  const pid_t parent = getpid();
  pid_ = fork();
  if (pid_ < 0)
    throw std::system_error(errno, std::generic_category(), "cannot start a child process");
  if (pid_ > 0) return;
  // The parent may have died before the request took effect.
  if (prctl(PR_SET_PDEATHSIG, SIGKILL) != 0 || getppid() != parent) _exit(1);
  try {
    work();
  } catch (const std::exception& error) {
    std::fprintf(stderr, "process %d: %s\n", getpid(), error.what());
    _exit(1);
  }
  _exit(0);
}

Process::~Process() {
  signal(SIGKILL);
  reap(0);
}

void Process::signal(int number) const {
  if (!status_) kill(pid_, number);
}

std::optional<int> Process::status() { return reap(WNOHANG); }

int Process::wait() { return *reap(0); }

std::optional<int> Process::reap(int flags) {
  while (!status_) {
    int status = 0;
    const pid_t found = waitpid(pid_, &status, flags);
    if (found == 0) break;
    if (found > 0) {
      status_ = status;
    } else if (errno != EINTR) {
      status_ = W_EXITCODE(1, 0);
    }
  }
  return status_;
}

}  // namespace phi::isolate
