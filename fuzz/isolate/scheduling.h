// What the kernel says of another process. For this folder only.
#pragma once

#include <sys/types.h>

#include <cstdint>

namespace phi::isolate {

double cpu_seconds(pid_t pid);

enum class Activity : std::uint8_t {
  kBusy,        // a thread runs, or waits for a core or a disk
  kStopped,     // by a signal or a debugger
  kAsleep,      // every thread waits for something
  kDeadlocked,  // every thread waits, without a timeout, for what only another of them could do
};

Activity activity_of(pid_t pid);

}  // namespace phi::isolate
