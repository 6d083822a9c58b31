#include "tools/report/evidence.h"

#include <algorithm>
#include <cctype>
#include <map>
#include <set>
#include <span>
#include <string_view>

#include "phi/base/words.h"
#include "phi/core/text.h"

namespace phi::report {
namespace {

// By their text. Of equal ones, the latest.
using Outputs = std::map<std::string_view, OutputAt>;

bool is_word_character(char c) { return std::isalnum(static_cast<unsigned char>(c)) != 0; }

// Whether `part` stands at that place, and not as a piece of a longer word or number.
bool stands_at(std::string_view text, std::size_t at, std::string_view part) {
  const auto splits_word = [&](std::size_t i) {
    return i > 0 && i < text.size() && is_word_character(text[i - 1]) && is_word_character(text[i]);
  };
  return !part.empty() && text.substr(at).starts_with(part) && !splits_word(at) &&
         !splits_word(at + part.size());
}

std::set<std::string_view> words_of(std::string_view text) {
  const std::vector<std::string_view> words = base::split(text, " ,;:()[]{}\"");
  return {words.begin(), words.end()};
}

OutputAt most_alike(const Outputs& outputs, std::string_view detail) {
  const std::set<std::string_view> said = words_of(detail);
  const auto likeness = [&](const Outputs::value_type& entry) {
    const auto shared = std::ranges::count_if(
        words_of(entry.first), [&](std::string_view word) { return said.contains(word); });
    return std::tuple(shared, entry.second.step, entry.second.effect);
  };
  return std::ranges::max_element(outputs, {}, likeness)->second;
}

// A value may hold the name of a process, so the text is read from left to right, and what is
// quoted is passed over.
std::vector<OutputAt> quoted_outputs(const ViolationView& finding,
                                     std::map<ProcessId, Outputs> outputs, ProcessId process) {
  const std::string_view detail = finding.violation.detail;
  for (auto& [p, own] : outputs) {
    std::erase_if(own, [&](const auto& entry) { return detail.find(entry.first) == detail.npos; });
  }
  std::vector<OutputAt> quoted;
  const Outputs* subject = nullptr;
  for (std::size_t at = 0; at < detail.size();) {
    std::size_t length = 0;
    if (subject != nullptr) {
      // Of those that fit, the longest comes last.
      const auto output = std::find_if(subject->rbegin(), subject->rend(), [&](const auto& entry) {
        return stands_at(detail, at, entry.first);
      });
      if (output != subject->rend()) {
        length = output->first.size();
        if (subject == &outputs.at(process)) quoted.push_back(output->second);
        // What follows, such as a term, may look like another output.
        subject = nullptr;
      }
    }
    for (const auto& [p, own] : outputs) {
      if (length > 0 || !stands_at(detail, at, to_text(p))) continue;
      subject = &own;
      length = to_text(p).size();
    }
    at += std::max<std::size_t>(length, 1);
  }
  return quoted;
}

}  // namespace

std::vector<OutputAt> violating_outputs(const Run& run, const ViolationView& finding,
                                        ProcessId process) {
  std::map<ProcessId, Outputs> outputs;
  for (const Culprit& culprit : finding.culprits) outputs[culprit.process];
  for (const trace::ToldStep& event : std::span(run.events).first(finding.step + 1)) {
    const auto own = outputs.find(event.step.process);
    for (const trace::ToldStep::Effect& effect : event.effects) {
      if (effect.number != 0 || own == outputs.end()) continue;
      own->second[effect.text] = {event.index, &effect};
    }
  }
  if (outputs[process].empty()) return {};
  std::vector<OutputAt> quoted = quoted_outputs(finding, outputs, process);
  if (quoted.empty()) quoted.push_back(most_alike(outputs[process], finding.violation.detail));
  return quoted;
}

}  // namespace phi::report
