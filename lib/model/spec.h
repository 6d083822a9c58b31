// A protocol with its types erased: all that the simulator, the checker and the command know of
// it. Protocol<Node> builds one.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "phi/model/any_process.h"
#include "phi/model/global_state.h"
#include "phi/model/setting.h"

namespace phi {

// Whether a message can still matter to a node. Once it is obsolete it stays so, even across
// restarts.
enum class Obsolete : std::uint8_t {
  kNo,
  kIgnored,   // The node does nothing with it.
  kAnswered,  // The node only answers, as it answers any obsolete message of that kind and sender.
};

}  // namespace phi

namespace phi::sim {

class HostedProcess;

// A bit for each property of a protocol, by its index.
using PropertyMask = std::uint64_t;
inline constexpr std::size_t kMaxProperties = 63;
// The bit of the finding that every protocol can have: its code threw.
inline constexpr std::size_t kExceptionIndex = 63;

constexpr PropertyMask property_bit(std::size_t index) { return PropertyMask{1} << index; }

// Findings about a protocol's code, which no protocol declares.
inline constexpr std::string_view kException = "exception";
inline constexpr std::string_view kAbort = "abort";
inline constexpr std::string_view kSanitizer = "sanitizer";
inline constexpr std::string_view kHang = "hang";
inline constexpr std::string_view kNondeterministic = "nondeterministic";

struct Property {
  enum class Kind : std::uint8_t {
    kAlways,      // true after every step
    kAtEnd,       // true in the last state of a run, wherever it is cut off
    kEventually,  // true at rest, or at some quiet moment of the fair suffix
    kSometimes,   // true after some step of some run
  };
  std::string name;
  std::string statement;
  Kind kind = Kind::kAlways;
  std::function<bool(const GlobalState&)> holds;
  // Of the kind kEventually: once true, it must also stay true.
  bool lasting = false;
  // Of the kind kAtEnd: see Protocol::by_outputs.
  bool by_outputs = false;
};

struct Option {
  std::string name;
  std::string help;
  std::string default_value;
  // The words that it takes. If none, it takes the numbers from `lowest` to `highest`.
  std::vector<std::string> values;
  int lowest = 0;
  int highest = 0;
};

// A numeric option that limits some measure of a node in exhaustive searches. 0 is no limit.
struct NodeBound {
  std::string option;
  std::function<std::int64_t(const AnyProcess&)> measure;
};

// One of the things that a client may call.
struct OperationKind {
  std::string name;
  // A MakeOperation of the protocol's node.
  std::shared_ptr<const void> make;
};

struct Traits {
  // Read off the node's type.
  bool takes_input = false;
  bool opaque_inputs = false;
  bool takes_requests = false;
  bool takes_calls = false;
  bool has_disk = false;
  bool has_timers = false;
  bool has_coins = false;
  bool restarts = false;
  bool orders_its_messages = false;
  bool copyable = false;
  bool state_has_fields = false;
  // It is a TransitionSystem, whose node is phi's own.
  bool is_transition_system = false;
  // Declared.
  bool symmetric = false;
  bool judged_by_effects = false;
  bool many_outputs = false;
  bool stores_before_sending = false;
  bool opaque_requests = false;
  bool shared_memory = false;
  bool prompt_outputs = false;
};

struct Spec {
  std::string name;
  std::string summary;
  std::size_t fewest_processes = 1;
  std::size_t most_processes = kMaxProcesses;
  // The inputs that searches try. A trace may give any int to a protocol with opaque inputs.
  int lowest_input = 0;
  int highest_input = 1;
  Traits traits;
  std::vector<Option> options;
  std::vector<Property> properties;
  std::vector<OperationKind> operations;
  // The longest that time passes in one step of a search, or 0 if the protocol uses no clock.
  Ticks longest_wait = 0;
  // The name of each timer: its enumerator, or its number.
  std::vector<std::string> timer_names;
  std::function<void(Setting&)> defaults;
  std::function<void(const Setting&)> validate;
  std::function<std::unique_ptr<AnyProcess>(const Setting&, ProcessId)> make_process;
  // The same node, for a real process. Throws std::invalid_argument if it cannot run there.
  std::function<std::unique_ptr<HostedProcess>(const Setting&, ProcessId)> make_hosted;
  // A coarse digest of one process, to guide fuzzing. Empty if the protocol declares none.
  std::function<std::uint64_t(const AnyProcess&)> abstract_state;
  std::vector<NodeBound> bounds;
  // Of a node, and of a message or an output by its maker and its number or index. Either may be
  // empty.
  std::function<Obsolete(const AnyProcess&, ProcessId, const AnyProcess&, std::uint32_t)> obsolete;
  std::function<bool(const AnyProcess&, std::size_t)> is_fleeting;

  // For a protocol whose messages do not know what their bytes mean: better words for one. A trace
  // may still hold the message's own text.
  std::function<std::string(const AnyProcess&, std::uint32_t)> reword;

  // A message as stories and new traces tell it.
  std::string message_text(const AnyProcess& writer, std::uint32_t number) const {
    return reword ? reword(writer, number) : writer.message_text(number);
  }

  // These throw std::invalid_argument for a name that is taken, or that a trace could not hold.
  void add(Property property);
  void add(Option option);
  void add(OperationKind operation);
  void add(NodeBound bound, std::string help);

  bool uses_clock() const { return longest_wait > 0; }

  // Of the inputs that searches try. A protocol without inputs has one, 0.
  std::uint32_t input_count() const {
    return traits.takes_input ? static_cast<std::uint32_t>(highest_input - lowest_input) + 1 : 1;
  }
  int nth_input(std::uint32_t index) const {
    return traits.takes_input ? lowest_input + static_cast<int>(index) : 0;
  }

  PropertyMask mask(Property::Kind kind) const;
  // Throws std::invalid_argument for an unknown name.
  PropertyMask mask(const std::vector<std::string>& names) const;
  std::optional<std::size_t> find_property(std::string_view property) const;
  // The name of the property with that index, or of kExceptionIndex.
  std::string_view property_name(std::size_t index) const;
};

// Whether a crash within a step must keep the node as it was at that moment. If not, the handler's
// stores all come before its sends, or nothing can ever look at the node again.
bool crash_keeps_moment(const Setting& setting);

// Whether a crash can lose messages that are in flight from or to its process, and outputs that
// the process had made.
bool crash_loses_messages(const Setting& setting);
bool crash_loses_outputs(const Setting& setting);

// Whether the setting gives a number to any of Spec::bounds.
bool has_node_bound(const Setting& setting);
// A bit for each of them that the process is beyond.
std::uint32_t bounds_exceeded(const Setting& setting, const AnyProcess& process);

// Throws std::invalid_argument unless `name` is lower-case letters, digits and hyphens.
void check_name(std::string_view what, std::string_view name);

}  // namespace phi::sim
