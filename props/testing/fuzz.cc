#include <fmt/format.h>

#include <algorithm>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "fuzz/search/engine.h"
#include "fuzz/search/search.h"
#include "props/testing/expectation.h"
#include "props/testing/judge.h"
#include "props/testing/outputs.h"

namespace phi::testing::detail {
namespace {

using phi::fuzz::SearchOptions;
using phi::fuzz::SearchResult;

constexpr std::uint64_t kRunsOfATest = 100'000;
constexpr std::uint64_t kRunsForTheRare = 20;

// What is rare gets more runs, so that the test does not depend on a lucky seed.
SearchResult search_for_the_rare(const Setting& setting, SearchOptions options,
                                 const std::vector<std::string>& missing, SearchResult result) {
  if (!options.runs || options.seconds || (missing.empty() && result.never_reached.empty())) {
    return result;
  }
  // A fingerprint does not say of which property it is, so then all stay watched.
  if (std::ranges::none_of(missing, is_fingerprint)) {
    options.properties = result.never_reached;
    options.properties.insert(options.properties.end(), missing.begin(), missing.end());
    options.reasons_per_property = 1;
  }
  *options.runs *= kRunsForTheRare;
  SearchResult more = phi::fuzz::search(setting, options);
  more.findings.insert(more.findings.begin(), result.findings.begin(), result.findings.end());
  return more;
}

Verdict fuzz_verdict(const Setting& setting, SearchOptions options, const Expectation& expected) {
  // The first unknown violation ends the search: the test has failed, and each further abort or
  // hang would cost a process or seconds.
  options.first = expected.known.empty();
  options.watch = [&](const SearchResult& so_far) { return expected.covers(so_far.findings); };
  // Behind a known cause there may be a new one of the same property.
  if (std::ranges::any_of(expected.known, is_fingerprint)) {
    options.reasons_per_property = phi::fuzz::kManyReasons;
  }
  const SearchResult first = phi::fuzz::search(setting, options);
  const std::string label = model::label(setting);
  if (first.steps == 0 && first.findings.empty()) {
    return {false, label + ": the search has taken no step\n"};
  }
  const SearchResult last =
      expected.covers(first.findings)
          ? search_for_the_rare(setting, options, expected.missing(first.findings), first)
          : first;
  const auto effort = [&](const SearchResult& result) {
    return fmt::format("{} runs with seed {}", result.runs, options.seed);
  };
  if (!expected.covers(last.findings)) {
    Verdict verdict{false, fmt::format("{}, within {}\n", label, effort(last))};
    expected.fail_if_new(last.findings, verdict);
    return verdict;
  }
  Verdict verdict{true, fmt::format("{}: no {}violation found in {}, which is no proof\n", label,
                                    expected.known.empty() ? "" : "unknown ", effort(first))};
  expected.fail_if_missing(last.findings, "in " + effort(last), verdict);
  for (const std::string& property : last.never_reached) {
    verdict.fail(fmt::format("NEVER REACHED {}: it should be true sometimes, but never was in {}\n",
                             property, effort(last)));
  }
  verdict.text += reservations_text(first.assumptions, first.warnings);
  return verdict;
}

}  // namespace

Verdict fuzz(const MakeSpec& make, std::string_view flags) {
  return judge_in_child(make, [&](const model::Spec& spec) {
    model::SettingRequest request;
    SearchOptions options;
    Expectation expected;
    std::optional<std::uint64_t> seed;
    base::FlagParser parser;
    model::declare_setting(parser, request);
    expected.declare(parser);
    parser.add("--engine", options.engine, {});
    parser.add("--property", options.properties, {});
    parser.add("--seed", seed, {});
    parser.add_limit("--runs", {}, [&](std::uint64_t runs) { options.runs = runs; });
    parser.add_seconds({}, [&](double seconds) { options.seconds = seconds; });
    parse_flags(parser, flags);
    expected.check_names(spec);
    if (!seed) seed = phi::fuzz::find_engine(options.engine).defaults().seed;
    options.seed = seed ? *seed : phi::fuzz::test_seed();
    if (!options.runs && !options.seconds) options.runs = kRunsOfATest;
    return fuzz_verdict(model::resolve(spec, request), options, expected);
  });
}

}  // namespace phi::testing::detail
