#include "phi/shm/segment.h"

#include <unistd.h>

#include <algorithm>
#include <bit>
#include <stdexcept>
#include <thread>
#include <utility>
#include <vector>

#include "phi/core/text.h"
#include "phi/host/node_type.h"
#include "phi/host/record.h"

namespace phi::shm::detail {
namespace {

// A member may stay away for good, so a long grace period must not hold the others up.
constexpr std::chrono::nanoseconds kLongestGathering = std::chrono::seconds(1);

void check_setting(const std::string& path, const Identity& found, const Identity& wanted) {
  const auto compare = [&](const std::string& what, std::uint64_t has, std::uint64_t asked) {
    if (has == asked) return;
    throw Error(Error::Kind::kWrongSetting, path,
                "the group has " + what + " = " + std::to_string(has) + ", not " +
                    std::to_string(asked) + kRemedy);
  };
  compare("processes", found.processes, wanted.processes);
  compare("faults", found.faults, wanted.faults);
  compare("log_bytes", found.log_bytes, wanted.log_bytes);
  if (found.protocol == wanted.protocol) return;
  throw Error(Error::Kind::kWrongSetting, path,
              std::string("the group runs ") + found.label.data() +
                  (found.label == wanted.label ? " with other arguments"
                                               : std::string(", not ") + wanted.label.data()) +
                  kRemedy);
}

}  // namespace

Group group_of(const Options& options) {
  return {options.processes, options.faults.value_or((options.processes - 1) / 2)};
}

Identity identity_of(const Options& options, const std::type_info& node,
                     std::string_view arguments) {
  const Group group = group_of(options);
  if (options.slot) group.member(*options.slot);
  return identity_of(options, group.faults(), node, arguments);
}

Identity identity_of(const Options& options, std::size_t faults, const std::type_info& node,
                     std::string_view arguments) {
  if (!std::has_single_bit(options.log_bytes) || options.log_bytes < kMinLogBytes ||
      options.log_bytes > kMaxLogBytes) {
    throw std::invalid_argument("log_bytes is a power of two from 4 KiB to 1 GiB");
  }
  if (options.grace.count() < 0) throw std::invalid_argument("the grace period is negative");
  Identity identity;
  identity.processes = static_cast<std::uint16_t>(options.processes);
  identity.faults = static_cast<std::uint16_t>(faults);
  identity.log_bytes = options.log_bytes;
  identity.protocol = host::checksum(std::string(node.name()) + '\0' + std::string(arguments));
  host::readable_name(node).copy(identity.label.data(), identity.label.size() - 1);
  return identity;
}

Segment::Segment(File file)
    : file_(std::move(file)),
      identity_(file_.identity()),
      area_bytes_(identity_.area_bytes()),
      memory_(file_.map()) {}

Segment Segment::attach(const Options& options, const Identity& identity) {
  Segment segment = find_or_found(options, identity);
  if (options.ends_when_empty) segment.gather(options.grace);
  return segment;
}

// Members that are started together would otherwise often find that the others have already left.
// They wait now and not as they leave, since whoever has seen the decision may start a new run.
void Segment::gather(std::chrono::nanoseconds patience) const {
  const auto wait_until = [](const auto& done, std::chrono::nanoseconds longest) {
    for (const Clock::time_point deadline = after(longest); !done() && Clock::now() < deadline;) {
      std::this_thread::sleep_for(std::chrono::microseconds(200));
    }
    return done();
  };
  const std::chrono::nanoseconds for_all = std::min(patience, kLongestGathering);
  wait_until([&] { return slots_used() == identity_.processes || has_output(); }, for_all);
  const auto may_go_on = [&] {
    return header().follows_unfinished == 0 ||
           slots_used() + identity_.faults >= identity_.processes;
  };
  if (wait_until(may_go_on, patience - for_all)) return;
  throw Error(Error::Kind::kEnded, path(),
              "the group has ended without this member, and too few others have come to make a new "
              "one. If this is a new run, start its members again");
}

Segment Segment::find_or_found(const Options& options, const Identity& identity) {
  const std::string path = segment_path(options.directory, options.name);
  const Clock::time_point deadline =
      after(std::max<std::chrono::nanoseconds>(options.grace, std::chrono::seconds(5)));
  bool follows_unfinished = false;
  for (;;) {
    std::optional<File> found = File::open(path);
    if (!found) {
      Segment fresh(File::create(path, identity));
      fresh.file_.lock(kPresenceLock, File::Lock::kShared);
      fresh.claim(options.slot);
      if (follows_unfinished) fresh.header().follows_unfinished = 1;
      if (fresh.file_.publish()) return fresh;
      continue;
    }
    Segment segment(*std::move(found));
    if (segment.remove_if_ended(options.ends_when_empty)) {
      follows_unfinished = follows_unfinished || segment.is_unfinished();
      continue;
    }
    if (segment.file_.lock(kPresenceLock, File::Lock::kShared)) {
      if (!segment.file_.is_published()) continue;
      check_setting(path, segment.identity_, identity);
      segment.claim(options.slot);
      if (follows_unfinished) segment.header().follows_unfinished = 1;
      return segment;
    }
    // Nobody is attached, and another process is finding out whether the group has ended.
    if (Clock::now() > deadline) {
      throw Error(Error::Kind::kSystem, path, "a process has stopped while removing the segment");
    }
    std::this_thread::sleep_for(std::chrono::microseconds(200));
  }
}

Segment Segment::attach(const File& unnamed, ProcessId slot) {
  Segment segment(unnamed.reopen());
  segment.claim(slot);
  return segment;
}

Segment::~Segment() {
  if (memory_ == nullptr || owner_ != getpid()) return;
  try {
    file_.lock(slot_lock(self_), File::Lock::kNone);
    // First let go, or two that leave together would each see the other and keep the segment.
    file_.lock(kPresenceLock, File::Lock::kNone);
    remove_if_ended();
    file_.lock(kPresenceLock, File::Lock::kNone);
  } catch (const Error&) {  // NOLINT(bugprone-empty-catch): the next to come removes it
  }
}

bool Segment::remove_if_ended(bool even_unfinished) const {
  if (!file_.lock(kPresenceLock, File::Lock::kExclusive)) return false;
  if (!even_unfinished && is_unfinished()) return false;
  file_.unpublish();
  return true;
}

std::size_t Segment::slots_used() const {
  std::size_t used = 0;
  for (const ProcessId p : all()) used += control(p).lives != 0 ? 1U : 0U;
  return used;
}

bool Segment::has_output() const {
  return std::ranges::any_of(all(), [&](ProcessId p) { return control(p).has_output != 0; });
}

void Segment::claim(std::optional<ProcessId> slot) {
  std::vector<std::pair<std::uint64_t, ProcessId>> by_use;
  for (const ProcessId p : slot ? ProcessSet{*slot} : all()) {
    by_use.emplace_back(control(p).lives == 0 ? 0 : 1 + control(p).spoken, p);
  }
  std::ranges::sort(by_use);
  for (const auto& [use, p] : by_use) {
    if (!file_.lock(slot_lock(p), File::Lock::kExclusive)) continue;
    self_ = p;
    owner_ = getpid();
    ++control(p).lives;
    return;
  }
  throw Error(Error::Kind::kSlotTaken, path(),
              slot
                  ? "a running process holds the slot of " + to_text(*slot)
                  : "running processes hold all " + std::to_string(identity_.processes) + " slots");
}

}  // namespace phi::shm::detail
