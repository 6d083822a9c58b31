// The transition cache holds the states of single processes, and the transitions between them.
//
// A system has far more global states than its processes have states of their own. So each node
// state is stored once, a global state refers to it by a number, and a handler runs only the first
// time that a node state meets an event. After that the transition is one lookup without a lock,
// and the protocol's code is a small part of a search.
//
// A node state is the node's fields, its timers, coin and disk, and its log: its input and all that
// it has written and output. Node states are told apart by a 96-bit hash of that. A node without
// PHI_FIELDS is identified by its history of events instead. With symmetry, only one representative
// of each orbit of node states is stored; see symmetry.h. Logs and messages are few, so all their
// permutations are stored.
#pragma once

#include <absl/container/flat_hash_map.h>

#include <array>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <mutex>
#include <string>
#include <utility>
#include <vector>

#include "phi/check/event_id.h"
#include "phi/check/field_watch.h"
#include "phi/check/storage/symmetry.h"
#include "phi/check/storage/tables.h"
#include "phi/model/process.h"
#include "phi/model/setting.h"
#include "phi/model/simulated_disk.h"
#include "phi/model/spec.h"
#include "phi/sim/crash_plans.h"
#include "phi/sim/warnings.h"

namespace phi::check {

// Thrown where a protocol does what the reduced search cannot follow. The plain one takes over.
struct Irreducible {};

// The result of an event. It fits in the 64 bits of a Memo's value.
struct Transition {
  Ref to = 0;
  // For TransitionCache::timers_touched.
  std::uint16_t timer_set = 0;
  Handling handling : 2 = Handling::kActs;
  // How many earlier messages the delivered one carried with it.
  std::uint8_t carried : 6 = 0;
  bool threw : 1 = false;
  // The log has changed.
  bool visible : 1 = false;
  // The log is longer than the bound on writes, or the node is beyond a bound of its own.
  bool exceeds_bound : 1 = false;
  // Where the crash within the handler came.
  model::CrashPoint::Of crashed_at : 2 = model::CrashPoint::Of::kWrites;
  bool crashed_before : 1 = false;
};

// All that others and properties can see of a process: its input, messages, outputs and replies.
// The checker calls that its log.
struct Visible {
  const model::Process* process = nullptr;
  bool started = false;
  int input = 0;
  std::vector<std::uint32_t> messages;
  // orbit[t] is the id of the log orbit[0] under the permutation t. This log is orbit[permutation].
  const std::uint32_t* orbit = nullptr;
  Permutation permutation = 0;
};

struct NodeState {
  std::unique_ptr<model::Process> process;
  // Those of the process, once it is stored. A search reads them in each step.
  const EffectList* effects = nullptr;
  std::uint32_t log = 0;
  std::uint32_t stabiliser = 0;
  std::uint32_t coin_sides = 0;
  // A bit for each timer that is set.
  std::uint32_t timers = 0;
  ProcessId self;
  bool started = false;
  bool halted = false;
  // It has crashed within a step and cannot be copied, so its fields are those at the end of the
  // handler, and do not tell what it had stored.
  bool past_its_crash = false;
};

// Messages are numbered by writer and content, and that number is the EventId of their delivery.
// The value of a restart is 0, or 1 plus an index into crash_plans().
//
// Any thread may call any function; the protocol's code runs under a lock.
class TransitionCache {
 public:
  static constexpr int kHashBits = 96;
  // The value of an event is below this.
  static constexpr std::uint32_t kValues = 1 << 21;

  // With `trust_handling`, a message is not delivered if the node says that it would wait or is a
  // duplicate.
  TransitionCache(const Setting& setting, Symmetry& symmetry, std::uint32_t max_writes,
                  bool trust_handling);

  Ref initial(ProcessId p);
  // `crash` is 0, or 1 plus the index of a CrashPoint::nth within the handler.
  Transition step(Ref from, EventId event, std::uint8_t crash = 0) {
    const Permutation permutation = symmetry_.permutation(from);
    if (permutation != 0 && kind_of(event) == EventKind::kDeliver) {
      event = renamed_message(event, symmetry_.inverse(permutation));
    }
    const std::uint32_t stored = symmetry_.representative(from);
    const auto known = steps_.find(key(stored, event, crash));
    Transition transition = known ? std::bit_cast<Transition>(*known) : run(stored, event, crash);
    const bool stays =
        transition.handling == Handling::kWaits || transition.handling == Handling::kDuplicate;
    transition.to = stays ? from : renamed(transition.to, permutation);
    return transition;
  }

  // Calls `visit(to, point)` for each crash within the transition `whole` that undoes something and
  // stays within the bound. `point` is as in Step::number. With `from_first`, it leaves out the
  // crash before any effect.
  template <class Visit>
  void for_each_crash(Ref from, EventId event, Transition whole, bool from_first, Visit visit) {
    const auto size = [&](Ref ref) { return representative(ref).effects->end().total(); };
    const std::uint32_t points = 2 * (size(whole.to) - size(from));
    // Unless the node differs, just after one effect is the same as just before the next.
    const std::uint32_t stride = rolls_back_node_ ? 1 : 2;
    for (std::uint32_t crash = from_first ? 3 : 1; crash <= points; crash += stride) {
      const Transition part = step(from, event, static_cast<std::uint8_t>(crash));
      if (part.exceeds_bound) return;
      if (part.to == whole.to) continue;
      const model::CrashPoint point{part.crashed_before ? 1U : 0U, part.crashed_at,
                                    part.crashed_before};
      visit(part.to, point.past(representative(part.to).process->effects()).pack());
    }
  }

