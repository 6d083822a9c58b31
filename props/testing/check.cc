#include "phi/check/check.h"

#include <fmt/format.h>

#include <cstdint>

#include "fuzz/search/search.h"
#include "phi/base/words.h"
#include "phi/isolate/checker.h"
#include "props/harness/outputs.h"
#include "props/testing/failure.h"
#include "props/testing/flags.h"
#include "props/testing/judge.h"

namespace phi::testing::detail {
namespace {

constexpr std::uint64_t kStatesOfATest = 2'000'000;
constexpr std::uint64_t kRunsToFindADeath = 100'000;

// The checker keeps no run at hand, so fuzzing looks for one that dies as it did.
std::string check_death_text(const Setting& setting, const isolate::Death& death,
                             std::size_t threads) {
  std::string text = fmt::format("The search died: {}\n", death.violation.detail);
  if (death.blame == isolate::Death::Blame::kOutside) return text;
  const auto found = phi::fuzz::search_for(
      death.violation.property, setting, {.runs = kRunsToFindADeath, .seed = harness::test_seed()});
  return found ? finding_text(*found, threads) : text;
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
                      std::size_t threads) {
  using Of = phi::check::Verdict;
  const isolate::CheckResult checked = isolate::check_isolated(setting, options);
  const phi::check::Result& result = checked.result;
  Verdict verdict{result.complete() && !checked.death && !result.properties.empty(),
                  fmt::format("{}: {}, {} states\n", sim::label(setting),
                              result.complete() ? "complete" : "INCOMPLETE", result.states)};
  const std::string scope = check_scope(setting, options, result);
  bool is_progress_open = false;
  for (const phi::check::PropertyResult& property : result.properties) {
    const Of of = property.verdict;
    verdict.passed &= of == Of::kHolds || of == Of::kReached;
    is_progress_open |= of == Of::kUnknown && property.kind == sim::Property::Kind::kEventually;
    verdict.text += fmt::format("  {}: {}{}\n", property.name, phi::check::verdict_name(of),
                                of == Of::kHolds || of == Of::kNeverReached ? scope : "");
  }
  verdict.text += harness::reservations_text(checked.assumptions, result.warnings);
  for (const sim::Counterexample& found : checked.counterexamples) {
    verdict.text += finding_text(found, threads);
  }
  if (checked.death) {
    verdict.text += check_death_text(setting, *checked.death, threads);
  } else if (result.properties.empty()) {
    verdict.text += "There is no property to judge.\n";
  } else if (!result.complete() && checked.counterexamples.empty()) {
    verdict.text +=
        "The search reached a limit, and proves nothing. Try a smaller setting, such as one with "
        "--option duplicates=1, or a higher --max-states.\n";
  } else if (result.complete() && is_progress_open) {
    verdict.text += fmt::format(
        "What must happen eventually stays open{}. With --safety it is left out.\n", scope);
  }
  return verdict;
}

}  // namespace

Verdict check(const MakeSpec& make, std::string_view flags) {
  return judge_in_child(make, [&](const sim::Spec& spec, std::size_t threads) {
    sim::SettingRequest request;
    // A test runner counts a test as one core.
    phi::check::Options options{.threads = 1, .max_states = kStatesOfATest};
    Flags known;
    const auto add_bound = [&](const char* name, std::uint64_t lowest, std::uint32_t& bound) {
      known.add_number(name, lowest, UINT32_MAX,
                       [&bound](std::uint64_t most) { bound = static_cast<std::uint32_t>(most); });
    };
    known.add_setting(request);
    known.add("--property", [&](const std::string& name) { options.properties.push_back(name); });
    known.flag("--safety", options.safety);
    add_bound("--max-writes", 0, options.max_writes);
    add_bound("--max-timers", 0, options.max_timers);
    add_bound("--max-time", 1, options.max_time);
    add_bound("--time-step", 1, options.time_step);
    known.add_number("--max-crashes", 0, kMaxProcesses,
                     [&](std::uint64_t most) { options.max_crashes = most; });
    known.add_number("--max-states", 1, UINT64_MAX,
                     [&](std::uint64_t most) { options.max_states = most; });
    known.add_number("--jobs", 1, phi::check::kMostThreads,
                     [&](std::uint64_t jobs) { options.threads = jobs; });
    known.add_seconds([&](double seconds) { options.max_seconds = seconds; });
    known.parse(flags);
    return check_verdict(sim::resolve(spec, request), options, threads);
  });
}

}  // namespace phi::testing::detail
