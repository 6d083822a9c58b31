#pragma once

#include <gtest/gtest.h>
#include <rapidcheck.h>
#include <rapidcheck/detail/TestListenerAdapter.h>

#include <sstream>
#include <string>

#include "fuzz/engines/rapidcheck/params.h"

namespace phi::props {

// rc::check as a GoogleTest assertion, and with a configuration whose seed is not random. `what`
// tells apart the properties of one test, for RC_PARAMS=reproduce=….
template <class Testable>
::testing::AssertionResult check_property(const rc::detail::Configuration& config,
                                          const std::string& what, Testable testable) {
  const testing::TestInfo& test = *testing::UnitTest::GetInstance()->current_test_info();
  const std::string id = std::string(test.test_suite_name()) + "." + test.name() + " " + what;
  rc::detail::TestListenerAdapter silent;
  const rc::detail::TestResult result = rc::detail::checkTestable(
      testable, rc::detail::TestMetadata{id, id}, config.testParams, silent, config.reproduce);
  if (result.is<rc::detail::SuccessResult>()) return ::testing::AssertionSuccess();
  std::ostringstream report;
  rc::detail::printResultMessage(result, report);
  return ::testing::AssertionFailure()
         << what << ", with RC_PARAMS=seed=" << config.testParams.seed << ": " << report.str();
}

}  // namespace phi::props
