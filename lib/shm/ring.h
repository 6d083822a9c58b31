// A log with one writer and any readers, in a ring of words.
//
// The writer publishes whole records by moving `head`, so its death shows no torn one. It moves
// `tail` before it overwrites, and a reader checks `tail` after it has copied, as with a seqlock.
// Every word is stored with release and loaded with acquire: a reader that saw an overwritten word
// therefore sees the new `tail`, and there is no data race.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "phi/core/process.h"
#include "phi/shm/layout.h"

namespace phi::shm::detail {

// The instances from `first` up to, and without, `end`.
struct Window {
  std::uint64_t first = 0;
  std::uint64_t end = 0;
};

// Where a new reader begins: at the oldest record, or where the slot's last owner stopped.
enum class ReadFrom : std::uint8_t { kOldest, kCursor };

void store_bytes(std::string_view bytes, std::span<Word> words);
// Appends `size` bytes to `out`.
void load_bytes(std::span<const Word> words, std::size_t size, std::string& out);

class RingWriter {
 public:
  static constexpr std::uint8_t kToAll = 0xFF;

  // Goes on from where the last owner of the slot stopped.
  RingWriter(Control& control, std::span<Word> log);

  // Queues a message of any size. Instances must not decrease.
  void post(std::uint64_t instance, std::uint8_t to, std::string_view bytes);
  bool has_queued() const { return sent_ < queue_.size(); }
  std::uint64_t next_instance() const { return queue_[sent_]; }
  void drop_queued();
  // Publishes as much of the queue as fits. True if that was anything.
  bool publish();

  // The position that readers must have reached before more of the queue can be published.
  std::uint64_t room_needed() const;
  // Gives up the records before `position`. False if the log is damaged.
  bool release(std::uint64_t position);

 private:
  Control* control_;
  std::span<Word> log_;
  std::uint64_t head_;
  std::uint64_t tail_;
  // Whole records.
  std::vector<std::uint64_t> queue_;
  std::size_t sent_ = 0;
};

class RingReader {
 public:
  enum class Result : std::uint8_t { kMessage, kNothing, kOvertaken, kDamaged };

  // Tells the writer how far it is through `cursor`.
  RingReader(const Control& writer, std::span<const Word> log, Word& cursor, ProcessId self,
             ReadFrom from = ReadFrom::kOldest);

  // Finds the next message to this process. It skips instances before the window, stops short of
  // those after it, and is overtaken only if it may have missed one that is not before it.
  Result next(Window window);
  // After kOvertaken, for a reader that can do without what it has missed.
  void skip_to_oldest();
  // Valid after kMessage, until the next call.
  std::string_view message() const { return message_; }
  // The words published since next() last found nothing.
  std::uint64_t news() const { return writer_->head.load(std::memory_order_acquire) - head_; }

 private:
  void move_to(std::uint64_t position);

  const Control* writer_;
  std::span<const Word> log_;
  Word* shown_cursor_;
  ProcessId self_;
  std::uint64_t cursor_ = 0;
  std::uint64_t head_ = 0;
  // No record is missing from this instance on.
  std::uint64_t whole_from_ = 0;
  std::string message_;
  // It has read the first record of `message_`.
  bool opened_ = false;
};

}  // namespace phi::shm::detail
