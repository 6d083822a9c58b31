#include "tools/console/output.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <stdexcept>
#include <utility>

#include "phi/base/words.h"

namespace phi::cli {
namespace {

using Clock = std::chrono::steady_clock;

constexpr std::array<std::string_view, 6> kColorCodes = {"\033[31m", "\033[32m", "\033[33m",
                                                         "\033[2m",  "\033[1m",  "\033[0m"};

std::FILE* json_stream = nullptr;
bool progress_shown = false;
volatile std::sig_atomic_t got_signal = 0;

bool is_terminal(int descriptor) {
  const char* term = std::getenv("TERM");
  return isatty(descriptor) != 0 && (term == nullptr || std::string_view(term) != "dumb");
}

bool uses_color() {
  static const bool kUsesColor = [] {
    const char* no_color = std::getenv("NO_COLOR");
    return is_terminal(STDOUT_FILENO) && (no_color == nullptr || *no_color == '\0');
  }();
  return kUsesColor && !wants_json();
}

// The length of the colour code that `text` starts with, or 0.
std::size_t color_code(std::string_view text) {
  if (text[0] != '\033' || !uses_color()) return 0;
  const auto* code = std::ranges::find_if(kColorCodes, [&](auto c) { return text.starts_with(c); });
  return code == kColorCodes.end() ? 0 : code->size();
}

// File names and values are users' text, and must not drive the terminal.
std::string tamed(std::string_view text) {
  std::string safe;
  while (!text.empty()) {
    const std::size_t code = color_code(text);
    const auto byte = static_cast<unsigned char>(text[0]);
    const bool is_control =
        code == 0 && ((byte < ' ' && byte != '\n' && byte != '\t') || byte == 0x7F);
    const std::size_t length = std::max<std::size_t>(code, 1);
    is_control ? safe.append(fmt::format("\\x{:02x}", byte)) : safe.append(text.substr(0, length));
    text.remove_prefix(length);
  }
  return safe;
}

void write_line(std::FILE* stream, std::string line) {
  clear_progress();
  line += '\n';
  std::fwrite(line.data(), 1, line.size(), stream);
}

}  // namespace

void use_json() {
  // Then even a protocol that prints cannot spoil the JSON.
  json_stream = fdopen(fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 0), "w");
  dup2(STDERR_FILENO, STDOUT_FILENO);
}

bool wants_json() { return json_stream != nullptr; }

void print_json(const Json& value) {
  std::FILE* stream = wants_json() ? json_stream : stdout;
  write_line(stream, value.dump(-1, ' ', false, Json::error_handler_t::replace));
  std::fflush(stream);
}

void say(std::string_view line) {
  if (!wants_json()) write_line(stdout, tamed(line));
}

void announce(std::string_view line) {
  write_line(wants_json() ? stderr : stdout, tamed(line));
  std::fflush(stdout);
}

std::string warning_line(std::string_view sentence) {
  return fmt::format("{}: {}.", paint(Color::kYellow, "Warning"), sentence);
}

void print_error(std::string_view message) {
  std::fflush(stdout);
  write_line(stderr, "error: " + tamed(message));
}

void finish_output() {
  clear_progress();
  std::FILE* stream = wants_json() ? json_stream : stdout;
  if (std::fflush(stream) != 0 || std::ferror(stream) != 0) {
    throw std::runtime_error("cannot write to standard output");
  }
}

std::string paint(Color color, std::string_view text) {
  if (!uses_color() || text.empty()) return std::string(text);
  return fmt::format("{}{}{}", kColorCodes.at(static_cast<std::size_t>(color)), text,
                     kColorCodes.back());
}

std::size_t columns_of(std::string_view text) {
  std::size_t columns = base::count_characters(text);
  for (std::size_t i = 0; i < text.size(); ++i) columns -= color_code(text.substr(i));
  return columns;
}

void say_table(const std::vector<std::vector<std::string>>& rows) {
  std::vector<std::size_t> widths;
  for (const auto& row : rows) {
    widths.resize(std::max(widths.size(), row.size()));
    for (std::size_t i = 0; i < row.size(); ++i)
      widths[i] = std::max(widths[i], columns_of(row[i]));
  }
  for (const auto& row : rows) {
    std::string line;
    for (std::size_t i = 0; i < row.size(); ++i) {
      line += row[i] + std::string(widths[i] - columns_of(row[i]) + 2, ' ');
    }
    line.erase(line.find_last_not_of(' ') + 1);
    say(&row == rows.data() ? paint(Color::kBold, line) : line);
  }
}

std::string with_commas(std::uint64_t number) {
  std::string digits = std::to_string(number);
  for (std::size_t end = digits.size(); end > 3; end -= 3) digits.insert(end - 3, ",");
  return digits;
}

std::string count_of(std::uint64_t number, std::string_view noun) {
  return fmt::format("{} {}{}", with_commas(number), noun, number == 1 ? "" : "s");
}

void show_progress(std::string_view line) {
  static const bool kInPlace = is_terminal(STDERR_FILENO);
  static Clock::time_point last = Clock::now();
  if (Clock::now() - last < std::chrono::milliseconds(kInPlace ? 100 : 10'000)) return;
  last = Clock::now();
  std::fflush(stdout);
  std::string text = tamed(line);
  if (!kInPlace) {
    write_line(stderr, text);
    return;
  }
  // A line that wraps could not be rewritten.
  winsize size{};
  if (ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 1) {
    text.resize(base::cut_text(text, size.ws_col - 1U).size());
  }
  fmt::print(stderr, "\r{}\033[K", text);
  progress_shown = true;
}

void clear_progress() {
  if (std::exchange(progress_shown, false)) fmt::print(stderr, "\r\033[K");
}

void catch_interrupts() {
  struct sigaction action{};
  action.sa_handler = [](int) { got_signal = 1; };
  action.sa_flags = static_cast<int>(SA_RESETHAND | SA_RESTART);
  sigaction(SIGINT, &action, nullptr);
  sigaction(SIGTERM, &action, nullptr);
}

bool interrupted() { return got_signal != 0; }

CatchInterrupts::~CatchInterrupts() {
  std::signal(SIGINT, SIG_DFL);
  std::signal(SIGTERM, SIG_DFL);
  got_signal = 0;
}

}  // namespace phi::cli
