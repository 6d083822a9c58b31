#include "tools/report/escape.h"

#include <fmt/format.h>

#include <algorithm>
#include <cstdint>

#include "phi/base/words.h"
#include "phi/core/utf8.h"

namespace phi::report {
namespace {

// C1 controls, line separators, overrides of direction, and what XML forbids.
bool is_wide_control(std::uint32_t code) {
  return (code >= 0x80 && code <= 0x9F) || (code >= 0x2028 && code <= 0x202E) ||
         (code >= 0x2066 && code <= 0x2069) || code == 0xFFFE || code == 0xFFFF;
}

std::string spell_out(std::string_view text, bool keep_layout) {
  std::string out;
  while (!text.empty()) {
    const auto [code, bytes] = detail::first_character(text);
    if (code == '\n' || code == '\t') {
      out += keep_layout ? text.substr(0, 1) : code == '\n' ? "\\n" : "\\t";
    } else if (code < 0x20 || code == 0x7F) {
      out += fmt::format("\\x{:02x}", static_cast<unsigned char>(text.front()));
    } else if (is_wide_control(code)) {
      out += fmt::format("\\u{:04x}", std::uint32_t{code});
    } else {
      out += text.substr(0, bytes);
    }
    text.remove_prefix(std::max<std::size_t>(bytes, 1));
  }
  return out;
}

}  // namespace

std::string legible(std::string_view text) { return spell_out(text, true); }

std::string one_line(std::string_view text) { return spell_out(text, false); }

std::string markup(std::string_view text) {
  std::string out;
  for (const char c : legible(text)) {
    if (c == '<') {
      out += "&lt;";
    } else if (c == '>') {
      out += "&gt;";
    } else if (c == '&') {
      out += "&amp;";
    } else if (c == '"' || c == '\'' || c == '\n' || c == '\t') {
      // An XML attribute would turn a bare tab or newline into a space.
      out += fmt::format("&#{};", int{c});
    } else {
      out += c;
    }
  }
  return out;
}

std::string percent_encoded(std::string_view bytes, std::string_view kept) {
  std::string out;
  for (const char c : bytes) {
    const bool plain = (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9') ||
                       std::string_view("-._~/").find(c) != kept.npos || kept.find(c) != kept.npos;
    out += plain ? std::string(1, c) : fmt::format("%{:02X}", static_cast<unsigned char>(c));
  }
  return out;
}

std::string shorten(std::string_view text, std::size_t characters) {
  if (base::count_characters(text) <= characters) return std::string(text);
  return std::string(base::cut_text(text, std::max<std::size_t>(characters, 1) - 1)) + "…";
}

}  // namespace phi::report
