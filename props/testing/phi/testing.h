// Fuzzing, checking and replaying a protocol from a GoogleTest test:
//
//   TEST(Election, HasOneLeader) { EXPECT_TRUE(phi::testing::fuzz(election(), "--processes 5")); }
//
// docs/testing.md lists the flags, and says what counts as a success.
#pragma once

#include <gtest/gtest.h>

#include <filesystem>
#include <functional>
#include <string>
#include <string_view>

#include "phi/protocol.h"  // IWYU pragma: export

namespace phi::testing {
namespace detail {

// No type of GoogleTest's crosses into the library, so the test may bring any version of it.
struct Verdict {
  bool passed = false;
  std::string text;

  void fail(const std::string& why) {
    passed = false;
    text += why;
  }

  PHI_FIELDS(passed, text)
};

using MakeSpec = std::function<model::Spec()>;

Verdict fuzz(const MakeSpec& make, std::string_view flags);
Verdict check(const MakeSpec& make, std::string_view flags);
Verdict replay(const MakeSpec& make, const std::filesystem::path& trace, std::string_view flags);

inline ::testing::AssertionResult to_assertion(const Verdict& verdict) {
  return ::testing::AssertionResult(verdict.passed) << verdict.text;
}

}  // namespace detail

// Succeeds if no run of a seeded search violates anything, and each `sometimes` property is
// reached. That is no proof.
template <class N>
[[nodiscard]] ::testing::AssertionResult fuzz(const Protocol<N>& protocol,
                                              std::string_view flags = "") {
  return detail::to_assertion(detail::fuzz([&] { return protocol.spec(); }, flags));
}

// Succeeds if a search of every run within bounds ends, and each property holds or is reached.
template <class N>
[[nodiscard]] ::testing::AssertionResult check(const Protocol<N>& protocol,
                                               std::string_view flags = "") {
  return detail::to_assertion(detail::check([&] { return protocol.spec(); }, flags));
}

// Succeeds if the protocol makes exactly the run of that file, and it violates nothing.
template <class N>
[[nodiscard]] ::testing::AssertionResult replay(const Protocol<N>& protocol,
                                                const std::filesystem::path& trace,
                                                std::string_view flags = "") {
  return detail::to_assertion(detail::replay([&] { return protocol.spec(); }, trace, flags));
}

}  // namespace phi::testing
