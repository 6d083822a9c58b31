#include "tools/console/story.h"

#include <fmt/format.h>

#include "phi/core/text.h"

namespace phi::cli {

std::string paint_tone(trace::Tone tone, std::string_view text) {
  if (tone == trace::Tone::kFault) return paint(Color::kYellow, text);
  return paint(tone == trace::Tone::kOutput ? Color::kBold : Color::kDim, text);
}

void say_last_words(std::string_view log) {
  if (!log.empty()) say(trace::last_words_text(log));
}

void say_violations(const trace::Outcome& outcome) {
  for (const sim::Violation& violation : outcome.violations) {
    say(fmt::format("{}: {}", paint(Color::kRed, "VIOLATED " + violation.property),
                    violation.detail));
  }
}

std::string ending_text(sim::Ending ending) {
  if (ending == sim::Ending::kAtRest) return "The run is at rest: nothing more can happen.";
  if (ending != sim::Ending::kOpen) return "The fair suffix has had all of its time.";
  return "The run is not at rest, so what must happen eventually is not judged.";
}

void begin_log(Json& report) {
  report["log"] = Json::array();
  report["printed"] = Json::array();
}

void add_log(Json& report, const trace::ToldStep& event) {
  const auto add = [&](const char* list, const std::string& text) {
    report[list].push_back(
        {{"step", event.index + 1}, {"process", to_text(event.step.process)}, {"text", text}});
  };
  for (const std::string& line : event.log) add("log", line);
  if (!event.printed.empty()) add("printed", event.printed);
}

void add_violations(Json& report, const trace::Outcome& outcome) {
  report["violated"] = Json::array();
  report["details"] = Json::object();
  for (const sim::Violation& violation : outcome.violations) {
    report["violated"].push_back(violation.property);
    report["details"][violation.property] = violation.detail;
  }
}

}  // namespace phi::cli
