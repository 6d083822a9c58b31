#include "tools/report/states.h"

#include <fmt/format.h>

#include <algorithm>
#include <string_view>

#include "phi/core/text.h"
#include "tools/report/diagram.h"
#include "tools/report/escape.h"

namespace phi::report {
namespace {

// The parts between commas, semicolons and a decision's dot, outside all brackets but those of
// Node{…}.
std::vector<std::string_view> fields_of(std::string_view state) {
  const std::size_t brace = state.find_first_of("{ ");
  const bool wrapped = brace != state.npos && brace > 0 && state[brace] == '{';
  std::vector<std::string_view> fields;
  std::size_t begin = wrapped ? brace + 1 : 0;
  int depth = 0;
  for (std::size_t i = begin; i <= state.size(); ++i) {
    const std::string_view rest = state.substr(i);
    const auto begins_with_one_of = [&](std::string_view characters) {
      return rest.substr(0, 1).find_first_of(characters) == 0;
    };
    const std::size_t separator = rest.starts_with(" · ")                            ? 4
                                  : rest.starts_with(", ") || rest.starts_with("; ") ? 2
                                  : wrapped && rest.starts_with('}')                 ? 1
                                                                                     : 0;
    if (rest.empty() || (depth == 0 && separator > 0)) {
      if (i > begin) fields.push_back(state.substr(begin, i - begin));
      begin = i + separator;
    } else if (begins_with_one_of("([{")) {
      ++depth;
    } else if (begins_with_one_of(")]}") && depth > 0) {
      --depth;
    }
  }
  return fields;
}

}  // namespace

States::States(const Setting& setting)
    : decides_(!setting.spec->traits.many_outputs), processes_(setting.processes) {}

void States::take(const trace::ToldStep& event) {
  if (!is_local(event)) return;
  Process& process = processes_[event.step.process];
  if (!process.state.starts_with("crashed")) process.before = process.state;
  for (const trace::ToldStep::Effect& effect : event.effects) {
    if (decides_ && effect.number == 0) process.decision = " · " + effect.text;
  }
  process.state = (event.state.empty() ? "running" : event.state) + process.decision;
}

std::string States::html(ProcessId p) const {
  if (processes_[p].state.empty()) return {};
  const std::string state = plain_line(processes_[p].state);
  const std::string before = plain_line(processes_[p].before);
  const std::vector<std::string_view> old = fields_of(before);
  const std::vector<std::string_view> fields = fields_of(state);
  std::string out;
  std::size_t done = 0;
  for (std::size_t i = 0; i < fields.size() && !old.empty(); ++i) {
    // Where fields come and go, their places tell nothing.
    if (old.size() == fields.size() ? old[i] == fields[i]
                                    : std::ranges::count(old, fields[i]) > 0) {
      continue;
    }
    const auto at = static_cast<std::size_t>(fields[i].data() - state.data());
    out += markup(state.substr(done, at - done)) + "<ins>" + markup(fields[i]) + "</ins>";
    done = at + fields[i].size();
  }
  return fmt::format(R"(<span data-state="{}">{}{}</span>)", to_text(p), out,
                     markup(state.substr(done)));
}

}  // namespace phi::report
