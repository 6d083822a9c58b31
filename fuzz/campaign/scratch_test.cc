#include "fuzz/util/scratch.h"

#include <fcntl.h>
#include <gtest/gtest.h>
#include <sys/file.h>

#include <cstdlib>
#include <filesystem>

#include "fuzz/triage/test_folder.h"
#include "fuzz/util/files.h"

namespace phi::campaign {
namespace {

class ScratchTest : public testing::Test {
 protected:
  ScratchTest() { setenv("TMPDIR", shared_.c_str(), 1); }
  ~ScratchTest() override { unsetenv("TMPDIR"); }

  std::filesystem::path shared_ = triage::test_folder();
};

TEST_F(ScratchTest, LocksARegularFileAndLeavesNothing) {
  {
    const util::Scratch first;
    const util::Scratch second;
    EXPECT_TRUE(std::filesystem::is_empty(first.path()));
    const std::string file = first.path().string() + ".lock";
    ASSERT_TRUE(std::filesystem::is_regular_file(file));
    const host::Descriptor other(open(file.c_str(), O_RDWR));
    EXPECT_NE(flock(other.get(), LOCK_EX | LOCK_NB), 0);
  }
  EXPECT_TRUE(std::filesystem::is_empty(shared_));
}

// Over NFS, this is all that one sees of another machine's folder.
TEST_F(ScratchTest, KeepsAFolderUntilItsFileIsUnlocked) {
  const std::filesystem::path input = shared_ / "phi-scratch-abcdef/input";
  util::write_file(input, "live");
  {
    const std::string file = input.parent_path().string() + ".lock";
    const host::Descriptor lock(open(file.c_str(), O_RDWR | O_CREAT, 0600));
    ASSERT_EQ(flock(lock.get(), LOCK_EX), 0);
    const util::Scratch ours;
    EXPECT_TRUE(std::filesystem::exists(input));
  }
  {
    const util::Scratch ours;
  }
  EXPECT_TRUE(std::filesystem::is_empty(shared_));
}

}  // namespace
}  // namespace phi::campaign
