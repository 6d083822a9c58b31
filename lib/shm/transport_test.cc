#include "phi/shm/transport.h"

#include <gtest/gtest.h>

#include <optional>
#include <string>
#include <thread>
#include <vector>

#include "phi/shm/testing.h"

namespace phi::shm {
namespace {

class TransportTest : public InDirectory {
 protected:
  using Messages = std::vector<std::string>;

  static Messages drain(Transport& transport) {
    Messages messages;
    while (const auto packet = transport.receive()) messages.emplace_back(packet->bytes);
    return messages;
  }
  static ProcessSet only(std::size_t p) { return {ProcessId(p)}; }
};

TEST_F(TransportTest, ReachesExactlyThoseThatAMessageIsFor) {
  base_.processes = 4;
  Transport writer(slot(0));
  writer.send(only(1) | only(3), "two");
  writer.send(only(1) | only(2) | only(3), "all");
  writer.send(only(2), "");
  EXPECT_TRUE(writer.flush());
  for (const std::size_t p : {1U, 2U, 3U}) {
    Transport reader(slot(p));
    EXPECT_EQ(drain(reader), (p == 2 ? Messages{"all", ""} : Messages{"two", "all"}));
  }
}

TEST_F(TransportTest, ANewLifeGetsWhatTheLastHadNotRead) {
  base_.processes = 2;
  Transport writer(slot(0));
  for (const char* message : {"read", "unread"}) writer.send(only(1), message);
  writer.flush();
  EXPECT_EQ(Transport(slot(1)).receive().has_value(), true);
  Transport reborn(slot(1));
  EXPECT_EQ(drain(reborn), Messages{"unread"});
}

// Each message takes three records, and the oldest that is left is often not the first of them.
TEST_F(TransportTest, AnOvertakenReaderLosesMessagesButGetsNoPartOfOne) {
  base_.processes = 2;
  Transport writer(slot(0, kNoWait));
  Transport reader(slot(1));
  for (std::size_t burst = 5; burst < 20; ++burst) {
    Messages sent;
    for (std::size_t i = 0; i < burst; ++i) {
      writer.send(only(1), sent.emplace_back(1100 + 9 * burst, static_cast<char>('a' + i)));
    }
    EXPECT_TRUE(writer.flush());
    const Messages got = drain(reader);
    ASSERT_TRUE(!got.empty() && got.size() < burst);
    EXPECT_EQ(got, Messages(sent.end() - std::ssize(got), sent.end()));
  }
}

TEST_F(TransportTest, AnotherThreadCanEndAWait) {
  base_.processes = 1;
  Transport transport(slot(0));
  const std::jthread other([&] { transport.wake(); });
  transport.wait(detail::kNever);
  EXPECT_FALSE(transport.receive());
}

}  // namespace
}  // namespace phi::shm
