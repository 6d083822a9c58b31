#include "phi/shm/link.h"

#include <algorithm>
#include <functional>
#include <string>
#include <utility>

#include "phi/core/text.h"
#include "phi/host/seed.h"

namespace phi::shm::detail {
namespace {

using std::chrono::microseconds;
using std::chrono::milliseconds;
using std::chrono::nanoseconds;

}  // namespace

Link::Link(Segment segment, const Options& options, ReadFrom from, Awaits awaits)
    : segment_(std::move(segment)),
      grace_(options.grace),
      writer_(own(), segment_.log(self())),
      waiter_(
          segment_.others().size() - (awaits == Awaits::kEveryone ? 0 : segment_.identity().faults),
          std::clamp<nanoseconds>(grace_, milliseconds(1), milliseconds(100))),
      coins_(host::seed_of_member(options.seed, self())) {
  open_readers(from);
}

void Link::open_readers(ReadFrom from) {
  readers_.clear();
  for (const ProcessId p : segment_.others()) {
    readers_.emplace_back(segment_.control(p), segment_.log(p), own().cursors[p], self(), from);
  }
}

bool Link::flush() {
  while (writer_.has_queued()) {
    if (writer_.publish()) {
      segment_.header().notifier.notify();
    } else if (!make_room()) {
      return false;
    }
  }
  return true;
}

bool Link::make_room() {
  const std::uint64_t position = writer_.room_needed();
  for (const ProcessId reader : segment_.others()) {
    if (!is_awaited(reader, position)) continue;
    const Clock::time_point now = Clock::now();
    if (!blocked_since_) blocked_since_ = now;
    if (now - *blocked_since_ < grace_) return false;
  }
  blocked_since_.reset();
  if (!writer_.release(position)) refuse(RingReader::Result::kDamaged, self(), {});
  return true;
}

bool Link::is_awaited(ProcessId reader, std::uint64_t position) const {
  const Control& theirs = segment_.control(reader);
  if (theirs.cursors[self()] >= position) return false;
  // No writer waits for a reader that another has overtaken, so it costs the group one grace
  // period.
  for (const ProcessId writer : segment_.all().without(reader)) {
    if (theirs.cursors[writer] < segment_.control(writer).tail) return false;
  }
  // A member that has not attached yet counts as slow. One that has died is not waited for.
  return theirs.lives == 0 || segment_.is_attached(reader);
}

template <bool kMayLose>
std::optional<Envelope> Link::next(Window window) {
  for (std::size_t left = readers_.size(); left > 0; --left) {
    const std::size_t index = turn_ < readers_.size() ? turn_ : 0;
    turn_ = index + 1;
    RingReader::Result result = readers_[index].next(window);
    for (; kMayLose && result == RingReader::Result::kOvertaken;
         result = readers_[index].next(window)) {
      readers_[index].skip_to_oldest();
    }
    if (result == RingReader::Result::kNothing) continue;
    const ProcessId writer(index < self() ? index : index + 1);
    if (result != RingReader::Result::kMessage) refuse(result, writer, window);
    return Envelope{writer, readers_[index].message()};
  }
  return std::nullopt;
}

std::optional<Envelope> Link::receive(Window window) { return next<false>(window); }

std::optional<Envelope> Link::receive_what_is_left() { return next<true>({0, 1}); }

void Link::skip_to(std::uint64_t instance) {
  for (RingReader& reader : readers_) reader.next({instance, instance});
}

void Link::refuse(RingReader::Result result, ProcessId writer, Window window) const {
  if (result == RingReader::Result::kDamaged) {
    throw Error(Error::Kind::kDamaged, segment_.path(),
                "the log of " + to_text(writer) + " is damaged");
  }
  throw Error(Error::Kind::kFellBehind, segment_.path(),
              to_text(self()) + " fell behind: it is at instance " +
                  std::to_string(window.end - 1) + ", and " + to_text(writer) +
                  " has overwritten messages that it had not read");
}

std::uint64_t Link::news() const {
  std::uint64_t words = segment_.header().wake_calls - calls_seen_;
  for (const RingReader& reader : readers_) words += reader.news();
  return words;
}

bool Link::holds_up(ProcessId writer) const {
  // A writer wants room for a record, which is up to an eighth of the log, and a sixteenth more.
  return segment_.control(writer).head - own().cursors[writer] >
         segment_.log(writer).size() / 4 * 3;
}

std::size_t Link::rejoined_after(std::uint64_t instance) const {
  std::size_t gone = 0;
  for (const ProcessId p : segment_.others()) gone += segment_.control(p).first > instance;
  return gone;
}

bool Link::is_stranded_in(std::uint64_t instance) const {
  return !blocked_since_ && rejoined_after(instance) > segment_.identity().faults && news() == 0;
}

void Link::wait(std::uint64_t instance, Clock::time_point deadline) {
  if (blocked_since_) {
    // Readers notify nobody, so look again after as long as this has taken so far.
    const Clock::time_point now = Clock::now();
    const auto nap =
        std::clamp<nanoseconds>(now - *blocked_since_, microseconds(50), milliseconds(10));
    deadline = std::min({deadline, now + nap, after(grace_, *blocked_since_)});
  } else if (is_stranded_in(instance)) {
    throw Error(Error::Kind::kFellBehind, segment_.path(),
                to_text(self()) + " fell behind: " + std::to_string(rejoined_after(instance)) +
                    " others have rejoined after instance " + std::to_string(instance) +
                    ", which can no longer finish");
  }
  waiter_.wait(segment_.header().notifier, [this] { return news(); }, deadline);
  calls_seen_ = segment_.header().wake_calls;
}

bool Link::can_start_at_the_beginning() const {
  for (const ProcessId p : segment_.others()) {
    if (segment_.control(p).lost != 0) return false;
  }
  return own().spoken == 0;
}

std::uint64_t Link::rejoin(std::uint64_t earliest) {
  writer_.drop_queued();
  blocked_since_.reset();
  open_readers();
  std::uint64_t first = std::max<std::uint64_t>({earliest, own().spoken, own().first});
  std::vector<std::uint64_t> firsts;
  for (const ProcessId p : segment_.others()) {
    const Control& theirs = segment_.control(p);
    const std::uint64_t spoken = theirs.spoken;
    firsts.push_back(theirs.first);
    first = std::max<std::uint64_t>(first, theirs.lost);
    // One that has only rejoined there does not show that the instance before has finished, and
    // that instance may need this member's messages.
    if (spoken > firsts.back() + 1) first = std::max(first, spoken - 1);
  }
  // No instance can finish that more than f have skipped.
  std::ranges::sort(firsts, std::greater());
  first = std::max(first, firsts[segment_.identity().faults]);
  own().first = first;
  // Passes the old records, so that no writer waits for them to be read.
  skip_to(first);
  return first;
}

}  // namespace phi::shm::detail
