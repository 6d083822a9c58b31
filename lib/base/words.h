// Small helpers for reading what users type, and for quoting it back.
#pragma once

#include <charconv>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

namespace phi::base {

// The whole of `text` as a number of that type, if it is one.
template <class Number>
std::optional<Number> parse_number(std::string_view text) {
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  Number number{};
  const char* const end = text.data() + text.size();
  const auto [stop, error] = std::from_chars(text.data(), end, number);
  if (error != std::errc() || stop != end) return std::nullopt;
  return number;
}

// The runs of characters that are not among `separators`.
std::vector<std::string_view> split(std::string_view text, std::string_view separators);

std::string join(const std::vector<std::string>& words, std::string_view separator = ", ");

// Strings and whole numbers, one after another.
template <class... Parts>
std::string concat(const Parts&... parts) {
  std::string text;
  const auto append = [&]<class Part>(const Part& part) {
    if constexpr (std::is_integral_v<Part>) {
      text += std::to_string(part);
    } else {
      text += part;
    }
  };
  (append(parts), ...);
  return text;
}

// Counts the characters of UTF-8, and each stray byte as one.
std::size_t count_characters(std::string_view text);

// The longest start of `text` that has whole characters and is within both limits.
std::string_view cut_text(std::string_view text, std::size_t max_characters,
                          std::size_t max_bytes = std::string_view::npos);

// ASCII letters in lower case.
std::string lower(std::string_view text);

// For an error message: in quotes, cut short, and with nothing that a terminal would act on.
std::string quote(std::string_view text);

// `text` as one word of a shell command.
std::string shell_word(std::string_view text);

}  // namespace phi::base
