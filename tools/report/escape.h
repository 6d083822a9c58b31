// Keeping text text. File names and a protocol's values may hold any bytes.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace phi::report {

// Well-formed UTF-8 that XML allows. Stray bytes and control characters, but for tab and newline,
// are spelt out: \xff, \u2028.
std::string legible(std::string_view text);
// The same with tab and newline spelt out too.
std::string one_line(std::string_view text);

// Legible text for the content of an HTML or SVG element, or for an attribute.
std::string markup(std::string_view text);

// For a URI. Letters, digits, "-._~/" and the characters of `kept` stay as they are.
std::string percent_encoded(std::string_view bytes, std::string_view kept = {});

// At most that many characters of well-formed UTF-8, of which the last is … if some are missing.
std::string shorten(std::string_view text, std::size_t characters);

}  // namespace phi::report
