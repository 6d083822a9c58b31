#include "phi/host/state_file.h"

#include <stdexcept>
#include <tuple>

#include "phi/core/codec.h"
#include "phi/core/text.h"
#include "phi/host/record.h"

namespace phi::host {
namespace {

constexpr std::uint64_t kStateVersion = 2;
constexpr const char* kNextState = "state.new";

std::string member_text(ProcessId self, std::uint64_t processes) {
  return to_text(self) + " of " + std::to_string(processes);
}

}  // namespace

StateFile::StateFile(const HostOptions& options, const Owner& owner, BootClock::time_point zero)
    : folder_(options) {
  const std::optional<File> file = folder_.find_state();
  if (!file) {
    const ClockAnchor clock{boot_id(), zero.time_since_epoch().count()};
    state_ = {owner.self, owner.processes, options.tick.count(), clock, owner.node_type, {}};
    return;
  }
  state_ = read(*file);
  check_owner(options, owner);
  folder_.check_disk(owner.has_disk);
  // The last life may have died before its rename was safe.
  folder_.files().sync();
  folder_.note_life();
  exists_ = true;
  const std::string stored = to_bytes(state_);
  state_.node_type = owner.node_type;
  state_.clock.resume(options.folder);
  is_current_ = to_bytes(state_) == stored;
}

StateFile::State StateFile::read(const File& file) {
  const std::string bytes = file.read();
  const Record record = from_record(bytes, file.path(), kStateVersion);
  try {
    if (record.version == kStateVersion) return from_bytes<State>(record.body);
    // Version 1 has no ceiling and no type, and its zero is by the steady clock.
    State state;
    ClockAnchor& clock = state.clock;
    std::tie(state.self, state.processes, state.tick, clock.boot, clock.boot_zero, clock.wall_zero,
             state.durable) =
        from_bytes<std::tuple<ProcessId, std::uint64_t, std::int64_t, std::string, std::int64_t,
                              std::int64_t, std::string>>(record.body);
    clock.boot_zero -= steady_clock_lead().count();
    clock.ceiling = 0;
    return state;
  } catch (const DecodeError& error) {
    throw damage(file.path(), error.what());
  }
}

std::optional<std::string> StateFile::read_durable(const std::string& folder) {
  const std::optional<File> file = File::folder(folder, false).find(MemberFolder::kState);
  return file ? std::optional(read(*file).durable) : std::nullopt;
}

void StateFile::check_owner(const HostOptions& options, const Owner& owner) const {
  if (state_.self != owner.self || state_.processes != owner.processes) {
    throw std::runtime_error(options.folder + ": this is the folder of " +
                             member_text(state_.self, state_.processes) + ", not of " +
                             member_text(owner.self, owner.processes));
  }
  if (state_.tick != options.tick.count()) {
    throw std::runtime_error(options.folder + ": this member's clock has a tick of " +
                             std::to_string(state_.tick) + " ns, and must keep that");
  }
  if (!state_.node_type.empty() && state_.node_type != owner.node_type) {
    throw std::runtime_error(
        options.folder + ": this is the folder of a node of type " + to_text(state_.node_type) +
        ", not " + to_text(owner.node_type) +
        ". If only a name has changed, give the first as the option node_type");
  }
}

void StateFile::store(std::string_view durable, BootClock::time_point time) {
  if (is_current_ && durable == state_.durable && state_.clock.covers(time)) return;
  state_.durable = durable;
  write();
}

void StateFile::follow_wall_clock() {
  if (is_current_ && state_.clock.is_adrift()) write();
}

void StateFile::write() {
  state_.clock.renew();
  const File& folder = folder_.files();
  const File next = folder.find_or_create(kNextState);
  next.truncate(0);
  next.write(0, to_record(to_bytes(state_), kStateVersion));
  next.sync();
  folder.rename(kNextState, MemberFolder::kState);
  folder.sync();
  if (!exists_) folder_.note_life();
  exists_ = is_current_ = true;
}

}  // namespace phi::host
