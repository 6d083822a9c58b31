// Facts are what a state of the monotonic search has a set of: messages that can be delivered, and
// outputs that have been made. Each is numbered by its content.
#pragma once

#include <absl/container/flat_hash_map.h>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "phi/check/storage/symmetry.h"
#include "phi/check/storage/tables.h"
#include "phi/model/any_process.h"
#include "phi/model/setting.h"

namespace phi::check {

// The high byte is the recipient, or kOutputs. So a sorted set has each inbox in one piece.
using Fact = std::uint32_t;
inline constexpr std::uint32_t kOutputs = kMaxProcesses;
constexpr std::uint32_t place_of(Fact fact) { return fact >> 24; }
constexpr Fact first_fact_at(std::size_t place) { return static_cast<Fact>(place << 24); }
// So that 16 bits tell it, with one value to spare.
inline constexpr std::uint32_t kMaxFactsAtAPlace = 0xFFFF;

inline void sort_as_set(std::vector<Fact>& facts) {
  std::ranges::sort(facts);
  facts.erase(std::unique(facts.begin(), facts.end()), facts.end());
}

// One thread at a time may add to it, while others read the facts that they know of.
class Facts {
 public:
  struct Content {
    ProcessId from;
    // The process that made it, and its number or index there. Null for a class of messages.
    std::shared_ptr<const sim::AnyProcess> maker;
    std::uint32_t number = 0;
    // Of a message: the class of all of its kind on its link, which stands for it once it is
    // obsolete.
    Fact kin = 0;
    // Of a class.
    std::vector<Fact> members = {};
    // Of an output: it is judged in the step that makes it, and then forgotten.
    bool fleeting = false;
    std::vector<Fact> images = {};
  };

  Facts(const Setting& setting, const Symmetry& symmetry);

  const Content& operator[](Fact fact) const { return contents_[place_of(fact)][fact & 0xFFFFFF]; }
  std::size_t count_at(std::size_t place) const { return contents_[place].size(); }
  Fact image(Fact fact, Permutation permutation) const { return (*this)[fact].images[permutation]; }

  // Of each message that the process has sent, for each recipient, and then of each output.
  std::vector<Fact> made_by(ProcessId self, const sim::AnyProcess& process);

 private:
  Content& at(Fact fact) { return contents_[place_of(fact)][fact & 0xFFFFFF]; }
  std::vector<Fact> number(ProcessId self, const sim::AnyProcess& process, Permutation permutation);
  Fact class_of(ProcessId from, ProcessId to, std::size_t kind);
  Fact add(std::size_t place, Content content);

  const sim::Spec& spec_;
  const Symmetry& symmetry_;
  std::vector<StableVector<Content>> contents_;
  absl::flat_hash_map<std::string, Fact> ids_;
  std::string key_;
};

}  // namespace phi::check
