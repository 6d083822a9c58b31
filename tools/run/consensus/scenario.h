// The inputs and kills of a run, which its seed decides. The interleaving is left to the machine.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "phi/base/random.h"
#include "phi/core/group.h"
#include "phi/core/process.h"

namespace phi::run {

class Scenario {
 public:
  // The kills fall in the first `kill_span` instances.
  Scenario(const Group& group, std::uint64_t instances, std::size_t kills, std::uint64_t kill_span,
           std::uint64_t seed)
      : group_(group), instances_(instances), seed_(seed), last_(group.processes(), instances) {
    base::Random random(seed);
    ProcessSet spared = all();
    for (std::size_t i = 0; i < kills; ++i) {
      const ProcessId victim = random.member(spared);
      spared.erase(victim);
      last_[victim] = random.below(kill_span);
    }
  }

  const Group& group() const { return group_; }
  ProcessSet all() const { return ProcessSet::all(group_.processes()); }
  std::uint64_t instances() const { return instances_; }
  std::uint64_t seed() const { return seed_; }

  // Inputs vary, so that a message that strays into another instance breaks validity.
  int input(std::uint64_t instance, ProcessId p) const {
    return static_cast<int>(base::mix(base::mix(seed_, instance), p) % 1000);
  }

  bool dies_in(std::uint64_t instance, ProcessId p) const { return last_[p] == instance; }
  // Those that are killed in this instance or an earlier one.
  ProcessSet crashed(std::uint64_t instance) const {
    ProcessSet set;
    for (const ProcessId p : all()) {
      if (last_[p] <= instance) set.insert(p);
    }
    return set;
  }

  // Left alone, n − f processes would run ahead and the rest only read their decisions. So all wait
  // for each other before some instances, and before each in which one of them dies.
  bool starts_together(std::uint64_t instance) const {
    return instance % 4 == 0 || crashed(instance) != crashed(instance - 1);
  }

 private:
  Group group_;
  std::uint64_t instances_;
  std::uint64_t seed_;
  // For each process, the instance in which it is killed, or `instances_`.
  std::vector<std::uint64_t> last_;
};

}  // namespace phi::run
