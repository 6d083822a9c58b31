#include "phi/trace/story.h"

#include <fmt/format.h>

#include <algorithm>

#include "phi/core/text.h"

namespace phi::trace {
namespace {

constexpr std::size_t kStoryWidth = 90;
constexpr std::string_view kStoryIndent = "\n        ";

std::string in_tone(Markup markup, Tone tone, const std::string& text) {
  return markup == nullptr ? text : markup(tone, text);
}

// Each line gets the mark, so that no text of a user's can pass for a step.
std::string set_off(std::string_view mark, std::string_view text) {
  std::string lines;
  do {
    std::string_view line = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(line.size() + 1, text.size()));
    if (line.ends_with('\r')) line.remove_suffix(1);
    lines += fmt::format("{}{}{}{}", kStoryIndent, mark, line.empty() ? "" : " ", line);
  } while (!text.empty());
  return lines;
}

}  // namespace

std::string story_head(const Setting& setting, const ToldStep& event, Markup markup) {
  const std::string cause = cause_text(setting, event);
  return fmt::format("{:>4}  {}", event.index + 1,
                     event.step.is_event() ? cause : in_tone(markup, Tone::kFault, cause));
}

std::string story_tail(const Setting& setting, const ToldStep& event, bool may_join,
                       Markup markup) {
  std::string text;
  if (const std::string effect = effect_text(setting, event); !effect.empty()) {
    const bool outputs =
        std::ranges::any_of(event.effects, [](const auto& each) { return each.number == 0; });
    const bool joins = may_join && cause_text(setting, event).size() + effect.size() <= kStoryWidth;
    text = fmt::format("{}→ {}", joins ? " " : kStoryIndent,
                       outputs                 ? in_tone(markup, Tone::kOutput, effect)
                       : event.effects.empty() ? in_tone(markup, Tone::kFaint, effect)
                                               : effect);
  }
  for (const std::string& line : event.log) text += set_off("log:", line);
  if (!event.printed.empty()) text += set_off("|", event.printed);
  if (!event.state.empty() && event.step.subject() != sim::Subject::kRun && event.state != "died") {
    text += kStoryIndent;
    text += in_tone(markup, Tone::kFaint, to_text(event.step.process) + ": " + event.state);
  }
  return text;
}

std::string story_text(const Setting& setting, const ToldStep& event, Markup markup) {
  return story_head(setting, event, markup) + story_tail(setting, event, true, markup);
}

std::string last_words_text(std::string_view log) { return set_off("|", log).substr(1); }

}  // namespace phi::trace
