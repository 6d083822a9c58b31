#include "tools/run/consensus/member.h"

#include <chrono>
#include <csignal>

#include "tools/run/signals.h"

namespace phi::run {
namespace {

// No write announces that a process has died or that all are idle, so a sleeper must wake to look.
constexpr std::chrono::milliseconds kNap{5};

}  // namespace

Member::Member(const Scenario& scenario, const Journal& journal, const shm::detail::File& segment,
               ProcessId self)
    : scenario_(scenario),
      journal_(journal),
      // The journal's window keeps the processes together, so none need be overtaken.
      link_(shm::detail::Segment::attach(segment, self),
            {.grace = std::chrono::nanoseconds::max(), .seed = scenario.seed()}),
      waiter_(scenario.group().processes() - 1, kNap),
      random_(base::mix(scenario.seed(), self)) {}

bool Member::may_begin() const {
  const Journal::Progress& progress = journal_.progress();
  if (instance_ >= progress.judged + journal_.window()) return false;
  if (!scenario_.starts_together(instance_)) return true;
  for (const ProcessId p : scenario_.all() - journal_.dead()) {
    if (progress.finished[p] < instance_) return false;
  }
  return true;
}

void Member::begin() {
  link_.skip_to(instance_);
  const auto ready = [this] { return std::uint64_t{may_begin()}; };
  if (!may_begin()) waiter_.wait(journal_.progress().notifier, ready, shm::detail::kNever);
  entry_ = &journal_.entry(instance_, self());
  written_ = 0;
  received_.fill(0);
  if (scenario_.dies_in(instance_, self())) {
    have_killed_in(std::chrono::nanoseconds(1 + random_.below(30'000)));
  }
}

void Member::post(std::uint64_t instance, ProcessSet to, std::string_view bytes) {
  ++written_;
  link_.post(instance, to, bytes);
}

std::optional<shm::detail::Envelope> Member::receive(shm::detail::Window window) {
  // A fixed order of reading would show few of the schedules.
  link_.prefer(random_.member(scenario_.all().without(self())));
  const auto envelope = link_.receive(window);
  if (envelope) {
    ++received_[envelope->from];
    note(envelope->from);
  }
  return envelope;
}

std::size_t Member::flip(std::size_t sides) {
  const std::size_t side = link_.flip(sides);
  note(JournalEntry::kCoin + side);
  return side;
}

void Member::note(std::size_t move) {
  const std::uint32_t count = entry_->moves.load(std::memory_order_relaxed);
  const auto room = journal_.moves(*entry_);
  if (count < room.size()) room[count] = static_cast<std::uint16_t>(move);
  entry_->moves.store(count + 1, std::memory_order_release);
}

bool Member::wait_unless_at_rest(ProcessSet dead) {
  if (published_) {
    std::uint32_t received = 0;
    for (const ProcessId p : scenario_.all() - dead) received += received_[p];
    entry_->standing = Standing{Standing::kIdle, dead.size(), written_, received};
    if (journal_.at_rest(instance_, dead)) return false;
  }
  link_.wait(instance_, shm::detail::after(kNap));
  return true;
}

void Member::finish(const View<int>* decision) {
  if (decision != nullptr) entry_->record(*decision);
  // The instance was quicker than the timer.
  if (scenario_.dies_in(instance_, self())) std::raise(SIGKILL);
  entry_->standing = Standing{Standing::kFinished, 0, written_, 0};
  journal_.progress().finished[self()] = instance_ + 1;
  if (scenario_.starts_together(instance_ + 1)) journal_.progress().notifier.notify();
}

}  // namespace phi::run
