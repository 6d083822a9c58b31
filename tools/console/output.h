// What commands print: tables, colour and progress for people, or JSON alone.
#pragma once

#include <cstdint>
#include <nlohmann/json.hpp>
#include <string>
#include <string_view>
#include <vector>

namespace phi::cli {

using Json = nlohmann::ordered_json;

// From here on, standard output gets only what print_json prints; all else goes to standard error.
void use_json();
bool wants_json();
// One line. Bytes that are not UTF-8 are replaced.
void print_json(const Json& value);

// A line for people, unless JSON is wanted. Control characters but those of paint() are escaped.
void say(std::string_view line = {});
// Like say(), but flushed at once so that a kill cannot lose it. With --json it goes to standard
// error.
void announce(std::string_view line);
// "Warning: …", for say() or announce().
std::string warning_line(std::string_view sentence);
// "error: …" on standard error.
void print_error(std::string_view message);
// Throws if standard output could not be written.
void finish_output();

enum class Color : std::uint8_t { kRed, kGreen, kYellow, kDim, kBold };
// Plain unless standard output is a terminal and NO_COLOR is not set.
std::string paint(Color color, std::string_view text);
// How many columns the text takes on a terminal. The codes of paint() take none.
std::size_t columns_of(std::string_view text);

// Columns as wide as their widest cell. The first row is the heading.
void say_table(const std::vector<std::vector<std::string>>& rows);

// "1,234,567"
std::string with_commas(std::uint64_t number);
// "1 run", "2,000 runs"
std::string count_of(std::uint64_t number, std::string_view noun);

// A line on standard error: rewritten in place on a terminal, and elsewhere printed every ten
// seconds. It may be called as often as one likes. say() and print_error() clear it.
void show_progress(std::string_view line);
void clear_progress();

// After this, the first SIGINT or SIGTERM only makes interrupted() true; the second kills.
void catch_interrupts();
bool interrupted();

// The same while it lives, for a part of a command that then goes on as if nothing had come.
class CatchInterrupts {
 public:
  CatchInterrupts() { catch_interrupts(); }
  CatchInterrupts(const CatchInterrupts&) = delete;
  CatchInterrupts& operator=(const CatchInterrupts&) = delete;
  ~CatchInterrupts();
};

}  // namespace phi::cli
