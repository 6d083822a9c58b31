// The trace: a run as plain text. Every engine writes it and every tool reads it. docs/traces.md
// gives the format.
#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "phi/model/setting.h"
#include "phi/sim/monitor.h"
#include "phi/sim/step.h"

namespace phi::trace {

inline constexpr std::size_t kMaxTraceBytes = std::size_t{256} << 20;
inline constexpr std::size_t kMaxTraceSteps = 10'000'000;
// Without its comment.
inline constexpr std::size_t kMaxLineBytes = 4096;
// Begins the comment in which a finding says how many steps it was written with.
inline constexpr std::string_view kLengthMark = "# Steps: ";

struct Trace {
  Setting setting;
  // Inputs are in the start steps.
  std::vector<sim::Step> steps;
  // What it shows, only a sanitizer sees.
  bool sanitized = false;

  // Where a trace was read from text: its file, and for each step the line and what the line says
  // that the message held, if anything; `held` ends with the last that says so. Otherwise empty.
  std::string file = {};
  std::vector<std::uint32_t> lines = {};
  std::vector<std::string> held = {};
  // What its `# Violates` lines say that it shows, in their order.
  std::vector<sim::Violation> expected = {};
  // How many fewer steps it has than its comment `# Steps:` says.
  std::size_t lost_steps = 0;

  // The line of a step, or its position if the trace was not read from text.
  std::size_t line(std::size_t index) const { return lines.empty() ? index + 1 : lines[index]; }
};

// Bad input. what() is "file:line: cause", or "file: cause" where no line is at fault.
class TraceError : public std::runtime_error {
 public:
  enum class Kind : std::uint8_t {
    kUnreadable,  // it is no trace, or names what does not exist
    kNotAllowed,  // a step cannot be taken
    kStale,       // a message does not hold what the trace says
  };

  TraceError(Kind kind, const std::string& file, std::size_t line, const std::string& cause);

  Kind kind() const { return kind_; }
  std::size_t line() const { return line_; }

 private:
  Kind kind_;
  std::size_t line_;
};

// These throw TraceError. They check the form; replay() checks that the steps can be taken.
Trace parse_trace(std::string_view text, const std::string& file);
Trace read_trace(const std::filesystem::path& file);

// Trace::expected, from a text that need not parse, or whose protocol is not linked in.
std::vector<sim::Violation> read_expectations(std::string_view text);

// The number in the comment `# Steps:` of such a text, or 0.
std::size_t read_length(std::string_view text);

// A step as its line, without what the message held: "deliver p1.2 to p3".
std::string step_text(const model::Spec& spec, const sim::Step& step);

// The lines before the first step.
std::string header_text(const Trace& trace);

// What a trace says that a message held, given the message's text: one well-formed line with no
// comment sign. Past `longest` bytes, a hash stands for the rest.
std::string held_text(std::string_view message_text, std::size_t longest = 160);

}  // namespace phi::trace
