// Telling a run, the same way in every command.
#pragma once

#include <string>
#include <string_view>

#include "phi/trace/story.h"
#include "tools/console/output.h"

namespace phi::cli {

// A trace::Markup.
std::string paint_tone(trace::Tone tone, std::string_view text);

// What a protocol printed as it died, if anything.
void say_last_words(std::string_view log);
void say_violations(const trace::Outcome& outcome);
std::string ending_text(sim::Ending ending);

// Adds the lists "log" and "printed" to `report`, for add_log() to fill.
void begin_log(Json& report);
void add_log(Json& report, const trace::ToldStep& event);
// Adds "violated" and "details".
void add_violations(Json& report, const trace::Outcome& outcome);

}  // namespace phi::cli
