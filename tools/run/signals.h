// The signals of a run: those that stop it, and those that it kills with.
#pragma once

#include <chrono>
#include <csignal>

namespace phi::run {

// Holds back the signals that matter, so that they are taken in turn. The children inherit that,
// and so leave a Ctrl-C to their parent.
class Signals {
 public:
  Signals();
  Signals(const Signals&) = delete;
  Signals& operator=(const Signals&) = delete;
  ~Signals();

  // Sleeps that long, under a second, or until a child ends. False if the user wants the run to
  // stop.
  bool nap(std::chrono::nanoseconds longest) const;

 private:
  sigset_t held_;
  sigset_t before_;
  void (*on_child_before_)(int);
};

// The kernel sends this process SIGKILL, so it lands on whichever instruction is running then.
void have_killed_in(std::chrono::nanoseconds delay);

}  // namespace phi::run
