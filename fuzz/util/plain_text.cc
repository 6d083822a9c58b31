#include "fuzz/util/plain_text.h"

#include <iconv.h>

#include <algorithm>
#include <cerrno>
#include <cstdint>
#include <system_error>

namespace phi::util {
namespace {

// A lone surrogate becomes U+FFFD, and an odd last byte is dropped.
std::string from_utf16(std::string bytes) {
  const bool little_endian = bytes[0] == '\xFF';
  iconv_t converter = iconv_open("UTF-8", little_endian ? "UTF-16LE" : "UTF-16BE");
  if (reinterpret_cast<std::intptr_t>(converter) == -1) {
    throw std::system_error(errno, std::generic_category(), "cannot convert UTF-16");
  }
  std::string text(bytes.size() / 2 * 3, '\0');
  char* in = bytes.data();
  char* out = text.data();
  std::size_t unread = bytes.size() / 2 * 2;
  std::size_t room = text.size();
  while (iconv(converter, &in, &unread, &out, &room) == static_cast<std::size_t>(-1)) {
    // It has stopped at a lone surrogate: replace that, and go on.
    std::copy_n(little_endian ? "\xFD\xFF" : "\xFF\xFD", 2, in);
  }
  iconv_close(converter);
  text.resize(text.size() - room);
  return text;
}

}  // namespace

std::string to_plain_text(std::string_view bytes) {
  std::string converted;
  if (bytes.starts_with("\xFF\xFE") || bytes.starts_with("\xFE\xFF")) {
    converted = from_utf16(std::string(bytes));
    bytes = converted;
  }
  std::string text;
  text.reserve(bytes.size());
  while (!bytes.empty()) {
    std::size_t taken = 1;
    if (bytes.starts_with("\xEF\xBB\xBF")) {
      taken = 3;
    } else if (bytes.starts_with("\xC2\xA0")) {
      text += ' ';
      taken = 2;
    } else if (bytes[0] == '\r') {
      text += '\n';
      taken = bytes.starts_with("\r\n") ? 2 : 1;
    } else {
      const auto may_change = [](char c) { return c == '\xEF' || c == '\xC2' || c == '\r'; };
      while (taken < bytes.size() && !may_change(bytes[taken])) ++taken;
      text += bytes.substr(0, taken);
    }
    bytes.remove_prefix(taken);
  }
  return text;
}

}  // namespace phi::util
