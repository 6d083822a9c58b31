#include <fmt/format.h>

#include <cstdint>

#include "fuzz/search/search.h"
#include "props/harness/outputs.h"
#include "props/testing/failure.h"
#include "props/testing/flags.h"
#include "props/testing/judge.h"

namespace phi::testing::detail {
namespace {

constexpr std::uint64_t kRunsOfATest = 100'000;

Verdict fuzz_verdict(const Setting& setting, const phi::fuzz::SearchOptions& options,
                     std::size_t threads) {
  const phi::fuzz::SearchResult result = phi::fuzz::search(setting, options);
  const std::string effort = fmt::format("{} runs with seed {}", result.runs, options.seed);
  const std::string label = sim::label(setting);
  if (!result.findings.empty()) {
    return {false, fmt::format("{}, within {}\n{}", label, effort,
                               finding_text(result.findings.front(), threads))};
  }
  if (result.steps == 0) return {false, label + ": the search has taken no step\n"};
  Verdict verdict{result.never_reached.empty(),
                  fmt::format("{}: no violation found in {}, which is no proof\n", label, effort)};
  for (const std::string& property : result.never_reached) {
    verdict.text += fmt::format("NEVER REACHED {}: it should be true sometimes\n", property);
  }
  verdict.text += harness::reservations_text(result.assumptions, result.warnings);
  return verdict;
}

}  // namespace

Verdict fuzz(const MakeSpec& make, std::string_view flags) {
  return judge_in_child(make, [&](const sim::Spec& spec, std::size_t threads) {
    sim::SettingRequest request;
    phi::fuzz::SearchOptions options{.seed = harness::test_seed(), .first = true};
    Flags known;
    known.add_setting(request);
    known.add("--engine", [&](const std::string& name) { options.engine = name; });
    known.add("--property", [&](const std::string& name) { options.properties.push_back(name); });
    known.add_number("--runs", 1, UINT64_MAX, [&](std::uint64_t runs) { options.runs = runs; });
    known.add_number("--seed", 0, UINT64_MAX, [&](std::uint64_t seed) { options.seed = seed; });
    known.add_seconds([&](double seconds) { options.seconds = seconds; });
    known.parse(flags);
    if (!options.runs && !options.seconds) options.runs = kRunsOfATest;
    return fuzz_verdict(sim::resolve(spec, request), options, threads);
  });
}

}  // namespace phi::testing::detail
