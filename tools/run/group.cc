#include "tools/run/group.h"

#include <sys/wait.h>

#include <algorithm>
#include <csignal>
#include <cstring>
#include <ranges>
#include <utility>

#include "phi/base/random.h"
#include "phi/core/text.h"
#include "phi/host/file_disk.h"
#include "phi/host/state_file.h"
#include "phi/model/spec.h"
#include "phi/shm/transport.h"

namespace phi::run {
namespace {

// Smaller than usual, since each instance has a segment of its own.
constexpr std::size_t kLogBytes = 128 << 10;
constexpr std::chrono::seconds kLongestHandler{5};

}  // namespace

RealGroup::RealGroup(const Setting& setting, HostOptions options, const std::string& shm_directory)
    : setting_(setting),
      options_(std::move(options)),
      segment_(shm::detail::File::create(
          shm::detail::segment_path(shm_directory, "run"),
          shm::Transport::identity({.processes = setting.processes, .log_bytes = kLogBytes}))),
      identity_(segment_.identity()),
      segment_memory_(segment_.map()),
      // The notifier has the place of one more desk.
      desk_memory_(isolate::shared_memory((setting.processes + 1) * sizeof(Desk))),
      desks_(reinterpret_cast<Desk*>(desk_memory_.get())),
      members_(setting.processes) {}

// All are signalled before any is waited for.
RealGroup::~RealGroup() {
  for (const ProcessId p : up_) members_[p].process->signal(SIGKILL);
}

shm::detail::Notifier& RealGroup::notifier() const {
  return *reinterpret_cast<shm::detail::Notifier*>(desks_ + members_.size());
}

shm::detail::Header& RealGroup::header() const {
  return *reinterpret_cast<shm::detail::Header*>(segment_memory_.get());
}

HostOptions RealGroup::options_of(ProcessId p) const {
  HostOptions options = options_;
  if (!options.folder.empty()) options.folder += "/" + to_text(p);
  options.seed = base::mix(*options.seed, lives_);
  return options;
}

void RealGroup::start(ProcessId p, Clock::time_point zero, int input, std::uint32_t written) {
  ++lives_;
  Desk& desk = desks_[p];
  desk.begun = desk.finished = desk.committed = desk.copied.load();
  desk.idle = false;
  desk.heap = 0;
  const Life life{setting_, options_of(p), zero, input, written, desk.orders};
  MemberStatus& member = members_[p];
  member.horizon = Clock::now();
  member.process.emplace(
      [&] { live(life, shm::detail::Segment::attach(segment_, p), desk, notifier()); });
  up_.insert(p);
}

void RealGroup::give(const Order& order) {
  Desk& desk = desks_[order.step.process];
  desk.order = order;
  ++desk.orders;
  header().wake_all();
}

void RealGroup::kill_scheduled() {
  for (const ProcessId p : up_) {
    if (desks_[p].kill_delay != 0) members_[p].process->signal(SIGKILL);
  }
}

void RealGroup::copy_events(ProcessId p, std::uint64_t end) {
  Desk& desk = desks_[p];
  MemberStatus& member = members_[p];
  for (std::uint64_t index = desk.copied; index < end; ++index) {
    member.events.push_back(desk.event(index));
    member.horizon = member.events.back().time;
  }
  desk.copied = end;
}

void RealGroup::look(bool reaps) {
  const Clock::time_point now = Clock::now();
  for (const ProcessId p : up_) {
    Desk& desk = desks_[p];
    MemberStatus& member = members_[p];
    // In this order: one that is idle after `now` has committed all that it did before.
    member.was_idle = desk.idle;
    copy_events(p, desk.committed);
    if (member.was_idle) member.horizon = std::max(member.horizon, now);
    if (!reaps) continue;
    if (const std::uint64_t finished = desk.finished; desk.begun > finished) {
      member.hangs = now - desk.event(finished).time > kLongestHandler;
      if (member.hangs) member.process->signal(SIGKILL);
    }
    if (const std::optional<int> status = member.process->status()) note_death(p, *status);
  }
}

void RealGroup::note_death(ProcessId p, int status) {
  Desk& desk = desks_[p];
  MemberStatus& member = members_[p];
  Death death{p};
  copy_events(p, desk.committed);
  if (WIFSIGNALED(status) && WTERMSIG(status) == SIGKILL && desk.kill_delay != 0 && !member.hangs) {
    examine_remains(p, death);
  } else {
    death.failure = member.hangs          ? "a handler does not return"
                    : WIFSIGNALED(status) ? std::string("signal: ") + strsignal(WTERMSIG(status))
                                          : desk.error.data();
    if (desk.begun > desk.finished) death.fatal = desk.event(desk.finished);
    copy_events(p, desk.finished);
  }
  desk.kill_delay = 0;
  member.died = death.fatal ? death.fatal->time : member.horizon;
  member.death = std::move(death);
  member.horizon = Clock::time_point::max();
  up_.erase(p);
}

// The events since the last commit count, all of them, if the next one has stored or sent anything.
void RealGroup::examine_remains(ProcessId p, Death& death) {
  Desk& desk = desks_[p];
  const model::Traits& traits = setting_.spec->traits;
  const std::uint64_t head = reinterpret_cast<const shm::detail::Control*>(segment_memory_.get() +
                                                                           identity_.area_offset(p))
                                 ->head;
  std::uint64_t stored = desk.stored;
  if (traits.restarts) {
    const HostOptions options = options_of(p);
    const std::optional<std::string> durable = host::StateFile::read_durable(options.folder);
    stored = durable ? util::hash_bytes(*durable) : 0;
    if (traits.has_disk) death.aftermath.files = host::RealFiles::read_all(options);
  }
  const bool sent = desk.head.exchange(head) != head;
  const bool has_stored = desk.stored.exchange(stored) != stored;
  if (sent || has_stored) {
    if (!sent) death.aftermath.unsent = desk.finished - desk.committed;
    copy_events(p, desk.finished);
    return;
  }
  for (std::uint64_t index = desk.committed; index < desk.begun; ++index) {
    death.aftermath.undone.push_back(desk.event(index));
  }
}

Clock::time_point RealGroup::read_until() const {
  return std::ranges::min(members_ | std::views::transform(&MemberStatus::horizon));
}

std::optional<std::variant<Handled, Death>> RealGroup::next() {
  MemberStatus* first = nullptr;
  Clock::time_point time = read_until();
  for (MemberStatus& member : members_) {
    if (member.events.empty() && !member.death) continue;
    const Clock::time_point own = member.events.empty() ? member.died : member.events.front().time;
    if (own > time) continue;
    first = &member;
    time = own;
  }
  if (first == nullptr) return std::nullopt;
  if (first->events.empty()) return *std::exchange(first->death, {});
  const Handled event = first->events.front();
  first->events.pop_front();
  return event;
}

void RealGroup::wait(std::chrono::nanoseconds longest) const {
  const auto news = [&] {
    return std::ranges::any_of(up_, [&](ProcessId p) {
      return desks_[p].committed != desks_[p].copied || (desks_[p].idle && !members_[p].was_idle);
    });
  };
  notifier().sleep(news, longest);
}

}  // namespace phi::run
