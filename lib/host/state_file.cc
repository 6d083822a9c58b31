#include "phi/host/state_file.h"

#include <fstream>
#include <stdexcept>

#include "phi/core/codec.h"
#include "phi/core/text.h"
#include "phi/host/record.h"

namespace phi::host {
namespace {

constexpr const char* kState = "state";
constexpr const char* kNextState = "state.new";

std::string this_boot() {
  std::string id;
  std::ifstream("/proc/sys/kernel/random/boot_id") >> id;
  return id;
}

template <class TimePoint>
std::int64_t nanoseconds_of(TimePoint time) {
  return std::chrono::nanoseconds(time.time_since_epoch()).count();
}

std::string member_text(ProcessId self, std::uint64_t processes) {
  return to_text(self) + " of " + std::to_string(processes);
}

}  // namespace

StateFile::StateFile(const HostOptions& options, ProcessId self, std::size_t processes)
    : folder_(File::folder(options.folder, options.syncs)) {
  if (!folder_.lock()) {
    throw std::runtime_error(options.folder + ": a running member has this folder");
  }
  const auto now = std::chrono::steady_clock::now();
  const std::int64_t wall_is_ahead =
      nanoseconds_of(std::chrono::system_clock::now()) - nanoseconds_of(now);
  const std::string boot = this_boot();
  const std::optional<File> file = folder_.find(kState);
  if (!file) {
    const std::int64_t epoch = nanoseconds_of(options.epoch.value_or(now));
    state_ = {self, processes, boot, epoch, epoch + wall_is_ahead, {}};
    return;
  }
  state_ = from_bytes<State>(from_record(file->read(), file->path()));
  if (state_.self != self || state_.processes != processes) {
    throw std::runtime_error(options.folder + ": this is the folder of " +
                             member_text(state_.self, state_.processes) + ", not of " +
                             member_text(self, processes));
  }
  // The last life may have died before its rename was safe.
  folder_.sync();
  exists_ = true;
  is_current_ = state_.boot == boot;
  if (is_current_) return;
  state_.boot = boot;
  state_.monotonic_epoch = state_.wall_epoch - wall_is_ahead;
}

std::chrono::steady_clock::time_point StateFile::epoch() const {
  return std::chrono::steady_clock::time_point(std::chrono::nanoseconds(state_.monotonic_epoch));
}

void StateFile::store(std::string_view durable) {
  if (is_current_ && durable == state_.durable) return;
  state_.durable = durable;
  const File next = folder_.find_or_create(kNextState);
  next.truncate(0);
  next.write(0, to_record(to_bytes(state_)));
  next.sync();
  folder_.rename(kNextState, kState);
  folder_.sync();
  exists_ = is_current_ = true;
}

}  // namespace phi::host
