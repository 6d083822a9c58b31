// What the runtime's tests share.
#pragma once

#include <gtest/gtest.h>

#include <chrono>
#include <cstddef>
#include <cstdlib>
#include <filesystem>
#include <optional>
#include <string>

#include "phi/shm/error.h"
#include "phi/shm/options.h"

namespace phi::shm {

// With these two for a grace period, no test depends on a clock.
inline constexpr std::chrono::nanoseconds kNoWait{0};
inline constexpr std::chrono::nanoseconds kForEver = std::chrono::nanoseconds::max();

// Each test has a directory of its own in place of /dev/shm.
class InDirectory : public testing::Test {
 protected:
  InDirectory() {
    base_.directory = testing::TempDir() + "/shm-XXXXXX";
    EXPECT_NE(mkdtemp(base_.directory.data()), nullptr);
  }
  ~InDirectory() override { std::filesystem::remove_all(base_.directory); }

  Options slot(std::size_t index, std::chrono::nanoseconds grace = kForEver) const {
    Options options = base_;
    options.slot = ProcessId(index);
    options.grace = grace;
    return options;
  }
  std::string path() const { return base_.directory + "/phi." + base_.name; }

  // One thread makes all the members, so none is to wait for the rest.
  Options base_{
      .name = "test", .log_bytes = 4096, .grace = kForEver, .seed = 1, .ends_when_empty = false};
};

// Passes if `action` throws an Error of that kind, whose text has those words.
template <class Action>
testing::AssertionResult fails(Error::Kind kind, const std::string& words, const Action& action) {
  try {
    action();
  } catch (const Error& error) {
    if (error.kind() == kind && std::string(error.what()).find(words) != std::string::npos) {
      return testing::AssertionSuccess();
    }
    return testing::AssertionFailure() << "another error: " << error.what();
  }
  return testing::AssertionFailure() << "no error";
}

}  // namespace phi::shm
