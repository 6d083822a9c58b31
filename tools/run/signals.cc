#include "tools/run/signals.h"

#include <cerrno>
#include <ctime>
#include <system_error>

namespace phi::run {

Signals::Signals() {
  sigemptyset(&held_);
  for (const int number : {SIGINT, SIGTERM, SIGHUP}) {
    struct sigaction action{};
    sigaction(number, nullptr, &action);
    // A SIGHUP that is ignored, as under nohup, stays ignored.
    if (number != SIGHUP || action.sa_handler != SIG_IGN) sigaddset(&held_, number);
  }
  sigaddset(&held_, SIGCHLD);
  sigprocmask(SIG_BLOCK, &held_, &before_);
  // If it were ignored, the statuses of the children would be lost.
  on_child_before_ = std::signal(SIGCHLD, SIG_DFL);
}

Signals::~Signals() {
  std::signal(SIGCHLD, on_child_before_);
  sigprocmask(SIG_SETMASK, &before_, nullptr);
}

bool Signals::nap(std::chrono::nanoseconds longest) const {
  const timespec moment{0, longest.count()};
  const int number = sigtimedwait(&held_, nullptr, &moment);
  return number < 0 || number == SIGCHLD;
}

void have_killed_in(std::chrono::nanoseconds delay) {
  sigevent event{};
  event.sigev_notify = SIGEV_SIGNAL;
  event.sigev_signo = SIGKILL;
  timer_t timer{};
  const itimerspec when{{}, {delay.count() / std::nano::den, delay.count() % std::nano::den}};
  if (timer_create(CLOCK_MONOTONIC, &event, &timer) != 0 ||
      timer_settime(timer, 0, &when, nullptr) != 0) {
    throw std::system_error(errno, std::generic_category(), "cannot set the timer for a kill");
  }
}

}  // namespace phi::run
