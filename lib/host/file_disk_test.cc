#include "phi/host/file_disk.h"

#include <gtest/gtest.h>

#include <array>
#include <filesystem>
#include <map>
#include <optional>
#include <string>

#include "fuzz/util/files.h"
#include "phi/base/random.h"
#include "phi/host/testing.h"
#include "phi/model/simulated_disk.h"

namespace phi::host {
namespace {

std::map<std::string, std::string> contents_of(const Disk& disk) {
  std::map<std::string, std::string> contents;
  for (const std::string& name : disk.files()) contents[name] = disk.read(name);
  return contents;
}

void change_at_random(Disk& disk, base::Random random) {
  static const std::array<std::string, 5> kNames = {"wal", "", "../up", "%41", "é.x"};
  const std::string& name = kNames[random.below(kNames.size())];
  const std::string bytes(random.below(5U), static_cast<char>('a' + random.below(26)));
  const bool exists = contents_of(disk).contains(name);
  const unsigned lot = random.below(8U);
  if (lot < 3) disk.append(name, bytes);
  if (lot == 3) disk.write(name, random.below(12U), bytes);
  if (lot == 4) disk.truncate(name, random.below(8U));
  if (lot == 5 && exists) disk.rename(name, kNames[random.below(kNames.size())]);
  if (lot == 6 && exists) disk.remove(name);
  if (lot == 7) disk.sync(name, 0);
}

class FileDiskTest : public InFolder {
 protected:
  void store_log() const {
    FileDisk disk(options_);
    disk.append("log", "0123456789");
    disk.sync("log", 0);
    disk.write_back();
  }
  void open() const { FileDisk{options_}; }
};

// Each new FileDisk also checks the seals, which must never raise a false alarm.
TEST_F(FileDiskTest, ReadsAsTheSimulatedOneDoesAndKeepsWhatItWroteBack) {
  base::Random random(1);
  std::optional<FileDisk> real(options_);
  model::SimulatedDisk simulated;
  model::SimulatedDisk written_back;
  for (int step = 0; step < 3000; ++step) {
    const base::Random lot(random.next());
    change_at_random(*real, lot);
    change_at_random(simulated, lot);
    if (random.one_in(5)) {
      ASSERT_EQ(real->write_back().size(), simulated.syncs());
      simulated.plan({0x55});
      simulated.crash();
      written_back = simulated;
    }
    if (random.one_in(8)) {
      real.emplace(options_);
      simulated = written_back;
    }
    ASSERT_EQ(contents_of(*real), contents_of(simulated)) << step;
  }
  EXPECT_EQ(std::distance(std::filesystem::directory_iterator(options_.folder), {}), 2);
}

TEST_F(FileDiskTest, ChangesTheDirectoryInOrderAndTakesASealBackFirst) {
  store_log();
  FileDisk disk(options_);
  happenings.clear();
  disk.append("new", "x");
  disk.rename("new", "log");
  disk.sync_directory(0);
  disk.write_back();
  EXPECT_EQ(happenings, (std::vector<std::string>{"sync disk", "sync seals", "sync disk"}));
}

TEST_F(FileDiskTest, SyncsWhatAnEarlierLifeHadOnlyWritten) {
  store_log();
  happenings.clear();
  open();
  EXPECT_EQ(happenings, (std::vector<std::string>{"sync member", "sync log", "sync disk"}));
}

TEST_F(FileDiskTest, RefusesDamageToWhatWasSyncedButNotATornTail) {
  store_log();
  const auto fails = [&](const std::string& cause) {
    return fails_with("disk/log: the file is damaged: " + cause, [&] { open(); });
  };
  util::write_file(path("disk/log"), "01234X6789");
  EXPECT_TRUE(fails("some of the 10 bytes that were synced have changed"));
  util::write_file(path("disk/log"), "01234");
  EXPECT_TRUE(fails("it has only 5 of the 10 bytes"));
  std::filesystem::remove(path("disk/log"));
  EXPECT_TRUE(fails("it is gone"));
  util::write_file(path("disk/log"), "0123456789torn");
  EXPECT_EQ(FileDisk(options_).read("log"), "0123456789torn");
}

}  // namespace
}  // namespace phi::host
