// The call stack of a child at the signal that kills it.
#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <vector>

namespace phi::isolate {

struct Frame {
  // The path of the program or of a shared library.
  std::string module;
  std::string function = {};
  // Empty without debug information.
  std::string file = {};
  int line = 0;
};

// Make it before the child. A child is a copy of its parent, so the addresses mean the same in
// both.
class Backtrace {
 public:
  Backtrace();

  // In the child.
  void record_at_death();
  // In the parent: a line for each of the protocol's frames, innermost first, or nothing if none
  // was recorded.
  std::string text() const;

  // symbols.cc sets this. An inlined function is a frame of its own.
  static inline std::vector<Frame> (*symbolize)(std::span<const std::uintptr_t>) = nullptr;

  struct Stack {
    int depth;
    std::array<void*, 64> frames;
  };

 private:
  std::shared_ptr<Stack> stack_;
};

}  // namespace phi::isolate
