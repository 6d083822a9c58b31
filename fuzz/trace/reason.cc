#include "phi/trace/reason.h"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <vector>

#include "fuzz/util/hash.h"
#include "phi/base/random.h"
#include "phi/base/words.h"
#include "phi/model/spec.h"

namespace phi::trace {
namespace {

bool is_digit(char c) { return std::isdigit(static_cast<unsigned char>(c)) != 0; }
bool is_in_value(char c) { return std::isalnum(static_cast<unsigned char>(c)) != 0 || c == '-'; }

// "log[_]" for "log[12]", and "_" for a path, which differs between machines.
std::string masked_word(std::string_view word) {
  if (word.size() > 1 && word.find('/') != std::string_view::npos) return "_";
  std::string masked;
  for (auto at = word.begin(); at != word.end();) {
    const auto end = is_in_value(*at) ? std::find_if_not(at, word.end(), is_in_value) : at + 1;
    masked += std::any_of(at, end, is_digit) ? std::string_view("_") : std::string_view(at, end);
    at = end;
  }
  return masked;
}

std::string masked(std::string_view text) {
  std::vector<std::string> words;
  for (const std::string_view word : base::split(text, " \t\r\n")) {
    words.push_back(masked_word(word));
  }
  std::string result = base::join(words, " ");
  // A list of values is one value, however long.
  for (const std::string_view pair : {"_, _", "_,_", "_ _"}) {
    for (std::size_t at = 0; (at = result.find(pair, at)) != std::string::npos;) {
      result.erase(at + 1, pair.size() - 1);
    }
  }
  return result;
}

}  // namespace

std::string wording_of(const sim::Violation& violation) {
  const std::string& property = violation.property;
  if (property != model::kException && property != model::kAbort && property != model::kSanitizer) {
    return violation.wording;
  }
  // What assert() prints is source code, in which a number is no value.
  const std::size_t assertion = violation.detail.find("Assertion `");
  if (assertion != std::string::npos) return violation.detail.substr(assertion);
  return masked(violation.detail);
}

std::uint64_t reason_of(const sim::Violation& violation) {
  return base::mix(util::hash_bytes(wording_of(violation)), util::hash_bytes(violation.site));
}

std::string protocol_variant(const Setting& setting) {
  std::string variant = setting.spec->name;
  for (const model::Option& option : setting.spec->options) {
    const std::string& value = setting.option(option.name);
    if (value != option.default_value) variant += fmt::format(" {}={}", option.name, value);
  }
  return variant;
}

std::string fingerprint_prefix(std::string_view variant, std::string_view property,
                               std::string_view wording) {
  return fmt::format("v2-{:08x}",
                     util::hash_bytes(fmt::format("{}\n{}\n{}", variant, property, wording)) >> 32);
}

bool has_reason(std::string_view fingerprint, const Setting& setting,
                const sim::Violation& violation) {
  return fingerprint.starts_with(
      fingerprint_prefix(protocol_variant(setting), violation.property, wording_of(violation)));
}

int fingerprint_version(std::string_view word) {
  if (word.size() != 19 || word.find_first_not_of("0123456789abcdef", 3) != std::string::npos) {
    return 0;
  }
  if (word.starts_with("v1-")) return 1;
  return word.starts_with("v2-") ? 2 : 0;
}

}  // namespace phi::trace
