// The main() of the macro's tests. They are one program under four names, and each of its tests is
// a call of what phi/testing.h offers. GoogleTest sees to sharding, filters and the XML report.
#include <fmt/format.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cctype>
#include <functional>
#include <set>
#include <string>
#include <utility>

#include "fuzz/search/engine.h"
#include "phi/base/words.h"
#include "props/testing/failure.h"
#include "props/testing/macro/corpus.h"
#include "props/testing/macro/plan.h"

namespace phi::testing::detail {
namespace {

class VerdictTest : public ::testing::Test {
 public:
  explicit VerdictTest(std::function<Verdict()> judge) : judge_(std::move(judge)) {}

 private:
  void TestBody() override {
    const Verdict verdict = judge_();
    if (!verdict.passed) ADD_FAILURE_AT(plan().label.c_str(), -1) << verdict.text;
  }

  std::function<Verdict()> judge_;
};

// Letters, digits and single underscores, which a filter can name.
std::string test_name(std::string text) {
  static std::multiset<std::string> taken;
  std::ranges::replace_if(text, [](unsigned char c) { return std::isalnum(c) == 0; }, ' ');
  const auto words = base::split(text, " ");
  const std::string name =
      words.empty() ? "default" : base::join({words.begin(), words.end()}, "_");
  const std::size_t count = taken.count(*taken.insert(name));
  return count == 1 ? name : fmt::format("{}__{}", name, count);
}

void add_test(const char* suite, const std::string& name, const std::function<Verdict()>& judge) {
  ::testing::RegisterTest(suite, test_name(name).c_str(), nullptr, nullptr, plan().label.c_str(), 0,
                          [judge]() -> ::testing::Test* { return new VerdictTest(judge); });
}

model::Spec planned_protocol() { return model::find_protocol(protocol_name()); }

std::string flags_of(const Case& each) {
  std::string flags = each.flags;
  for (const std::string& word : each.known) flags += " --known " + word;
  return flags;
}

void add_searches(const char* suite, const char* engine) {
  for (const Case& each : plan().cases) {
    add_test(suite, each.flags, [each, engine] {
      // RC_PARAMS may say how many runs RapidCheck makes.
      const auto runs = phi::fuzz::find_engine(engine).defaults().runs.value_or(plan().runs);
      return fuzz(planned_protocol,
                  fmt::format("{} --engine {} --runs {}", flags_of(each), engine, runs));
    });
  }
}

// False if the program has been renamed.
bool add_tests(std::string_view name) {
  const bool may_be_sanitized = name.ends_with("_libfuzzer_test") || name.ends_with("_corpus_test");
  program().command = may_be_sanitized ? plan().command_with_workers : plan().command;
  if (name.ends_with("_libfuzzer_test")) {
    add_searches("LibFuzzer", "libfuzzer");
  } else if (name.ends_with("_rapidcheck_test")) {
    add_searches("RapidCheck", "rapidcheck");
  } else if (name.ends_with("_exhaustive_test")) {
    for (const Case& each : plan().cases) {
      if (!each.exhaustive) continue;
      add_test("Exhaustive", each.flags, [each] {
        return check(planned_protocol, flags_of(each) + " " + plan().check_flags);
      });
    }
  } else if (name.ends_with("_corpus_test")) {
    for (const std::string& file : plan().corpus) {
      add_test("Corpus", file, [file] { return judge_corpus_file(file); });
    }
  } else {
    return false;
  }
  return true;
}

}  // namespace
}  // namespace phi::testing::detail

int main(int argc, char** argv) {
  testing::InitGoogleTest(&argc, argv);
  if (phi::testing::detail::add_tests(argv[0])) return RUN_ALL_TESTS();
  fmt::print(stderr, "error: the name of this program must end as the macro made it\n");
  return 2;
}
