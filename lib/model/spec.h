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

#include "phi/model/global_state.h"
#include "phi/model/process.h"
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

namespace phi::check {
class Space;
}

namespace phi::model {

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
  // Of the kind kAtEnd: it reads nothing but the calls of the clients and their answers.
  bool by_history = false;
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
  std::function<std::int64_t(const Process&)> measure;
};

// One of the things that a client may call.
struct OperationKind {
  std::string name;
  // Makes the operation of the call with that number.
  std::function<core::Value(int)> make;
};

// What a protocol can do, and what it declares. It is data, so that it can be set at run time.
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
  bool bounded_by_budgets = false;
  bool shared_memory = false;
  bool prompt_outputs = false;
};

struct Spec {
  // These are out of line, or each protocol would compile them again.
  Spec();
  Spec(std::string name, std::string summary);
  Spec(const Spec&);
  Spec(Spec&&) noexcept;
  Spec& operator=(const Spec&);
  Spec& operator=(Spec&&) noexcept;
  ~Spec();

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

  // How the node is made. `construct` is for a TypedNode, and makes its class with `new`.
  std::unique_ptr<TestedNode> (*make_node)(const Setting&, ProcessId) = nullptr;
  std::function<void*(const Setting&, ProcessId)> construct;
  // The first type among its messages and its durable state that cannot be read from bytes, if any.
  std::string_view unportable_type;
  // Only of a TransitionSystem: its states, as the checker searches them.
  std::function<std::shared_ptr<check::Space>(const Setting&)> make_space;

  // What only the node's type can tell. Each is null where the protocol has no use for it.
  Handling (*handling)(const Process&, ProcessId from, core::ValueRef message) = nullptr;
  // Appends bytes that are equal only for equal durable states. False if there are none.
  bool (*try_encode_durable)(const void* durable, std::string& out) = nullptr;
  // Makes a node, with its effects, the one that it is renamed to.
  void (*rename)(TestedNode&, const Renaming&) = nullptr;
  // Sets a sentence if the encoding of the node, or of an effect after a place, leaves a part out.
  void (*find_flaw)(const Process&, EffectList::Place, std::string&) = nullptr;
  // Appends the members of the node that its PHI_FIELDS leave out: see unlisted.h.
  void (*find_unlisted)(const Process&, std::string&) = nullptr;

  // What the protocol has declared. Each may be empty.
  std::function<std::uint64_t(const Process&)> abstract_state;
  std::vector<NodeBound> bounds;
  std::function<Obsolete(const Process&, ProcessId from, core::ValueRef message)> obsolete;
  std::function<bool(core::ValueRef output)> is_fleeting;
  // For messages that do not know what their bytes mean: better words for one, given its own text.
  // A trace may still hold that text.
  std::function<std::string(core::ValueRef message, std::string text)> reword;

  // A message as stories and new traces tell it.
  std::string message_text(const Process& writer, std::uint32_t number) const;

  // These are Protocol's calls of the same names, without its types. They throw
  // std::invalid_argument for a bad range, a name that is taken, or one that no trace could hold.
  void set_processes(std::size_t fewest, std::size_t most);
  void set_inputs(int lowest, int highest);
  void set_clock(Ticks wait);
  void add_option(std::string_view option, std::string_view help, std::vector<std::string> values);
  void add_option(std::string_view option, std::string_view help, int preset, int lowest,
                  int highest);
  Property& add_property(std::string_view property, std::string_view statement, Property::Kind kind,
                         std::function<bool(const GlobalState&)> holds);
  void add_operation(std::string_view operation, std::function<core::Value(int)> make);
  void add_bound(std::string_view option, std::string_view help,
                 std::function<std::int64_t(const Process&)> measure);
  // Throws unless the description is whole.
  void check_complete() const;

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

// Whether a crash within a handler also undoes what the rest of the handler did to the node. It
// need not if the host stores before it sends, or if nothing can ever look at the node again.
bool crash_rolls_back_node(const Setting& setting);

// Whether a crash can lose messages that are in flight from or to its process, and outputs that
// the process had made.
bool crash_loses_messages(const Setting& setting);
bool crash_loses_outputs(const Setting& setting);

// Whether the setting gives a number to any of Spec::bounds.
bool has_node_bound(const Setting& setting);
// A bit for each of them that the process is beyond.
std::uint32_t bounds_exceeded(const Setting& setting, const Process& process);

// A node for one real member of a group, with the setting that it may refer to. `flags` are those
// that follow the protocol's name.
std::shared_ptr<void> construct_member(const Spec& spec, ProcessId self, std::size_t processes,
                                       std::string_view flags, void (*destroy)(const void*));

}  // namespace phi::model
