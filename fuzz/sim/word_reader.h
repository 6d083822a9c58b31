#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>

#include "phi/base/words.h"

namespace phi::sim {

// The parser adds the file and the line to it.
struct BadWord : std::runtime_error {
  using std::runtime_error::runtime_error;
};

// Reads one line of a trace word by word. Throws BadWord.
class WordReader {
 public:
  static constexpr std::string_view kBlanks = " \t\f\v";

  explicit WordReader(std::string_view line = {}) : rest_(line) {}

  // Empty at the end of the line.
  std::string_view next() {
    rest_.remove_prefix(std::min(rest_.find_first_not_of(kBlanks), rest_.size()));
    const std::string_view word = rest_.substr(0, rest_.find_first_of(kBlanks));
    rest_.remove_prefix(word.size());
    return word;
  }
  std::string_view take_rest() { return std::exchange(rest_, {}); }

  template <class Number>
  Number number(std::string_view what) {
    const std::string_view word = next();
    const std::optional<Number> value = base::parse_number<Number>(word);
    if (!value) expected(what, word);
    return *value;
  }

  // Nothing at the end of the line.
  std::optional<std::uint32_t> optional_number(std::string_view what, std::uint32_t lowest,
                                               std::uint32_t highest) {
    const std::string_view word = next();
    if (word.empty()) return std::nullopt;
    const auto value = base::parse_number<std::uint32_t>(word);
    if (value && *value >= lowest && *value <= highest) return value;
    expected(
        std::string(what) + ", from " + std::to_string(lowest) + " to " + std::to_string(highest),
        word);
  }

  [[noreturn]] static void expected(std::string_view what, std::string_view found) {
    throw BadWord("expected " + std::string(what) +
                  (found.empty() ? " at the end of the line" : ", not " + base::quote(found)));
  }

 private:
  std::string_view rest_;
};

}  // namespace phi::sim
