#include "fuzz/isolate/death.h"

#include <fmt/format.h>
#include <sys/wait.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <cstring>
#include <stdexcept>
#include <string_view>

#include "fuzz/isolate/channel.h"
#include "fuzz/isolate/trouble.h"
#include "phi/base/words.h"
#include "phi/core/text.h"
#include "phi/sim/memory.h"

namespace phi::isolate {
namespace {

// The signals that a program brings on itself. Any other was sent to it.
constexpr std::array kOwnSignals = {SIGABRT, SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGTRAP, SIGSYS};
// Far more than the history of a run takes for a step, on average.
constexpr std::uint64_t kMostBytesAStep = 64 << 10;

// The last line of the log that holds `mark`, from there on.
std::string line_with(std::string_view log, std::string_view mark) {
  const std::size_t at = log.rfind(mark);
  if (at == std::string_view::npos) return {};
  return std::string(log.substr(at, log.find('\n', at) - at));
}

std::string sanitizer_report(std::string_view log) {
  const std::string undefined = line_with(log, "runtime error: ");
  return undefined.empty() ? line_with(log, "AddressSanitizer: ") : undefined;
}

std::string how_it_ends(const EndedChild& ended, int status) {
  // An uncaught exception is described as the abort that it would be in any other program.
  const int signal = ended.exception ? SIGABRT : WIFSIGNALED(status) ? WTERMSIG(status) : 0;
  std::string how = signal != 0 ? fmt::format("dies ({})", strsignal(signal))
                                : fmt::format("exits with status {}", WEXITSTATUS(status));
  const std::string assertion = line_with(ended.log, "Assertion ");
  const std::vector<std::string_view> lines = base::split(ended.log, "\n");
  if (lines.empty()) return how;
  return fmt::format("{}: {}", how, assertion.empty() ? lines.back() : assertion);
}

bool ran_out_of_memory(const EndedChild& ended) {
  if (ended.exception) return ended.exception->kind == Exception::Kind::kMemory;
  constexpr std::array kLastWords = {"an instance of 'std::bad_alloc'", "Sanitizer: out-of-memory",
                                     "Sanitizer: out of memory", "Sanitizer failed to allocate"};
  return std::ranges::any_of(
      kLastWords, [&](const char* words) { return ended.log.find(words) != std::string::npos; });
}

// Whether a few steps took most of the memory that the child had at its end. A long run, or a
// search that remembers much, takes it little by little.
bool protocol_took_the_memory(const EndedChild& ended) {
  const Shared& shared = ended.shared;
  const auto took_it_since = [&](std::uint64_t mapped, std::uint64_t steps) {
    const std::uint64_t allowed = std::max({sim::kStepBytes, mapped, steps * kMostBytesAStep});
    return mapped > 0 && shared.mapped_at_failure > mapped + allowed;
  };
  return shared.recorder.running() &&
         (took_it_since(ended.mapped_in_last_step, 1) ||
          took_it_since(shared.mapped_at_mark,
                        shared.recorder.heartbeats() - shared.heartbeats_at_mark));
}

Death from_outside(const EndedChild& ended, const std::string& cause) {
  return {Death::Blame::kOutside, {{}, cause, {}, 0}, {}, ended.exception, ended.log};
}

Death from_inside(const EndedChild& ended, std::string_view property, const std::string& detail) {
  const sim::FlightRecorder& recorder = ended.shared.recorder;
  Death death{recorder.running() ? Death::Blame::kProtocol : Death::Blame::kPhi,
              {std::string(property), "the protocol " + detail, {}, recorder.count()},
              recorder.steps(),
              ended.exception,
              ended.log};
  if (!death.steps.empty()) {
    const ProcessId p = death.steps.back().process;
    death.violation.detail = to_text(p) + " " + detail;
    death.violation.culprits = {p};
  }
  return death;
}

}  // namespace

void Death::throw_if_trouble() const {
  if (blame == Blame::kOutside) throw Trouble(violation.detail);
}

void Death::rethrow() const {
  throw_if_trouble();
  if (exception) throw std::runtime_error(exception->what);
}

std::optional<Death> death_by_exit(const EndedChild& ended, int status) {
  const std::optional<Exception>& exception = ended.exception;
  if (WIFSIGNALED(status) && std::ranges::count(kOwnSignals, WTERMSIG(status)) == 0) {
    return from_outside(
        ended,
        fmt::format(
            "a child process was killed from outside (SIG{}){}",
            sigabbrev_np(WTERMSIG(status)) != nullptr ? sigabbrev_np(WTERMSIG(status)) : "RT",
            WTERMSIG(status) == SIGKILL ? ", as the kernel does when memory runs out" : ""));
  }
  if (ended.shared.starting_program) {
    const std::string reason = line_with(ended.log, "ERROR: ");
    return from_outside(ended, "the instrumented worker cannot start: " +
                                   (reason.empty() ? "it " + how_it_ends(ended, status) : reason));
  }
  if (status == 0 && !ended.shared.recorder.running()) return std::nullopt;
  if (ran_out_of_memory(ended)) {
    if (!protocol_took_the_memory(ended)) return from_outside(ended, kOutOfMemory);
    return from_inside(ended, model::kAbort, "allocates until memory runs out");
  }
  if (exception && exception->kind != Exception::Kind::kOther) {
    return from_outside(ended, exception->what);
  }
  if (const std::string report = sanitizer_report(ended.log); !report.empty()) {
    return from_inside(ended, model::kSanitizer, "trips a sanitizer: " + report);
  }
  return from_inside(ended, model::kAbort, how_it_ends(ended, status));
}

Death death_by_hang(const EndedChild& ended) {
  return from_inside(ended, model::kHang, "does not return from this step");
}

}  // namespace phi::isolate
