#include "phi/history/wording.h"

#include <algorithm>
#include <cstddef>
#include <vector>

#include "phi/base/words.h"

namespace phi::history {
namespace {

constexpr std::size_t kMaxOtherCalls = 8;
constexpr std::size_t kMaxCharacters = 100;
constexpr std::size_t kContextBytes = 24;

// Leaves out the first `skip` bytes, and what is too much in the middle.
std::string shorten(std::string_view text, std::size_t skip = 0) {
  const std::string_view rest = text.substr(base::cut_text(text, text.size(), skip).size());
  const std::string start = rest.size() < text.size() ? "…" : "";
  const std::size_t characters = base::count_characters(rest);
  if (characters <= kMaxCharacters) return start + std::string(rest);
  const std::size_t tail = base::cut_text(rest, characters - kMaxCharacters / 2).size();
  return start + std::string(base::cut_text(rest, kMaxCharacters / 2)) + "…" +
         std::string(rest.substr(tail));
}

// How much of a long start that all share says nothing about how they differ.
std::size_t dull_start(std::string_view first, const std::vector<std::string>& others) {
  if (others.empty()) return 0;
  std::size_t shared = first.size();
  for (const std::string_view other : others) {
    const auto end = std::ranges::mismatch(first, other).in1;
    shared = std::min(shared, static_cast<std::size_t>(end - first.begin()));
  }
  return shared > 2 * kContextBytes ? shared - kContextBytes : 0;
}

std::string name_of(const AnyHistory& history, std::size_t call, const Options& options) {
  if (options.call_name) {
    return options.call_name(call) + ", " + shorten(history.operation_text(call)) + ",";
  }
  const AnyHistory::Interval interval = history.interval(call);
  const std::string position = std::string(options.position_name) + " ";
  std::string when = position + std::to_string(interval.called);
  if (interval.returned == AnyHistory::kNever) {
    when = "from " + when;
  } else if (interval.returned != interval.called) {
    when += " to " + std::to_string(interval.returned);
  }
  return "client " + std::to_string(interval.client) + "'s " +
         shorten(history.operation_text(call)) + " (" + when + ")";
}

}  // namespace

std::string put_in_words(const AnyHistory& history, const Violation& violation,
                         const Options& options) {
  const AnyHistory::Interval culprit = history.interval(violation.culprit);
  const std::string reply = history.recorded_reply_text(violation.culprit);
  const std::size_t skip = dull_start(reply, violation.possible_replies);

  std::vector<std::string> lines = {name_of(history, violation.culprit, options) + " returned " +
                                    shorten(reply, skip) + "."};
  if (!options.call_name) lines[0][0] = 'C';

  std::vector<std::size_t> others = violation.core;
  std::erase(others, violation.culprit);
  const std::size_t unnamed = others.size() - std::min(others.size(), kMaxOtherCalls);
  for (std::size_t i = unnamed; i < others.size(); ++i) {
    const AnyHistory::Interval other = history.interval(others[i]);
    const std::string name = name_of(history, others[i], options);
    const char* comma = name.ends_with(',') ? "" : ",";
    const std::string text = history.recorded_reply_text(others[i]);
    const std::string its_reply = shorten(text, std::min(skip, dull_start(reply, {text})));
    lines.push_back(other.returned < culprit.called
                        ? "It began after " + name + " had returned " + its_reply + "."
                        : "It overlapped " + name + comma + " which returned " + its_reply + ".");
  }
  if (unnamed > 0)
    lines.push_back("Earlier calls with a part in it: " + std::to_string(unnamed) + ".");

  lines.emplace_back(others.empty()
                         ? "No order of the calls that ran until then gives that reply."
                         : "No order gives these replies, whichever other calls took effect.");
  std::vector<std::string> possible;
  for (const std::string& text : violation.possible_replies)
    possible.push_back(shorten(text, skip));
  if (!possible.empty()) {
    lines.push_back("It could have returned " + base::join(possible, " or ") + ".");
  }
  return base::join(lines, "\n");
}

}  // namespace phi::history
