#include <fmt/format.h>

#include <algorithm>

#include "phi/check/check.h"
#include "phi/isolate/checker.h"
#include "phi/trace/reason.h"
#include "props/harness/harness.h"

namespace phi::harness {
namespace {

isolate::CheckResult search_all_runs(const Setting& setting) {
  check::Options options;
  options.max_states = plan().max_states;
  options.max_writes = plan().max_writes;
  options.max_timers = plan().max_timers;
  // Bazel counts a test as one core.
  options.threads = 1;
  return isolate::check_isolated(setting, options);
}

void fail_with_death(const Setting& setting, const isolate::Death& death) {
  fail("the search died: " + death.violation.detail);
  const auto found = fuzz::search_for(death.violation.property, setting,
                                      {.runs = plan().runs, .seed = test_seed()});
  if (found) fail(*found);
}

void expect_of_check(Case of, const Setting& setting) {
  const isolate::CheckResult checked = search_all_runs(setting);
  if (checked.death) return fail_with_death(setting, *checked.death);

  std::string effort = fmt::format("in {} states", checked.result.states);
  for (const check::Bound& bound : checked.result.bounds) {
    effort += fmt::format(", with {} bounded by {}", bound.name, bound.most);
  }
  fmt::print("{}, {}\n", sim::label(setting), effort);
  for (const check::PropertyResult& property : checked.result.properties) {
    const std::string& name = property.name;
    const check::Verdict verdict = property.verdict;
    fmt::print("  {}: {}\n", name, check::verdict_name(verdict));
    if (verdict == check::Verdict::kNeverReached) {
      fail(fmt::format("{} should be true sometimes, but never is {}", name, effort));
    } else if (verdict == check::Verdict::kUnknown) {
      if (property.kind != sim::Property::Kind::kEventually && checked.result.complete()) {
        fail(fmt::format("{} is unknown {}: see the warnings", name, effort));
      }
      // Where bounds cut runs off, what must happen eventually stays open.
      std::erase(of.known, name);
    }
  }
  fmt::print("{}", reservations_text(checked.assumptions, checked.result.warnings));
  // The checker shows one run for each property, so it may pass over a known cause.
  std::erase_if(of.known, [&](const std::string& word) {
    const auto has_it = [&](const sim::Counterexample& shown) {
      return sim::has_reason(word, setting, shown.violation);
    };
    return sim::fingerprint_version(word) == 2 &&
           std::ranges::none_of(checked.counterexamples, has_it);
  });
  expect_known(of, checked.counterexamples, effort);
  if (!checked.result.complete()) {
    fail(
        fmt::format("the search did not finish {}, so it proves nothing. Name a smaller setting "
                    "in `exhaustive`, such as one with --option duplicates=1, or change `bounds`.",
                    effort));
  }
}

}  // namespace

void add_tests() {
  for (const Case& each : plan().cases) {
    if (!each.exhaustive) continue;
    add_test("Exhaustive", each,
             [each](const Setting& setting) { expect_of_check(each, setting); });
  }
}

}  // namespace phi::harness
