#include "phi/check/check.h"

#include <fmt/format.h>

#include <cstdint>

#include "fuzz/isolate/checker.h"
#include "fuzz/search/engine.h"
#include "fuzz/search/search.h"
#include "phi/base/words.h"
#include "phi/check/flags.h"
#include "props/testing/expectation.h"
#include "props/testing/failure.h"
#include "props/testing/judge.h"
#include "props/testing/outputs.h"

namespace phi::testing::detail {
namespace {

constexpr std::uint64_t kStatesOfATest = 2'000'000;
constexpr std::uint64_t kRunsToFindADeath = 100'000;

// The checker keeps no run at hand, so fuzzing looks for one that dies as it did.
std::string check_death_text(const Setting& setting, const isolate::Death& death) {
  std::string text = fmt::format("The search died: {}\n", death.violation.detail);
  if (death.blame == isolate::Death::Blame::kOutside) return text;
  const auto found =
      phi::fuzz::search_for(death.violation.property, setting,
                            {.runs = kRunsToFindADeath, .seed = phi::fuzz::test_seed()});
  return found ? finding_text(*found) : text;
}

std::string check_scope(const Setting& setting, const phi::check::Options& options,
                        const phi::check::Result& result) {
  std::vector<std::string> bounds;
  for (const auto& [name, most] : result.bounds) bounds.push_back(fmt::format("{}={}", name, most));
  if (options.max_crashes < setting.faults) {
    bounds.push_back(fmt::format("crashes={}", options.max_crashes));
  }
  return bounds.empty() ? "" : " within the bounds " + base::join(bounds);
}

Verdict check_verdict(const Setting& setting, const phi::check::Options& options,
                      Expectation expected) {
  using Of = phi::check::Verdict;
  const isolate::CheckResult checked = isolate::check_isolated(setting, options);
  const phi::check::Result& result = checked.result;
  Verdict verdict{true, fmt::format("{}: {}, {} states\n", model::label(setting),
                                    result.complete() ? "complete" : "INCOMPLETE", result.states)};
  const std::string scope = check_scope(setting, options, result);
  bool is_progress_open = false;
  for (const phi::check::PropertyResult& property : result.properties) {
    const Of of = property.verdict;
    verdict.passed &= of != Of::kUnknown && of != Of::kNeverReached;
    is_progress_open |= of == Of::kUnknown && property.kind == model::Property::Kind::kEventually;
    verdict.text += fmt::format("  {}: {}{}\n", property.name, phi::check::verdict_name(of),
                                of == Of::kHolds || of == Of::kNeverReached ? scope : "");
  }
  verdict.text += reservations_text(checked.assumptions, result.warnings);
  expected.fail_if_new(checked.counterexamples, verdict);
  // The checker shows one run for each property, so it may pass over a known cause. Nor need it
  // find a property that it was not asked about, or has left open.
  std::erase_if(expected.known, [&](const std::string& word) {
    const phi::check::PropertyResult* property = result.find(word);
    return property == nullptr || property->verdict == Of::kUnknown;
  });
  expected.fail_if_missing(checked.counterexamples, fmt::format("in {} states", result.states),
                           verdict);
  if (checked.death) {
    verdict.fail(check_death_text(setting, *checked.death));
  } else if (result.properties.empty()) {
    verdict.fail("There is no property to judge.\n");
  } else if (!result.complete() && result.limit != phi::check::Limit::kViolations) {
    verdict.fail(
        "The search reached a limit, and proves nothing. Try a smaller setting, such as one with "
        "--option duplicates=1, or allow more states.\n");
  } else if (is_progress_open) {
    verdict.text += fmt::format(
        "What must happen eventually stays open{}. To leave it out, give --safety, or to the macro "
        "`safety`.\n",
        scope);
  }
  return verdict;
}

}  // namespace

Verdict check(const MakeSpec& make, std::string_view flags) {
  return judge_in_child(make, [&](const model::Spec& spec) {
    model::SettingRequest request;
    // A test runner counts a test as one core.
    phi::check::Options options{.threads = 1, .max_states = kStatesOfATest};
    Expectation expected;
    base::FlagParser parser;
    model::declare_setting(parser, request);
    phi::check::declare_options(parser, options);
    expected.declare(parser);
    parser.add_limit("--jobs", {}, [&](std::uint64_t jobs) { options.threads = jobs; });
    parse_flags(parser, flags);
    expected.check_names(spec);
    return check_verdict(model::resolve(spec, request), options, expected);
  });
}

}  // namespace phi::testing::detail
