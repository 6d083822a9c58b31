#include "phi/check/memory.h"

#include <gtest/gtest.h>

#include "fuzz/util/files.h"

namespace phi::check {
namespace {

TEST(Cgroup, TheLowestLimitOnTheWayUpCounts) {
  const std::filesystem::path root = std::filesystem::path(testing::TempDir()) / "cgroups";
  EXPECT_EQ(cgroup_memory_limit(root), std::nullopt);
  util::write_file(root / "proc/self/cgroup", "3:cpu:/other\n0::/jobs/one\n");
  util::write_file(root / "sys/fs/cgroup/jobs/one/memory.max", "max\n");
  EXPECT_EQ(cgroup_memory_limit(root), std::nullopt);
  util::write_file(root / "sys/fs/cgroup/jobs/memory.max", "5000\n");
  util::write_file(root / "sys/fs/cgroup/memory.max", "9000\n");
  EXPECT_EQ(cgroup_memory_limit(root), 5000);

  util::write_file(root / "proc/self/cgroup", "4:memory:/old\n");
  util::write_file(root / "sys/fs/cgroup/memory/old/memory.limit_in_bytes", "7000\n");
  EXPECT_EQ(cgroup_memory_limit(root), 7000);
}

}  // namespace
}  // namespace phi::check
