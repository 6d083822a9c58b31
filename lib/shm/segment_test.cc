#include "phi/shm/segment.h"

#include <gtest/gtest.h>
#include <sched.h>
#include <sys/mount.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <filesystem>
#include <fstream>
#include <functional>

#include "fuzz/isolate/process.h"
#include "phi/shm/segments.h"
#include "phi/shm/testing.h"

namespace phi::shm::detail {
namespace {

namespace fs = std::filesystem;
using enum Error::Kind;

class SegmentTest : public InDirectory {
 protected:
  static Segment attach(const Options& options, const std::type_info& node = typeid(int)) {
    return Segment::attach(options, identity_of(options, node));
  }
  void die_attached(std::size_t index, bool with_output) {
    isolate::Process child([&] {
      const Segment segment = attach(slot(index));
      segment.control(segment.self()).has_output = with_output;
      std::raise(SIGKILL);
    });
    ASSERT_TRUE(WIFSIGNALED(child.wait()));
  }
  void overwrite(std::streamoff offset, char byte) {
    std::fstream(path(), std::ios::in | std::ios::out).seekp(offset).put(byte);
  }
};

TEST_F(SegmentTest, IsPrivateWhateverTheUmask) {
  const mode_t before = umask(0);
  const Segment segment = attach(base_);
  umask(before);
  EXPECT_EQ(fs::status(path()).permissions(), fs::perms(0600));
  fs::permissions(path(), fs::perms(0644));
  EXPECT_TRUE(fails(kNotPrivate, "mode 0600", [&] { attach(base_); }));
}

TEST_F(SegmentTest, HasTheDocumentedSize) {
  const Options options{.name = "test", .grace = kNoWait, .directory = base_.directory};
  const Segment segment = attach(options);
  EXPECT_EQ(fs::file_size(path()), 4096 + 3 * (4096 + (1 << 20) + 3 * 87296));
}

TEST_F(SegmentTest, GivesEachSlotOnce) {
  const Segment second = attach(slot(1));
  EXPECT_TRUE(fails(kSlotTaken, "slot of p2", [&] { attach(slot(1)); }));
  const Segment first = attach(base_);
  const Segment third = attach(base_);
  EXPECT_EQ(first.self(), 0);
  EXPECT_EQ(third.self(), 2);
  EXPECT_TRUE(fails(kSlotTaken, "all 3 slots", [&] { attach(base_); }));
}

TEST_F(SegmentTest, DeathFreesASlot) {
  const Segment witness = attach(slot(0));
  die_attached(1, false);
  EXPECT_FALSE(witness.is_attached(ProcessId(1)));
  const Segment heir = attach(slot(1));
  EXPECT_TRUE(witness.is_attached(ProcessId(1)));
  EXPECT_EQ(heir.control(heir.self()).lives, 2);
}

TEST_F(SegmentTest, AForkedChildDoesNotReleaseItsParentsSlot) {
  std::optional<Segment> segment = attach(slot(0));
  EXPECT_EQ(isolate::Process([&] { segment.reset(); }).wait(), 0);
  EXPECT_TRUE(fails(kSlotTaken, "p1", [&] { attach(slot(0)); }));
}

TEST_F(SegmentTest, RefusesAnotherSetting) {
  const Segment segment = attach(base_);
  const auto with = [&](const std::function<void(Options&)>& change) {
    Options options = base_;
    change(options);
    return [options] { attach(options); };
  };
  EXPECT_TRUE(fails(kWrongSetting, "processes = 3, not 4", with([](auto& o) { o.processes = 4; })));
  EXPECT_TRUE(fails(kWrongSetting, "faults = 1, not 0", with([](auto& o) { o.faults = 0; })));
  EXPECT_TRUE(fails(kWrongSetting, "log_bytes", with([](auto& o) { o.log_bytes = 8192; })));
  EXPECT_TRUE(fails(kWrongSetting, "runs int, not long", [&] { attach(base_, typeid(long)); }));

  EXPECT_THROW(with([](auto& o) { o.name = "../x"; })(), std::invalid_argument);
  EXPECT_THROW(with([](auto& o) { o.name = ""; })(), std::invalid_argument);
  EXPECT_THROW(with([](auto& o) { o.processes = 0; })(), std::invalid_argument);
  EXPECT_THROW(with([](auto& o) { o.faults = 2; })(), std::invalid_argument);
  EXPECT_THROW(with([](auto& o) { o.slot = ProcessId(3); })(), std::invalid_argument);
  EXPECT_THROW(with([](auto& o) { o.log_bytes = 5000; })(), std::invalid_argument);
  EXPECT_TRUE(fails(kSystem, "No such file", with([](auto& o) { o.directory += "/none"; })));
}

TEST_F(SegmentTest, RefusesADamagedFileAndLeavesItAlone) {
  die_attached(0, false);
  const auto again = [&] { attach(base_); };
  overwrite(offsetof(Identity, version), 2);
  EXPECT_TRUE(fails(kWrongVersion, "has version 2, but this program uses version 1", again));
  overwrite(offsetof(Identity, version), 1);
  overwrite(offsetof(Identity, processes), 100);
  EXPECT_TRUE(fails(kDamaged, "header is damaged", again));
  overwrite(offsetof(Identity, processes), 3);
  for (const std::size_t size : {fs::file_size(path()) - 1, 4096UL, 20UL, 0UL}) {
    fs::resize_file(path(), size);
    EXPECT_TRUE(fails(kDamaged, "truncated", again)) << size;
  }
  EXPECT_EQ(list_segments(base_.directory).at(0).problem,
            "the segment is truncated within its header");
  EXPECT_TRUE(remove_stale_segment("test", base_.directory));

  std::ofstream(path()) << "somebody's notes";
  EXPECT_TRUE(fails(kDamaged, "not a segment", again));
  EXPECT_TRUE(
      fails(kDamaged, "not a segm", [&] { remove_stale_segment("test", base_.directory); }));
  EXPECT_TRUE(fs::exists(path()));
}

TEST_F(SegmentTest, AFileSizeLimitIsAnError) {
  isolate::Process child([&] {
    const rlimit limit{8192, 8192};
    setrlimit(RLIMIT_FSIZE, &limit);
    _exit(fails(kNoSpace, "cannot reserve", [&] { attach(base_); }) ? 0 : 1);
  });
  EXPECT_EQ(child.wait(), 0);
  EXPECT_TRUE(fs::is_empty(base_.directory));
}

TEST_F(SegmentTest, AFullFileSystemIsAnError) {
  constexpr int kCannotMount = 77;
  isolate::Process child([&] {
    const std::string user = "0 " + std::to_string(geteuid()) + " 1";
    const std::string group = "0 " + std::to_string(getegid()) + " 1";
    if (unshare(CLONE_NEWUSER | CLONE_NEWNS) != 0) _exit(kCannotMount);
    std::ofstream("/proc/self/setgroups") << "deny";
    std::ofstream("/proc/self/uid_map") << user;
    std::ofstream("/proc/self/gid_map") << group;
    if (mount("none", base_.directory.c_str(), "tmpfs", 0, "size=16k") != 0) _exit(kCannotMount);
    const bool refused = fails(kNoSpace, "No space left", [&] { attach(base_); });
    _exit(refused && fs::is_empty(base_.directory) ? 0 : 1);
  });
  if (child.wait() == W_EXITCODE(kCannotMount, 0)) GTEST_SKIP() << "no user namespaces";
  EXPECT_EQ(child.wait(), 0);
}

TEST_F(SegmentTest, AMakerThatDiesLeavesNothing) {
  isolate::Process([&] {
    const File file = File::create(path(), identity_of(base_, typeid(int)));
    std::raise(SIGKILL);
  }).wait();
  EXPECT_TRUE(fs::is_empty(base_.directory));
}

TEST_F(SegmentTest, IsKeptUntilTheLastMemberHasCome) {
  attach(slot(0)).control(ProcessId(0)).has_output = 1;
  attach(slot(1));
  EXPECT_TRUE(fs::exists(path()));
  attach(slot(2));
  EXPECT_FALSE(fs::exists(path()));
}

TEST_F(SegmentTest, AGroupThatDiedWithoutOutputIsReplaced) {
  die_attached(0, false);
  base_.processes = 5;
  EXPECT_EQ(attach(base_).control(ProcessId(0)).lives, 1);
  EXPECT_FALSE(fs::exists(path()));
}

TEST_F(SegmentTest, OnlyStaleOnesAreRemoved) {
  die_attached(0, true);
  base_.name = "live";
  const Segment live = attach(slot(1));
  const std::vector<SegmentInfo> listed = list_segments(base_.directory);
  ASSERT_EQ(listed.size(), 2);
  EXPECT_EQ(listed[0].name, "live");
  EXPECT_EQ(listed[0].protocol, "int");
  EXPECT_EQ(listed[0].attached, ProcessSet{ProcessId(1)});
  EXPECT_FALSE(listed[0].stale);
  EXPECT_TRUE(listed[1].stale);
  EXPECT_FALSE(remove_stale_segment("live", base_.directory));
  EXPECT_TRUE(remove_stale_segment("test", base_.directory));
  EXPECT_EQ(list_segments(base_.directory).size(), 1);
}

}  // namespace
}  // namespace phi::shm::detail