  // The state without its last `count` outputs.
  Ref without_outputs(Ref ref, std::uint32_t count) {
    return count == 0 ? ref : step(ref, event_id(EventKind::kUnshown, count)).to;
  }
  // Of a node with a disk.
  const sim::CrashPlans& crash_plans(Ref ref);

  // A bit for each timer that the handler set or cancelled.
  std::uint32_t timers_touched(Transition transition) const {
    return timer_sets_[transition.timer_set];
  }

  // The stored state, which equals that of `ref` up to a permutation.
  const NodeState& representative(Ref ref) const { return nodes_[symmetry_.representative(ref)]; }
  std::uint32_t log_of(Ref ref) const {
    return renamed_log(representative(ref).log, symmetry_.permutation(ref));
  }
  const Visible& log(std::uint32_t id) const { return logs_[id]; }
  ProcessId writer(std::uint32_t message) const { return messages_[message].from; }

  Ref renamed(Ref ref, Permutation permutation) const {
    if (permutation == 0) return ref;
    return symmetry_.ref(symmetry_.representative(ref), representative(ref).stabiliser,
                         symmetry_.after(permutation, symmetry_.permutation(ref)));
  }
  // For a cache without symmetry, whose nodes can be copied and have fields.
  Ref renamed_copy(Ref ref, const model::Renaming& renaming);
  std::uint32_t renamed_log(std::uint32_t id, Permutation permutation) const {
    return permutation == 0 ? id
                            : logs_[id].orbit[symmetry_.after(permutation, logs_[id].permutation)];
  }
  std::uint32_t renamed_message(std::uint32_t id, Permutation permutation) const {
    return messages_[id].images[permutation];
  }

  const model::Spec& spec() const { return *setting_.spec; }

  // Call these only while no thread is searching.
  std::uint32_t size() const { return nodes_.size(); }
  // The handlers that have run within the bound on writes, and whether that has stopped a start.
  sim::HandlerMask handlers_called() const { return handlers_called_; }
  bool start_exceeds_bound() const { return start_exceeds_bound_; }
  bool writes_exceeded() const { return writes_exceeded_; }
  // A bit for each of Spec::bounds.
  std::uint32_t node_bounds_hit() const { return node_bounds_hit_; }
  std::size_t hashes() const { return node_refs_.size() + log_ids_.size(); }

 private:
  struct Message {
    ProcessId from;
    core::ValueRef content;
    // Its id under each permutation.
    std::vector<std::uint32_t> images;
  };
  // Three words, so that an entry of a HashIndex takes 16 bytes.
  using Hash = std::array<std::uint32_t, kHashBits / 32>;
  struct FirstWords {
    std::size_t operator()(const Hash& hash) const { return hash[0] | std::size_t{hash[1]} << 32; }
  };
  using HashIndex = absl::flat_hash_map<Hash, std::uint32_t, FirstWords, std::equal_to<>,
                                        TableAllocator<std::pair<const Hash, std::uint32_t>>>;

  static std::uint64_t key(std::uint32_t representative, EventId event, std::uint8_t crash) {
    return std::uint64_t{representative} << 33 | std::uint64_t{value_of(event)} << 12 |
           std::uint32_t{crash} << 4 | static_cast<std::uint32_t>(kind_of(event));
  }
  Hash hash_bytes() const;
  Transition run(std::uint32_t from, EventId event, std::uint8_t crash);
  Transition compute(std::uint32_t from, EventId id, std::uint8_t crash);
  // Fills in where the crash came.
  void apply(model::Process& process, const core::Event& event, std::uint8_t crash,
             Transition& transition);
  std::uint32_t intern_crash_plans(const model::SimulatedDisk& disk);
  std::uint16_t intern_timers(std::uint32_t timers);
  Ref intern(NodeState node, int input);
  void add_images(std::uint32_t representative, int input);
  std::uint32_t intern_log(const NodeState& node, int input);
  std::uint32_t intern_message(ProcessId from, core::ValueRef content);
  // These leave the bytes that they have hashed in bytes_.
  Hash hash_log(const model::Process& process, ProcessId self, bool started, int input);
  Hash hash_node(const model::Process& process, ProcessId self, bool started, int input);

  const Setting& setting_;
  Symmetry& symmetry_;
  std::uint32_t max_writes_;
  bool trust_handling_;
  bool rolls_back_node_ = model::crash_rolls_back_node(setting_);
  StableVector<NodeState> nodes_;
  StableVector<Visible> logs_;
  StableVector<Message> messages_;
  StableVector<std::uint32_t> timer_sets_;
  StableVector<sim::CrashPlans> crash_plans_;
  Memo steps_;
  Memo crash_plans_of_nodes_;

  std::mutex mutex_;
  FieldWatch field_watch_{*setting_.spec};
  HashIndex node_refs_;
  HashIndex log_ids_;
  absl::flat_hash_map<std::string, std::uint32_t> message_ids_;
  absl::flat_hash_map<std::string, std::uint32_t> crash_plan_ids_;
  absl::flat_hash_map<std::uint32_t, std::uint16_t> timer_set_ids_;
  std::vector<std::vector<std::uint32_t>> orbits_;
  std::vector<std::unique_ptr<model::Process>> renamed_processes_;
  std::string bytes_;
  sim::HandlerMask handlers_called_ = 0;
  bool start_exceeds_bound_ = false;
  bool writes_exceeded_ = false;
  std::uint32_t node_bounds_hit_ = 0;
};

}  // namespace phi::check
