// Asking long work to end early with what it has, as after Ctrl-C.
#pragma once

#include <functional>

namespace phi::isolate {

// While this lives, should_stop() is true in this process whenever `condition` is. Only work that
// says so heeds it.
class StopWhen {
 public:
  explicit StopWhen(std::function<bool()> condition);
  StopWhen(const StopWhen&) = delete;
  StopWhen& operator=(const StopWhen&) = delete;
  ~StopWhen();
};

bool should_stop();

}  // namespace phi::isolate
