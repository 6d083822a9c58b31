// Membership of a group: the segment, mapped, with one slot claimed.
//
// A group has ended when nobody is attached, and either every slot has been used or nothing has
// been output. Until then it is kept for the members that are still to come. The last to leave an
// ended group removes its segment; if that one was killed, the next to come does.
//
// With Options::ends_when_empty, one that finds a segment kept like that cannot tell whether it is
// a latecomer or the first of a new run. It founds a new group, and goes on only if a quorum joins
// that. There are f latecomers at most, so they never make one.
#pragma once

#include <sys/types.h>

#include <chrono>
#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <typeinfo>

#include "phi/core/group.h"
#include "phi/shm/file.h"
#include "phi/shm/layout.h"
#include "phi/shm/options.h"

namespace phi::shm::detail {

// These throw std::invalid_argument for bad options.
Group group_of(const Options& options);
// `arguments` are the bytes of what the node is made from, besides its id and group.
Identity identity_of(const Options& options, const std::type_info& node,
                     std::string_view arguments = {});
// The same for a group of any size, which the caller has checked.
Identity identity_of(const Options& options, std::size_t faults, const std::type_info& node,
                     std::string_view arguments);

class Segment {
 public:
  // Finds the segment by its name, or creates it.
  static Segment attach(const Options& options, const Identity& identity);
  // The same for a group that has no outputs to keep for latecomers, so none is waited for.
  static Segment find_or_found(const Options& options, const Identity& identity);
  // For related processes, which can share a file that has no name.
  static Segment attach(const File& unnamed, ProcessId slot);

  Segment(Segment&&) noexcept = default;
  Segment& operator=(Segment&&) = delete;
  ~Segment();

  ProcessId self() const { return self_; }
  ProcessSet all() const { return ProcessSet::all(identity_.processes); }
  ProcessSet others() const { return all().without(self_); }
  const Identity& identity() const { return identity_; }
  const std::string& path() const { return file_.path(); }
  // Whether a process, running or stopped, holds the slot of another. A system call.
  bool is_attached(ProcessId other) const { return file_.locked_by_another(slot_lock(other)); }

  Header& header() const { return *reinterpret_cast<Header*>(memory_.get()); }
  Control& control(ProcessId p) const { return *reinterpret_cast<Control*>(area(p)); }
  std::span<Word> log(ProcessId p) const { return words(p, 0, identity_.log_bytes); }
  std::span<Word> snapshot_buffer(ProcessId writer, ProcessId reader) const {
    const std::size_t bytes = identity_.snapshot_buffer_bytes();
    return words(writer, identity_.log_bytes + reader * bytes, bytes);
  }

 private:
  explicit Segment(File file);

  std::byte* area(ProcessId p) const { return memory_.get() + kPageBytes + p * area_bytes_; }
  std::span<Word> words(ProcessId p, std::size_t offset, std::size_t bytes) const {
    return {reinterpret_cast<Word*>(area(p) + kPageBytes + offset), bytes / sizeof(Word)};
  }
  bool remove_if_ended(bool even_unfinished = false) const;
  std::size_t slots_used() const;
  bool has_output() const;
  bool is_unfinished() const { return has_output() && slots_used() < identity_.processes; }
  void gather(std::chrono::nanoseconds patience) const;
  void claim(std::optional<ProcessId> slot);

  File file_;
  Identity identity_;
  std::size_t area_bytes_;
  std::shared_ptr<std::byte> memory_;
  ProcessId self_;
  // The process that claimed the slot, if any has. A child that it forks must not release it.
  pid_t owner_ = 0;
};

}  // namespace phi::shm::detail
