#include "phi/shm/ring.h"

#include <gtest/gtest.h>
#include <sys/ptrace.h>
#include <sys/wait.h>

#include <array>
#include <csignal>
#include <cstring>
#include <memory>
#include <string>

#include "fuzz/isolate/process.h"

namespace phi::shm::detail {
namespace {

using Result = RingReader::Result;

struct Ring {
  Control control;
  std::array<Word, 128> log;
  Word cursor;

  RingWriter writer() { return {control, log}; }
  RingReader reader() { return {control, log, cursor, ProcessId(1)}; }
};

constexpr Window kEverything{0, UINT64_MAX};

// Up to three records long, and different in each instance.
std::string text_of(std::uint64_t instance) {
  std::string text(instance * 97 % 300, ' ');
  for (std::size_t i = 0; i < text.size(); ++i) text[i] = static_cast<char>(instance + i * 7);
  return text;
}

// Waits for no reader.
void write(RingWriter& writer, std::uint64_t instance) {
  writer.post(instance, RingWriter::kToAll, text_of(instance));
  while (writer.has_queued()) {
    if (!writer.publish()) writer.release(writer.room_needed());
  }
}

TEST(Ring, HasTheDocumentedRecords) {
  Ring ring{};
  RingWriter writer = ring.writer();
  writer.post(7, 2, "abc");
  writer.publish();
  EXPECT_EQ(ring.log[0], 7);
  EXPECT_EQ(ring.log[1], 0x3'02'00000003);
  EXPECT_EQ(std::memcmp(&ring.log[2], "abc\0\0\0\0", 8), 0);
  EXPECT_EQ(ring.control.head, 3);
  EXPECT_EQ(ring.control.spoken, 8);
}

TEST(Ring, CarriesMessagesOfEverySizeAroundItsEnd) {
  Ring ring{};
  RingWriter writer = ring.writer();
  RingReader reader = ring.reader();
  for (std::uint64_t instance = 0; instance < 600; ++instance) {
    write(writer, instance);
    ASSERT_EQ(reader.next(kEverything), Result::kMessage);
    ASSERT_EQ(reader.message(), text_of(instance));
    ASSERT_EQ(reader.next(kEverything), Result::kNothing);
  }
}

TEST(Ring, SkipsEarlierInstancesAndOtherRecipientsAndHoldsLaterInstances) {
  Ring ring{};
  RingWriter writer = ring.writer();
  writer.post(0, 1, "old");
  writer.post(1, 2, "for p3");
  writer.post(1, 1, "for p2");
  writer.post(2, 1, "early");
  writer.publish();
  RingReader reader = ring.reader();
  ASSERT_EQ(reader.next({1, 2}), Result::kMessage);
  EXPECT_EQ(reader.message(), "for p2");
  EXPECT_EQ(reader.next({1, 2}), Result::kNothing);
  EXPECT_EQ(reader.news(), 0);
  ASSERT_EQ(reader.next({2, 3}), Result::kMessage);
  EXPECT_EQ(reader.message(), "early");
}

TEST(Ring, AReaderIsOvertakenOnlyIfItMissesWhatItNeeds) {
  Ring ring{};
  RingWriter writer = ring.writer();
  RingReader needy = ring.reader();
  RingReader modest = ring.reader();
  for (std::uint64_t instance = 0; instance <= 50; ++instance) write(writer, instance);
  EXPECT_EQ(needy.next({ring.control.lost - 1, 51}), Result::kOvertaken);
  EXPECT_EQ(needy.next({ring.control.lost - 1, 51}), Result::kOvertaken);
  ASSERT_EQ(modest.next({ring.control.lost, 51}), Result::kMessage);
  EXPECT_EQ(modest.message(), text_of(ring.control.lost));
}

TEST(Ring, ARecordThatNoWriterMadeIsDamage) {
  Ring ring{};
  RingWriter writer = ring.writer();
  write(writer, 1);
  ring.log[1] = 0xFFFFFFFF;
  EXPECT_EQ(ring.reader().next(kEverything), Result::kDamaged);
  EXPECT_FALSE(writer.release(1));
}

// What is left if the writer dies now: whole messages in order, after which an heir can write.
void check_remains(const Ring& live) {
  Ring ring;
  std::memcpy(static_cast<void*>(&ring), &live, sizeof ring);
  const std::uint64_t reborn_at = ring.control.spoken;
  RingReader reader = ring.reader();
  std::uint64_t instance = ring.control.lost;
  const Window intact{instance, UINT64_MAX};
  for (; reader.next(intact) == Result::kMessage; ++instance) {
    ASSERT_EQ(reader.message(), text_of(instance));
    ASSERT_LT(instance, reborn_at);
  }
  RingWriter heir = ring.writer();
  write(heir, reborn_at);
  ASSERT_EQ(reader.next(intact), Result::kMessage);
  ASSERT_EQ(reader.message(), text_of(reborn_at));
}

TEST(Ring, AWriterMayStopAtAnyInstruction) {
  const auto memory = isolate::shared_memory(sizeof(Ring));
  Ring& ring = *reinterpret_cast<Ring*>(memory.get());
  RingWriter writer = ring.writer();
  std::uint64_t instance = 0;
  while (instance < 10) write(writer, instance++);
  const std::uint64_t tail = ring.control.tail;

  isolate::Process child([&] {
    if (ptrace(PTRACE_TRACEME, 0, nullptr, nullptr) != 0) return;
    std::raise(SIGSTOP);
    while (instance < 14) write(writer, instance++);
    std::raise(SIGKILL);
  });
  std::size_t steps = 0;
  for (int status = 0; waitpid(child.pid(), &status, 0) > 0 && WIFSTOPPED(status); ++steps) {
    ASSERT_NO_FATAL_FAILURE(check_remains(ring)) << "after " << steps << " instructions";
    ptrace(PTRACE_SINGLESTEP, child.pid(), nullptr, nullptr);
  }
  child.status();
  if (steps == 0) GTEST_SKIP() << "ptrace is not allowed";
  EXPECT_EQ(ring.control.spoken, 14);
  EXPECT_GT(ring.control.tail, tail);
}

}  // namespace
}  // namespace phi::shm::detail
