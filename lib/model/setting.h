// A setting: a protocol, its size, its options and the faults that a run may hold.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <limits>
#include <map>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>

#include "phi/core/process.h"
#include "phi/model/rules.h"

namespace phi {
namespace base {
class Arguments;
}
namespace model {
struct Spec;
}  // namespace model

inline constexpr std::uint32_t kUnlimited = std::numeric_limits<std::uint32_t>::max();

// How much of each a run may hold. Each number is an option of every protocol, by the same name.
// The values here are those of a node without the handler or the device: see with_defaults().
struct Budgets {
  std::uint32_t duplicates = kUnlimited;
  // Deliveries that overtake an earlier message on their link.
  std::uint32_t reorderings = kUnlimited;
  std::uint32_t losses = 0;
  std::uint32_t restarts = 0;
  // One-way links that are cut at any one time.
  std::uint32_t cuts = 0;
  std::uint32_t requests = 0;
  // K: the rounds of timers after which the fair suffix suspects that there is no progress.
  std::uint32_t patience = 50;
  // How many of the last processes stay out of the run until a step has them join.
  std::uint32_t spares = 0;

  // Of a protocol with clients.
  std::uint32_t clients = 2;
  std::uint32_t calls = 0;
  std::uint32_t retries = 0;

  // Of a protocol with a disk. At a writeback, a crash keeps some of what is not synced.
  std::uint32_t writebacks = kUnlimited;
  std::uint32_t disk_errors = 0;
  std::uint32_t corruptions = 0;

  // Of a protocol with a clock. `drift` is in percent. `max_delay`, and `max_offset` between the
  // first readings of two clocks, are in ticks.
  std::uint32_t drift = 0;
  std::uint32_t pauses = 0;
  std::uint32_t max_delay = kUnlimited;
  std::uint32_t max_offset = kUnlimited;

  // What a run has spent before its first step.
  static constexpr Budgets none() {
    return {.duplicates = 0,
            .reorderings = 0,
            .patience = 0,
            .clients = 0,
            .writebacks = 0,
            .max_delay = 0,
            .max_offset = 0};
  }
};

// What a disk promises beyond POSIX.
enum class FileSystem : std::uint8_t {
  kPosix,
  // A file's sync covers its name, changes to the directory keep their order, and a restart syncs
  // what it finds. phi::Host sees to that.
  kOrdered,
};

struct Setting {
  static constexpr std::size_t kMinority = std::numeric_limits<std::size_t>::max();

  const model::Spec* spec = nullptr;
  std::size_t processes = 3;
  // How many processes may be crashed at once. kMinority stands for a minority of members().
  std::size_t faults = kMinority;
  // The protocol's own options, all of them.
  std::map<std::string, std::string, std::less<>> options;
  Budgets budgets;
  // Who may crash. Anyone may restart.
  ProcessSet crashable = ProcessSet::all(kMaxProcesses);
  // Timers fire only when nothing is in flight, and by their delays, from the first step on.
  bool synchronous = false;
  FileSystem file_system = FileSystem::kPosix;
  // Only a trace that was read has older ones.
  model::Rules rules;

  // All but the spares.
  ProcessSet members() const { return ProcessSet::all(processes - budgets.spares); }
  // These throw std::out_of_range for an option that the protocol has not declared.
  const std::string& option(std::string_view name) const;
  int number(std::string_view name) const;
};

namespace model {

// A setting as a user names it. What is left out takes the protocol's default.
struct SettingRequest {
  std::string protocol;
  std::optional<std::size_t> processes;
  std::optional<std::size_t> faults;
  std::map<std::string, std::string> options;
  Rules rules = {};
};

class SettingError : public std::invalid_argument {
 public:
  SettingError(std::string part, const std::string& cause)
      : std::invalid_argument(cause), part_(std::move(part)) {}
  // "protocol", "processes", "faults" or the name of an option.
  const std::string& part() const { return part_; }

 private:
  std::string part_;
};

// Declares --processes, --faults and --option.
void declare_setting(base::Arguments& arguments, SettingRequest& request);

// Fills in the defaults. Throws SettingError.
Setting resolve(const Spec& spec, const SettingRequest& request);
// The same, for a registered protocol.
Setting resolve(const SettingRequest& request);

// The request that gives this setting again, whatever the protocol's defaults become.
SettingRequest to_request(const Setting& setting);

// "phi --processes 3 --faults 1 --option decide=highest …". No word of it needs quoting.
std::string to_flags(const Setting& setting);
// Reads what to_flags writes, with any part after the protocol left out. Throws SettingError.
Setting parse_setting(std::string_view flags);
// For one real member of a group. `flags` are those that follow the protocol's name.
Setting resolve_for_member(const Spec& spec, ProcessId self, std::size_t processes,
                           std::string_view flags);

// "phi n=3 f=1 decide=equal": for people, with only the options that are not the defaults.
std::string label(const Setting& setting);

}  // namespace model
}  // namespace phi
