#include "fuzz/isolate/backtrace.h"

#include <execinfo.h>
#include <fmt/format.h>

#include <algorithm>
#include <csignal>
#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "fuzz/isolate/process.h"

namespace phi::isolate {
namespace {

constexpr std::size_t kMostFramesShown = 24;

Backtrace::Stack* stack_at_death = nullptr;

void record_stack(int signal) {
  Backtrace::Stack& stack = *stack_at_death;
  stack.depth = backtrace(stack.frames.data(), static_cast<int>(stack.frames.size()));
  raise(signal);
}

std::string frame_text(const Frame& frame) {
  std::string_view file = frame.file;
  // Bazel compiles in a folder of this name, which stands for the workspace.
  for (const std::string_view start : {"/proc/self/cwd/", "./"}) {
    if (file.starts_with(start)) file.remove_prefix(start.size());
  }
  if (file.empty()) return frame.function == "??" ? "in " + frame.module : frame.function;
  return fmt::format("{} at {}{}", frame.function, file,
                     frame.line == 0 ? "" : ":" + std::to_string(frame.line));
}

// From the frame that got the signal outwards, less the standard libraries' way to abort().
std::vector<std::string> frames_of(const Backtrace::Stack& stack) {
  std::vector<std::uintptr_t> addresses;
  // The first two are record_stack() and the return from a signal.
  for (int i = 2; i < stack.depth; ++i) {
    // A caller's address is that after its call, which may be on the next line.
    const auto address = reinterpret_cast<std::uintptr_t>(stack.frames[static_cast<unsigned>(i)]);
    addresses.push_back(address - (i == 2 ? 0 : 1));
  }
  std::vector<std::string> texts;
  if (addresses.empty() || Backtrace::symbolize == nullptr) return texts;
  for (const Frame& frame : Backtrace::symbolize(addresses)) {
    const bool is_standard = frame.module.find("/libc.so") != std::string::npos ||
                             frame.module.find("/libstdc++.so") != std::string::npos;
    if (!is_standard || !texts.empty()) texts.push_back(frame_text(frame));
  }
  return texts;
}

// The simulator calls properties and constructors through a std::function.
bool is_invocation(const std::string& frame) {
  constexpr std::array kMarks = {"_Function_handler", "std::invoke", "std::__invoke",
                                 "phi::Protocol<"};
  return std::ranges::any_of(kMarks,
                             [&](const char* mark) { return frame.find(mark) != frame.npos; });
}

bool is_simulators_frame(const std::string& frame) {
  constexpr std::array kStarts = {"void phi::core::dispatch<", "phi::model::TypedNode<",
                                  "phi::sim::Monitor::", "phi::sim::Simulator::"};
  return std::ranges::any_of(kStarts, [&](const char* start) { return frame.starts_with(start); });
}

}  // namespace

Backtrace::Backtrace()
    : stack_(std::reinterpret_pointer_cast<Stack>(shared_memory(sizeof(Stack)))) {}

void Backtrace::record_at_death() {
  stack_at_death = stack_.get();
  // The first call loads the unwinder, which is not safe within a signal's handler.
  backtrace(stack_->frames.data(), 1);
  // The death may be that the stack is full.
  static std::array<char, 1 << 16> spare_stack;
  const stack_t spare{spare_stack.data(), 0, spare_stack.size()};
  sigaltstack(&spare, nullptr);
  struct sigaction action{};
  action.sa_handler = record_stack;
  action.sa_flags = static_cast<int>(SA_ONSTACK | SA_RESETHAND);
  for (const int signal : {SIGABRT, SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGTRAP}) {
    sigaction(signal, &action, nullptr);
  }
}

std::string Backtrace::text() const {
  std::vector<std::string> frames = frames_of(*stack_);
  if (frames.empty()) return {};
  // Without debug information, a handler that is inlined goes by the name of its caller.
  frames.erase(std::find_if(frames.begin() + (is_simulators_frame(frames[0]) ? 1 : 0), frames.end(),
                            is_simulators_frame),
               frames.end());
  while (frames.size() > 1 && is_invocation(frames.back())) {
    frames.pop_back();
  }
  std::string text = "Backtrace:\n";
  for (std::size_t i = 0; i < std::min(frames.size(), kMostFramesShown); ++i) {
    text += fmt::format("  #{} {}\n", i, frames[i]);
  }
  return frames.size() > kMostFramesShown ? text + "  …\n" : text;
}

}  // namespace phi::isolate
