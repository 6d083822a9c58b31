#include "phi/trace/length.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cstddef>
#include <fstream>
#include <system_error>
#include <utility>

#include "phi/sim/step_kind.h"
#include "phi/trace/trace.h"

namespace phi::trace {
namespace {

// No step is shorter than four bytes, so a smaller text needs no counting.
constexpr std::size_t kSurelyShortBytes = 4 * kMaxTraceSteps;
constexpr std::size_t kLongestWord = 32;

// Counts the lines that begin with the word of a step.
class StepCounter {
 public:
  explicit StepCounter(std::string file) : file_(std::move(file)) {}

  void take(std::string_view bytes) {
    for (const char c : bytes) {
      // Without these bytes, the words of UTF-16 and those after a byte-order mark are ASCII.
      if (c == '\0' || static_cast<unsigned char>(c) >= 0x80) continue;
      if (c == '\r' || c == '\n') {
        if (c == '\r' || previous_ != '\r') end_line();
      } else if (!word_is_whole_) {
        const bool is_blank = c <= ' ';
        if (!is_blank && c != '#') word_ += c >= 'A' && c <= 'Z' ? static_cast<char>(c | ' ') : c;
        word_is_whole_ = is_blank ? !word_.empty() : c == '#' || word_.size() > kLongestWord;
      }
      previous_ = c;
    }
  }

  void end_line() {
    ++lines_;
    const auto has_word = [&](const sim::StepKind* kind) { return kind->facts.word == word_; };
    if (!word_.empty() && std::ranges::any_of(sim::step_kinds(), has_word) &&
        ++steps_ > kMaxTraceSteps) {
      throw TraceError(
          TraceError::Kind::kUnreadable, file_, lines_,
          fmt::format("the trace is longer than the limit of {} steps", kMaxTraceSteps));
    }
    word_.clear();
    word_is_whole_ = false;
  }

 private:
  std::string file_;
  std::string word_;
  bool word_is_whole_ = false;
  char previous_ = '\0';
  std::size_t lines_ = 0;
  std::size_t steps_ = 0;
};

}  // namespace

void refuse_if_too_long(std::string_view text, const std::string& file) {
  if (text.size() <= kSurelyShortBytes) return;
  StepCounter counter(file);
  counter.take(text);
  counter.end_line();
}

void refuse_if_too_long(const std::filesystem::path& file) {
  std::error_code error;
  const std::uintmax_t size = std::filesystem::file_size(file, error);
  if (error || size <= kSurelyShortBytes || size > kMaxTraceBytes) return;
  StepCounter counter(file);
  std::array<char, 1 << 14> buffer;
  for (std::ifstream in(file, std::ios::binary); in;) {
    in.read(buffer.data(), buffer.size());
    counter.take({buffer.data(), static_cast<std::size_t>(in.gcount())});
  }
  counter.end_line();
}

}  // namespace phi::trace
