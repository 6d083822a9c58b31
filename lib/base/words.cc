#include "phi/base/words.h"

#include <algorithm>

#include "phi/core/text.h"
#include "phi/core/utf8.h"

namespace phi::base {
namespace {

// A stray byte counts as a character.
std::size_t first_length(std::string_view text) {
  return std::max<std::size_t>(detail::first_character(text).bytes, 1);
}

}  // namespace

std::vector<std::string_view> split(std::string_view text, std::string_view separators) {
  std::vector<std::string_view> words;
  std::size_t begin = text.find_first_not_of(separators);
  while (begin != std::string_view::npos) {
    const std::size_t end = text.find_first_of(separators, begin);
    words.push_back(text.substr(begin, end - begin));
    begin = text.find_first_not_of(separators, end);
  }
  return words;
}

std::string join(const std::vector<std::string>& words, std::string_view separator) {
  std::string text;
  for (const std::string& word : words) {
    if (&word != words.data()) text += separator;
    text += word;
  }
  return text;
}

std::size_t count_characters(std::string_view text) {
  std::size_t count = 0;
  for (; !text.empty(); ++count) text.remove_prefix(first_length(text));
  return count;
}

std::string_view cut_text(std::string_view text, std::size_t max_characters,
                          std::size_t max_bytes) {
  std::size_t end = 0;
  for (std::size_t count = 0; count < max_characters && end < text.size(); ++count) {
    const std::size_t next = end + first_length(text.substr(end));
    if (next > max_bytes) break;
    end = next;
  }
  return text.substr(0, end);
}

std::string lower(std::string_view text) {
  std::string lowered(text);
  for (char& c : lowered) {
    if (c >= 'A' && c <= 'Z') c = static_cast<char>(c - 'A' + 'a');
  }
  return lowered;
}

std::string quote(std::string_view text) {
  constexpr std::size_t kLongest = 80;
  std::string quoted = to_text(text.substr(0, kLongest));
  quoted.front() = '\'';
  quoted.pop_back();
  return quoted + (text.size() > kLongest ? "…'" : "'");
}

std::string shell_word(std::string_view text) {
  constexpr std::string_view kPlain = "abcdefghijklmnopqrstuvwxyz0123456789_-+=.,/:@";
  if (!text.empty() && lower(text).find_first_not_of(kPlain) == std::string::npos) {
    return std::string(text);
  }
  std::string word = "'";
  for (const char c : text) word += c == '\'' ? std::string("'\\''") : std::string(1, c);
  return word + "'";
}

}  // namespace phi::base
