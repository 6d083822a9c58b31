#include "fuzz/isolate/guest.h"

#include <stdio_ext.h>
#include <unistd.h>

#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <iterator>
#include <optional>
#include <stdexcept>

#include "fuzz/isolate/child.h"
#include "fuzz/isolate/in_child.h"

namespace phi::isolate {
namespace {

void drop_inherited_handlers() {
  // The host's handlers could hide a death, or reap the children that tell of it.
  for (int signal = 1; signal < NSIG; ++signal) {
    if (signal != SIGINT) std::signal(signal, SIG_DFL);
  }
  sigset_t none;
  sigemptyset(&none);
  sigprocmask(SIG_SETMASK, &none, nullptr);
  // Another thread may have printed since the flush before the fork.
  __fpurge(stdout);
  // A protocol that calls exit() must not write the host's buffers out a second time, or run
  // destructors that wait for threads which are not here.
  on_exit(
      [](int status, void*) {
        std::fflush(stdout);
        _exit(status);
      },
      nullptr);
}

}  // namespace

std::string run_in_clean_child(const std::function<std::string()>& work) {
  std::optional<std::string> result;
  Child child(
      [&] {
        drop_inherited_handlers();
        send_bytes(work());
      },
      [&](std::string_view bytes) { result = bytes; });
  // Not until the pipe ends: a child that another thread forked meanwhile may hold it open.
  while (child.poll() && !result) child.wait();
  if (result) return *result;
  if (!child.death()) throw std::runtime_error("a child process ended without a result");
  child.death()->rethrow();
  throw std::runtime_error(child.death()->violation.detail);
}

std::size_t count_threads() {
  const std::filesystem::directory_iterator threads("/proc/self/task");
  return static_cast<std::size_t>(std::distance(begin(threads), end(threads)));
}

}  // namespace phi::isolate
