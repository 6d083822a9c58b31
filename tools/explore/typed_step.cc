#include "tools/explore/typed_step.h"

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>

#include "phi/base/words.h"
#include "phi/sim/step_kind.h"

namespace phi::explore {

std::string typed_text(const model::Spec& spec, const sim::Step& step) {
  const std::string text = trace::step_text(spec, step);
  const bool has_input = step.kind == sim::Step::Kind::kStart && spec.traits.takes_input;
  return has_input ? fmt::format("{} {}", text, step.input()) : text;
}

bool is_step_word(std::string_view word) {
  return std::ranges::any_of(sim::step_kinds(),
                             [&](const sim::StepKind* kind) { return kind->facts.word == word; });
}

trace::Trace parse_typed_step(const trace::Trace& run, std::string_view line) {
  const auto parse = [](const trace::Trace& header, std::string_view step) {
    return trace::parse_trace(trace::header_text(header).append(step), "");
  };
  const std::vector<std::string_view> words = base::split(line, " \t");
  if (base::lower(words[0]) != "start" || words.size() != 3 ||
      !run.setting.spec->traits.takes_input) {
    return parse(run, line);
  }
  const auto input = base::parse_number<int>(words[2]);
  if (!input) throw std::invalid_argument("expected an input, not " + base::quote(words[2]));
  // The parser takes inputs from the header, and checks them there.
  const std::string start = fmt::format("start {}", words[1]);
  return parse({run.setting, {sim::Step::start(parse(run, start).steps[0].process, *input)}},
               start);
}

}  // namespace phi::explore
