// Child processes that never outlive their parent, and memory to share with them.
#pragma once

#include <sys/types.h>

#include <cstddef>
#include <functional>
#include <memory>
#include <optional>

namespace phi::isolate {

// Zeroed memory, shared with the children that are started afterwards. Given an open file, it maps
// that instead, which another program can map too.
std::shared_ptr<std::byte> shared_memory(std::size_t bytes, int file = -1);

// Seconds on a clock that all processes share.
double now();

// The parent must have one thread. If it is killed, the kernel kills the child.
class Process {
 public:
  // Forks. The child exits with 0 when `work` returns, or says why and exits with 1 if it throws.
  explicit Process(const std::function<void()>& work);
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;
  // Kills the child, if it has not ended, and reaps it.
  ~Process();

  pid_t pid() const { return pid_; }
  void signal(int number) const;
  // The status that waitpid gives, once the child has ended.
  std::optional<int> status();
  int wait();

 private:
  std::optional<int> reap(int flags);

  pid_t pid_;
  std::optional<int> status_;
};

}  // namespace phi::isolate
