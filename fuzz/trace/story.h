// An event as lines of a story, the same in the command and in a test's message.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "phi/trace/explain.h"

namespace phi::trace {

enum class Tone : std::uint8_t { kFault, kOutput, kFaint };
// Marks text up, as with colour. Null leaves it plain.
using Markup = std::string (*)(Tone, std::string_view);

// "   5  p2 gets p1.1, ask"
std::string story_head(const Setting& setting, const ToldStep& event, Markup markup = nullptr);
// What goes on after the head: the effects, and a line for each that was logged or printed. Without
// `may_join`, it is empty or begins with a line end.
std::string story_tail(const Setting& setting, const ToldStep& event, bool may_join,
                       Markup markup = nullptr);
// Both, without a last line end.
std::string story_text(const Setting& setting, const ToldStep& event, Markup markup = nullptr);

// What a protocol printed as it died, set off in the same way. No line end comes first or last.
std::string last_words_text(std::string_view log);

}  // namespace phi::trace
