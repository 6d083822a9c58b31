#include "phi/shm/ring.h"

#include <algorithm>
#include <cstring>

namespace phi::shm::detail {
namespace {

constexpr auto kAcquire = std::memory_order_acquire;
constexpr auto kRelease = std::memory_order_release;

// A record is its instance, a Frame, and its bytes padded to whole words.
constexpr std::size_t kRecordHeadWords = 2;

constexpr std::size_t words_for(std::size_t bytes) { return (bytes + 7) / 8; }

// A long message takes several records, and counts as written with the last.
struct Frame {
  static constexpr std::uint64_t kOpens = std::uint64_t{1} << 40;
  static constexpr std::uint64_t kCloses = std::uint64_t{1} << 41;

  std::size_t bytes() const { return static_cast<std::uint32_t>(word); }
  std::uint8_t to() const { return static_cast<std::uint8_t>(word >> 32); }
  std::size_t record_words() const { return kRecordHeadWords + words_for(bytes()); }

  std::uint64_t word;
};

// An eighth of the log.
std::size_t max_record_bytes(std::span<const Word> log) { return log.size(); }

template <class W>
W& word_at(std::span<W> log, std::uint64_t position) {
  return log[position & (log.size() - 1)];
}

}  // namespace

void store_bytes(std::string_view bytes, std::span<Word> words) {
  for (std::size_t i = 0; i < words_for(bytes.size()); ++i) {
    std::uint64_t word = 0;
    bytes.copy(reinterpret_cast<char*>(&word), sizeof word, i * sizeof word);
    words[i].store(word, kRelease);
  }
}

void load_bytes(std::span<const Word> words, std::size_t size, std::string& out) {
  const std::size_t before = out.size();
  const std::size_t count = words_for(size);
  out.resize(before + count * sizeof(Word));
  char* const target = out.data() + before;
  for (std::size_t i = 0; i < count; ++i) {
    const std::uint64_t word = words[i].load(kAcquire);
    std::memcpy(target + i * sizeof word, &word, sizeof word);
  }
  out.erase(before + size);
}

RingWriter::RingWriter(Control& control, std::span<Word> log)
    : control_(&control), log_(log), head_(control.head), tail_(control.tail) {}

void RingWriter::post(std::uint64_t instance, std::uint8_t to, std::string_view bytes) {
  std::uint64_t marks = Frame::kOpens;
  do {
    const std::string_view part = bytes.substr(0, max_record_bytes(log_));
    bytes.remove_prefix(part.size());
    if (bytes.empty()) marks |= Frame::kCloses;
    const Frame frame{part.size() | std::uint64_t{to} << 32 | marks};
    const std::size_t at = queue_.size();
    queue_.resize(at + frame.record_words());
    queue_[at] = instance;
    queue_[at + 1] = frame.word;
    part.copy(reinterpret_cast<char*>(queue_.data() + at + kRecordHeadWords), part.size());
    marks = 0;
  } while (!bytes.empty());
}

void RingWriter::drop_queued() {
  queue_.clear();
  sent_ = 0;
}

bool RingWriter::publish() {
  const std::uint64_t room = tail_ + log_.size() - head_;
  std::size_t end = sent_;
  std::uint64_t instance = 0;
  while (end < queue_.size()) {
    const std::size_t next = end + Frame{queue_[end + 1]}.record_words();
    if (next - sent_ > room) break;
    instance = queue_[end];
    end = next;
  }
  if (end == sent_) return false;

  const std::span<Word> log = log_;
  std::uint64_t head = head_;
  for (const std::uint64_t word : std::span(queue_).subspan(sent_, end - sent_)) {
    word_at(log, head++).store(word, kRelease);
  }
  control_->spoken.store(instance + 1, kRelease);
  control_->head.store(head, kRelease);
  head_ = head;
  sent_ = end;
  if (!has_queued()) drop_queued();
  return true;
}

std::uint64_t RingWriter::room_needed() const {
  // A sixteenth more than the next record needs, so that the readers are seldom looked at.
  return head_ + Frame{queue_[sent_ + 1]}.record_words() + log_.size() / 16 - log_.size();
}

bool RingWriter::release(std::uint64_t position) {
  if (position > head_ || head_ - tail_ > log_.size()) return false;
  std::uint64_t lost = control_->lost.load(kAcquire);
  while (tail_ < position) {
    lost = word_at(log_, tail_).load(kAcquire) + 1;
    tail_ += Frame{word_at(log_, tail_ + 1).load(kAcquire)}.record_words();
  }
  if (tail_ > head_) return false;
  control_->lost.store(lost, kRelease);
  control_->tail.store(tail_, kRelease);
  return true;
}

RingReader::RingReader(const Control& writer, std::span<const Word> log, Word& cursor,
                       ProcessId self, ReadFrom from)
    : writer_(&writer), log_(log), shown_cursor_(&cursor), self_(self) {
  if (from == ReadFrom::kCursor) {
    cursor_ = cursor.load(kAcquire);
    return;
  }
  move_to(writer.tail.load(kAcquire));
  whole_from_ = writer.lost.load(kAcquire);
}

void RingReader::skip_to_oldest() {
  move_to(writer_->tail.load(kAcquire));
  whole_from_ = 0;
  opened_ = false;
}

void RingReader::move_to(std::uint64_t position) {
  cursor_ = position;
  shown_cursor_->store(position, kRelease);
}

RingReader::Result RingReader::next(Window window) {
  while (whole_from_ <= window.first) {
    if (cursor_ >= head_) head_ = writer_->head.load(kAcquire);
    if (cursor_ == head_) return Result::kNothing;

    const std::uint64_t instance = word_at(log_, cursor_).load(kAcquire);
    const Frame frame{word_at(log_, cursor_ + 1).load(kAcquire)};
    const bool fits =
        frame.bytes() <= max_record_bytes(log_) && cursor_ + frame.record_words() <= head_;
    const bool wanted = fits && instance >= window.first && instance < window.end &&
                        (frame.to() == RingWriter::kToAll || frame.to() == self_);
    if (wanted) {
      // This also drops the start of a message whose writer died before its end.
      if ((frame.word & Frame::kOpens) != 0) {
        message_.clear();
        opened_ = true;
      }
      const auto to_end = log_.subspan((cursor_ + kRecordHeadWords) & (log_.size() - 1));
      const std::size_t unwrapped = std::min(frame.bytes(), to_end.size_bytes());
      load_bytes(to_end, unwrapped, message_);
      if (unwrapped < frame.bytes()) load_bytes(log_, frame.bytes() - unwrapped, message_);
    }

    // What was read can be trusted only now that the writer is known not to have overwritten it.
    if (const std::uint64_t tail = writer_->tail.load(kAcquire); tail > cursor_) {
      whole_from_ = writer_->lost.load(kAcquire);
      if (whole_from_ <= window.first) move_to(tail);
      continue;
    }
    if (!fits) return Result::kDamaged;
    if (instance >= window.end) {
      head_ = writer_->head.load(kAcquire);
      return Result::kNothing;
    }
    move_to(cursor_ + frame.record_words());
    if (wanted && (frame.word & Frame::kCloses) != 0 && opened_) return Result::kMessage;
  }
  head_ = writer_->head.load(kAcquire);
  return Result::kOvertaken;
}

}  // namespace phi::shm::detail
