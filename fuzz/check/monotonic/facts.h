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

#include "phi/check/event_id.h"
#include "phi/check/storage/symmetry.h"
#include "phi/check/storage/tables.h"
#include "phi/model/process.h"
#include "phi/model/setting.h"

namespace phi::check {

// The place of a message is its recipient, and that of an output kOutputs, so a sorted set has each
// inbox in one piece. A message's fact is also the event of its delivery.
using Fact = EventId;

// One thread at a time may add to it, while others read the facts that they know of.
class Facts {
 public:
  struct Content {
    ProcessId from;
    // The message or the output. It is empty for a class of messages, which is all of one kind on
    // one link. A recipient answers all obsolete messages of a class alike, so one fact stands for
    // them.
    core::Value value;
    // Of a message.
    Fact message_class = 0;
    // Of a class.
    std::vector<Fact> members = {};
    // Of an output: it is judged in the step that makes it, and then forgotten.
    bool fleeting = false;
    std::vector<Fact> images = {};
  };

  Facts(const Setting& setting, const Symmetry& symmetry);

  const Content& operator[](Fact fact) const { return contents_[place_of(fact)][value_of(fact)]; }
  std::size_t count_at(std::size_t place) const { return contents_[place].size(); }
  Fact image(Fact fact, Permutation permutation) const { return (*this)[fact].images[permutation]; }

  // Of each message that the process has sent, for each recipient, and then of each output.
  std::vector<Fact> made_by(ProcessId self, const model::Process& process);

 private:
  Content& at(Fact fact) { return contents_[place_of(fact)][value_of(fact)]; }
  std::vector<Fact> number(ProcessId self, const model::Process& process, Permutation permutation);
  Fact class_of(ProcessId from, ProcessId to, std::size_t kind);
  Fact add(std::size_t place, Content content);

  const model::Spec& spec_;
  const Symmetry& symmetry_;
  std::vector<StableVector<Content>> contents_;
  absl::flat_hash_map<std::string, Fact> ids_;
  std::string key_;
};

}  // namespace phi::check
