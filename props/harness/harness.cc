#include "props/harness/harness.h"

#include <fmt/format.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cctype>
#include <set>
#include <utility>

#include "fuzz/triage/cause.h"
#include "phi/base/words.h"
#include "phi/trace/reason.h"

namespace phi::harness {
namespace {

constexpr std::uint64_t kRunsForTheRare = 20;

class FunctionTest : public testing::Test {
 public:
  explicit FunctionTest(std::function<void()> body) : body_(std::move(body)) {}

 private:
  void TestBody() override { body_(); }

  std::function<void()> body_;
};

// Letters, digits and single underscores, which a filter can name.
std::string test_name(std::string_view text) {
  static std::multiset<std::string> taken;
  std::string plain(text);
  std::ranges::replace_if(plain, [](unsigned char c) { return std::isalnum(c) == 0; }, ' ');
  const auto words = base::split(plain, " ");
  const std::string name =
      words.empty() ? "default" : base::join({words.begin(), words.end()}, "_");
  const std::size_t count = taken.count(*taken.insert(name));
  return count == 1 ? name : fmt::format("{}__{}", name, count);
}

using Findings = std::vector<sim::Counterexample>;

bool is_fingerprint(const std::string& word) { return sim::fingerprint_version(word) == 2; }

bool names(const std::string& word, const Setting& setting, const sim::Violation& violation) {
  return word == violation.property ||
         (is_fingerprint(word) && sim::has_reason(word, setting, violation));
}

bool is_known(const Case& of, const sim::Counterexample& finding) {
  return harness::is_known(of, finding.trace.setting, finding.violation);
}

// What is known, but is not among `found`.
std::vector<std::string> missing(const Case& of, const Findings& found) {
  std::vector<std::string> words = of.known;
  for (const sim::Counterexample& finding : found) {
    std::erase_if(words, [&](const std::string& word) {
      return names(word, finding.trace.setting, finding.violation);
    });
  }
  return words;
}

}  // namespace

bool is_known(const Case& of, const Setting& setting, const sim::Violation& violation) {
  return std::ranges::any_of(of.known,
                             [&](const auto& word) { return names(word, setting, violation); });
}

void add_test(std::string_view suite, std::string_view name, std::function<void()> body) {
  testing::RegisterTest(
      std::string(suite).c_str(), test_name(name).c_str(), nullptr, nullptr, plan().label.c_str(),
      0, [body = std::move(body)]() -> testing::Test* { return new FunctionTest(body); });
}

void add_test(std::string_view suite, const Case& of, std::function<void(const Setting&)> body) {
  add_test(suite, of.flags, [of, body = std::move(body)] {
    const Setting setting = sim::parse_setting(setting_of(of));
    std::vector<std::string> properties = of.known;
    std::erase_if(properties, is_fingerprint);
    // Refuses a misspelt name, and `abort` and its like, which would hide every fault of the code.
    setting.spec->mask(properties);
    body(setting);
  });
}

void fail(const std::string& why) { ADD_FAILURE_AT(plan().label.c_str(), -1) << why; }

void fail(const sim::Counterexample& counterexample) {
  const Setting& setting = counterexample.trace.setting;
  const std::string& property = counterexample.violation.property;
  const triage::Cause cause =
      triage::diagnose(counterexample.trace, counterexample.violation).cause;
  fail(fmt::format("ASSERTION FAILED: {}\n{}\nIts cause is {}.\nTo see it again: {}", property,
                   counterexample.text, cause.fingerprint(),
                   keep_trace(setting, property, counterexample.text, plan().command)));
}

void expect_known(const Case& of, const Findings& found, std::string_view effort) {
  for (const sim::Counterexample& counterexample : found) {
    if (!is_known(of, counterexample)) fail(counterexample);
  }
  for (const std::string& word : missing(of, found)) {
    fail(
        fmt::format("{} is known to be violated, but that was not found {}. If it is fixed, take "
                    "it out of `known`.",
                    word, effort));
  }
}

void expect_of_search(const Case& of, const Setting& setting, fuzz::SearchOptions options) {
  // The first unknown violation ends the search: the test has failed, and each further abort or
  // hang would cost a process or seconds.
  const auto has_news = [&](const fuzz::SearchResult& result) {
    return std::ranges::any_of(result.findings, [&](const auto& f) { return !is_known(of, f); });
  };
  options.watch = [&](const fuzz::SearchResult& so_far) { return !has_news(so_far); };
  // Behind a known cause there may be a new one of the same property.
  if (std::ranges::any_of(of.known, is_fingerprint))
    options.reasons_per_property = fuzz::kManyReasons;
  fuzz::SearchResult result = fuzz::search(setting, options);
  const auto effort = [&] {
    return fmt::format("in {} runs with seed {}", result.runs, options.seed);
  };
  fmt::print("{}: {} violated {}\n", sim::label(setting), result.findings.size(), effort());
  if (has_news(result)) {
    for (const sim::Counterexample& finding : result.findings) {
      if (!is_known(of, finding)) fail(finding);
    }
    return;
  }
  fmt::print("{}", reservations_text(result.assumptions, result.warnings));

  // What is rare gets more runs, so that the test does not depend on a lucky seed.
  Findings found = result.findings;
  const std::vector<std::string> rare = missing(of, found);
  if (!rare.empty() || !result.never_reached.empty()) {
    // A fingerprint does not say of which property it is, so then all stay watched.
    if (std::ranges::none_of(rare, is_fingerprint)) {
      options.properties = result.never_reached;
      options.properties.insert(options.properties.end(), rare.begin(), rare.end());
      options.reasons_per_property = 1;
    }
    options.runs = kRunsForTheRare * options.runs.value_or(0);
    result = fuzz::search(setting, options);
    found.insert(found.end(), result.findings.begin(), result.findings.end());
  }
  expect_known(of, found, effort());
  for (const std::string& property : result.never_reached) {
    fail(fmt::format("{} should be true sometimes, but never was {}", property, effort()));
  }
}

}  // namespace phi::harness

int main(int argc, char** argv) {
  testing::InitGoogleTest(&argc, argv);
  phi::harness::add_tests();
  return RUN_ALL_TESTS();
}
