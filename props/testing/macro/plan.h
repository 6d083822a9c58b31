// What a phi_protocol() in a BUILD file asks for. The macro generates the definition of plan().
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace phi::testing {

struct Case {
  // The flags that follow the protocol's name.
  std::string flags;
  // Properties that are violated in this setting, and fingerprints of causes. Each must be found.
  std::vector<std::string> known;
  bool exhaustive = false;
};

struct Plan {
  // Of the macro, for messages.
  std::string label;
  // What the user types to run a `phi` that has this protocol.
  std::string command;
  // The same, with its workers.
  std::string command_with_workers;
  std::vector<Case> cases;
  std::vector<std::string> corpus;
  std::uint64_t runs = 0;
  // For the exhaustive test, such as "--max-writes 8".
  std::string check_flags;
};

Plan plan();
// Builds the protocol, and throws if it is ill-formed.
std::string protocol_name();

// A case as parse_setting reads it.
inline std::string setting_of(const Case& of) { return protocol_name() + " " + of.flags; }

}  // namespace phi::testing
