// The searches take two values with equal PHI_FIELDS to be the same. This follows each handler
// that they run, and refuses a protocol of which that turns out to be false.
#pragma once

#include <absl/container/flat_hash_map.h>

#include <cstdint>
#include <string>
#include <string_view>

#include "phi/model/process.h"
#include "phi/model/spec.h"

namespace phi::check {

// For one thread at a time.
class FieldWatch {
 public:
  explicit FieldWatch(const model::Spec& spec) : spec_(spec) {}

  void before(const model::Process& process);
  // Throws std::invalid_argument if the handler has changed an unlisted member, or made an effect
  // that has one. A restart, or a crash within the handler, leaves another object as the node.
  void after(const model::Process& process, ProcessId self, bool is_same_object);

 private:
  void compare_held(const model::Process& process, ProcessId self, std::string held);
  [[noreturn]] void refuse(std::string_view rows, std::string_view other_rows) const;

  const model::Spec& spec_;
  std::string rows_;
  EffectList::Place place_;
  // A member of an element has no value from before to be compared with. So for the hash of each
  // node's fields, this has the rows of such members, by their number in `distinct_`.
  absl::flat_hash_map<std::uint64_t, std::size_t> held_;
  absl::flat_hash_map<std::string, std::size_t> distinct_;
};

}  // namespace phi::check
