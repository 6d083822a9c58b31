// One member's connection to its group, in bytes: it writes its own log and reads the others'.
// Only wait() blocks. Failures throw Error.
#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <random>
#include <string_view>
#include <vector>

#include "phi/core/process.h"
#include "phi/shm/notifier.h"
#include "phi/shm/options.h"
#include "phi/shm/ring.h"
#include "phi/shm/segment.h"

namespace phi::shm::detail {

inline constexpr std::uint64_t kNoInstance = UINT64_MAX;

struct Envelope {
  ProcessId from;
  // Valid until the next receive().
  std::string_view bytes;
};

class Link {
 public:
  // Whose messages a member may need to get on, which decides whether spinning pays.
  enum class Awaits : std::uint8_t { kAnyQuorum, kEveryone };

  Link(Segment segment, const Options& options, ReadFrom from = ReadFrom::kOldest,
       Awaits awaits = Awaits::kAnyQuorum);

  const Segment& segment() const { return segment_; }
  ProcessId self() const { return segment_.self(); }
  std::chrono::nanoseconds grace() const { return grace_; }

  // Queues a message to one other process, or to all. Instances must not decrease.
  void post(std::uint64_t instance, ProcessSet to, std::string_view bytes) {
    const auto one = static_cast<std::uint8_t>(to.front());
    writer_.post(instance, to.size() == 1 ? one : RingWriter::kToAll, bytes);
  }
  // Publishes the queue. False if a slow reader is in the way and has grace left: go on receiving,
  // since that reader may be waiting for this one, and call again.
  bool flush();
  // After flush() has returned false: the instance of the first message that is still queued.
  std::uint64_t next_to_publish() const { return writer_.next_instance(); }

  // The next message of an instance in the window, from each writer in order. Earlier instances
  // are dropped, and later ones stay in their logs.
  std::optional<Envelope> receive(Window window);
  // The same for instance 0, but what has been overwritten is merely lost.
  std::optional<Envelope> receive_what_is_left();
  // Drops all that is before `instance`.
  void skip_to(std::uint64_t instance);
  // Has the next receive() look at this writer first.
  void prefer(ProcessId writer) { turn_ = writer > self() ? writer - 1 : writer; }

  // Whether the log of `writer` is so full of what this member has not read that it may be waiting.
  bool holds_up(ProcessId writer) const;
  // After receive() has found nothing: whether so many have rejoined after `instance` that the rest
  // are no quorum for it.
  bool is_stranded_in(std::uint64_t instance) const;

  // After receive() has found nothing: waits for a write or a request for a snapshot, for the next
  // try at flush(), or for the deadline. `instance` is the one that the caller needs to finish,
  // or kNoInstance.
  void wait(std::uint64_t instance, Clock::time_point deadline);

  std::size_t flip(std::size_t sides) {
    return std::uniform_int_distribution<std::size_t>(0, sides - 1)(coins_);
  }
  // Call before an output is shown to the user.
  void note_output() { own().has_output.store(1, std::memory_order_release); }

  // True if this slot has written nothing and can still read all that the others have.
  bool can_start_at_the_beginning() const;
  // Forgets what is queued and returns an instance, near the group's latest, from which on this
  // slot has never written. The caller must write in no earlier one. It is `earliest` at least.
  std::uint64_t rejoin(std::uint64_t earliest = 0);

 private:
  Control& own() const { return segment_.control(self()); }
  void open_readers(ReadFrom from = ReadFrom::kOldest);
  template <bool kMayLose>
  std::optional<Envelope> next(Window window);
  bool make_room();
  bool is_awaited(ProcessId reader, std::uint64_t position) const;
  std::uint64_t news() const;
  std::size_t rejoined_after(std::uint64_t instance) const;
  [[noreturn]] void refuse(RingReader::Result result, ProcessId writer, Window window) const;

  Segment segment_;
  std::chrono::nanoseconds grace_;
  RingWriter writer_;
  // One for each other member, in order.
  std::vector<RingReader> readers_;
  std::size_t turn_ = 0;
  std::optional<Clock::time_point> blocked_since_;
  // The segment's `wake_calls` when wait() last returned.
  std::uint64_t calls_seen_ = 0;
  Waiter waiter_;
  std::mt19937_64 coins_;
};

}  // namespace phi::shm::detail
