// What the host's tests share.
#pragma once

#include <gtest/gtest.h>

#include <cstdlib>
#include <exception>
#include <filesystem>
#include <string>
#include <vector>

#include "phi/host/options.h"

namespace phi::host {

// What the test has seen happen, such as "sync state.new", oldest first.
inline std::vector<std::string> happenings;
// Each sync fails with this, unless it is 0.
inline int sync_error = 0;

class InFolder : public testing::Test {
 protected:
  InFolder() {
    EXPECT_NE(mkdtemp(base_.data()), nullptr);
    options_.folder = base_ + "/member";
    happenings.clear();
    sync_error = 0;
  }
  ~InFolder() override { std::filesystem::remove_all(base_); }

  std::string path(const std::string& name) const { return options_.folder + "/" + name; }

  std::string base_ = testing::TempDir() + "/host-XXXXXX";
  HostOptions options_{.tick = std::chrono::microseconds(1), .seed = 1};
};

// Passes if `action` throws, with those words.
template <class Action>
testing::AssertionResult fails_with(const std::string& words, const Action& action) {
  try {
    action();
  } catch (const std::exception& error) {
    if (std::string(error.what()).find(words) != std::string::npos) {
      return testing::AssertionSuccess();
    }
    return testing::AssertionFailure() << "another error: " << error.what();
  }
  return testing::AssertionFailure() << "no error";
}

}  // namespace phi::host
