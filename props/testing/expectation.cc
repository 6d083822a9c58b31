#include "props/testing/expectation.h"

#include <fmt/format.h>

#include <algorithm>

#include "phi/trace/reason.h"
#include "props/testing/failure.h"

namespace phi::testing::detail {
namespace {

bool names(const std::string& word, const Setting& setting, const sim::Violation& violation) {
  return word == violation.property ||
         (is_fingerprint(word) && trace::has_reason(word, setting, violation));
}

}  // namespace

bool is_fingerprint(const std::string& word) { return trace::fingerprint_version(word) == 2; }

void Expectation::declare(base::Arguments& arguments) {
  arguments.add("--known", known, "A property or a cause that must be found; may be repeated");
}

void Expectation::check_names(const model::Spec& spec) const {
  std::vector<std::string> properties = known;
  std::erase_if(properties, is_fingerprint);
  spec.mask(properties);
}

bool Expectation::covers(const Setting& setting, const sim::Violation& violation) const {
  return std::ranges::any_of(known,
                             [&](const auto& word) { return names(word, setting, violation); });
}

bool Expectation::covers(const Findings& found) const {
  return std::ranges::all_of(
      found, [&](const auto& finding) { return covers(finding.trace.setting, finding.violation); });
}

std::vector<std::string> Expectation::missing(const Findings& found) const {
  std::vector<std::string> words = known;
  for (const trace::Counterexample& finding : found) {
    std::erase_if(words, [&](const std::string& word) {
      return names(word, finding.trace.setting, finding.violation);
    });
  }
  return words;
}

void Expectation::fail_if_new(const Findings& found, Verdict& verdict) const {
  for (const trace::Counterexample& finding : found) {
    if (!covers(finding.trace.setting, finding.violation)) verdict.fail(finding_text(finding));
  }
}

void Expectation::fail_if_missing(const Findings& found, std::string_view effort,
                                  Verdict& verdict) const {
  for (const std::string& word : missing(found)) {
    verdict.fail(fmt::format(
        "{} is known to be violated, but that was not found {}. If it is fixed, take it out of "
        "`known`.\n",
        word, effort));
  }
}

}  // namespace phi::testing::detail
