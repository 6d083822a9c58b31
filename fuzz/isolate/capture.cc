#include "fuzz/isolate/capture.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <iostream>

#include "fuzz/util/files.h"

namespace phi::isolate {
namespace {

constexpr off_t kMostCapturedBytes = 1 << 15;

// The streams of C++ have buffers of their own in a program that has called sync_with_stdio(false).
void flush_standard_streams() {
  std::cout.flush();
  std::clog.flush();
  std::fflush(stdout);
  std::fflush(stderr);
}

void point_standard_streams(const host::Descriptor& output, const host::Descriptor& error) {
  flush_standard_streams();
  dup2(output.get(), STDOUT_FILENO);
  dup2(error.get(), STDERR_FILENO);
}

}  // namespace

Capture::Capture()
    : memory_(memfd_create("printed", MFD_CLOEXEC)),
      output_(fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 3)),
      error_(fcntl(STDERR_FILENO, F_DUPFD_CLOEXEC, 3)) {
  if (memory_.get() < 0 || output_.get() < 0 || error_.get() < 0) {
    util::fail_to("capture", "what the protocol prints", errno);
  }
  resume();
}

void Capture::pause() { point_standard_streams(output_, error_); }

void Capture::resume() { point_standard_streams(memory_, memory_); }

std::string Capture::take() {
  flush_standard_streams();
  const off_t size = lseek(memory_.get(), 0, SEEK_CUR);
  if (size <= 0) return {};
  const off_t kept = std::min(size, kMostCapturedBytes);
  std::string text(static_cast<std::size_t>(kept), '\0');
  if (pread(memory_.get(), text.data(), text.size(), size - kept) != kept ||
      ftruncate(memory_.get(), 0) != 0 || lseek(memory_.get(), 0, SEEK_SET) != 0) {
    util::fail_to("read", "what the protocol printed", errno);
  }
  return kept < size ? "…" + text : text;
}

trace::Outcome explain_captured(const trace::Trace& trace, const trace::ToldStepListener& listener,
                                trace::States states) {
  Capture capture;
  if (!listener) return trace::replay(trace);
  const auto drop = [&](const trace::ToldStep&) { capture.take(); };
  const auto tell = [&](trace::ToldStep event) {
    event.printed = capture.take();
    capture.pause();
    listener(event);
    capture.resume();
  };
  return trace::replay(trace, trace::make_explainer(trace, drop, tell, states).get());
}

}  // namespace phi::isolate
