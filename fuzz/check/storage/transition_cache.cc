#include "phi/check/storage/transition_cache.h"

#include <xxhash.h>

#include <algorithm>
#include <limits>
#include <utility>

#include "phi/core/codec.h"
#include "phi/model/simulated_disk.h"
#include "phi/model/spec.h"

namespace phi::check {

TransitionCache::TransitionCache(const Setting& setting, Symmetry& symmetry,
                                 std::uint32_t max_writes, bool trust_handling)
    : setting_(setting),
      symmetry_(symmetry),
      max_writes_(max_writes),
      trust_handling_(trust_handling) {
  intern_timers(0);
}

Ref TransitionCache::initial(ProcessId p) {
  const std::scoped_lock lock(mutex_);
  NodeState node;
  node.self = symmetry_.trivial() ? p : ProcessId(0);
  node.process = std::make_unique<model::Process>(setting_, node.self);
  return renamed(intern(std::move(node), 0), symmetry_.trivial() ? 0 : symmetry_.first_to(p));
}

Ref TransitionCache::renamed_copy(Ref ref, const model::Renaming& renaming) {
  const std::scoped_lock lock(mutex_);
  const NodeState& given = representative(ref);
  NodeState node;
  node.process = given.process->clone();
  node.process->rename(renaming);
  node.self = renaming(given.self);
  node.started = given.started;
  return intern(std::move(node), logs_[given.log].input);
}

Transition TransitionCache::run(std::uint32_t from, EventId event, std::uint8_t crash) {
  const std::scoped_lock lock(mutex_);
  const std::uint64_t wanted = key(from, event, crash);
  if (const auto known = steps_.find(wanted)) return std::bit_cast<Transition>(*known);
  const Transition transition = compute(from, event, crash);
  steps_.insert(wanted, std::bit_cast<std::uint64_t>(transition));
  return transition;
}

Transition TransitionCache::compute(std::uint32_t from, EventId id, std::uint8_t crash) {
  const NodeState& before = nodes_[from];
  const bool starts = kind_of(id) == EventKind::kStart;
  const Message* message = kind_of(id) == EventKind::kDeliver ? &messages_[id] : nullptr;
  const core::Event event = message != nullptr
                                ? core::Event::deliver(message->from, message->content.get())
                                : event_of(spec(), before.self, id);
  const bool asks = trust_handling_ && message != nullptr && spec().traits.orders_its_messages;
  const auto handling = [&](const model::Process& process) {
    return process.handling(message->from, message->content);
  };
  Transition transition{.to = symmetry_.ref(from, 0, 0)};
  NodeState after;
  bool handled = true;
  try {
    if (asks) transition.handling = handling(*before.process);
    if (transition.handling == Handling::kWaits || transition.handling == Handling::kDuplicate) {
      return transition;
    }
    after.process = before.process->clone();
    if (event.calls_handler()) field_watch_.before(*after.process);
    apply(*after.process, event, crash, transition);
    if (message != nullptr) {
      transition.carried = std::min<std::size_t>(message->content.carries(), max_writes_) & 63U;
    }
    handled = !asks || after.process->effects().halted ||
              handling(*after.process) == Handling::kDuplicate;
  } catch (const std::bad_alloc&) {
    throw;
  } catch (...) {
    transition.handling = Handling::kActs;
    transition.threw = true;
    return transition;
  }
  if (event.calls_handler()) {
    field_watch_.after(*after.process, before.self,
                       crash == 0 && event.kind != EventKind::kRestart);
  }
  // The reduced search relies on handling() to tell which messages a node has had, and this node
  // does not report the one that it has just handled as a duplicate.
  if (!handled) throw Irreducible();
  EffectList& effects = after.process->effects();
  const auto is_to_self = [&](ProcessSet recipients) { return recipients.contains(before.self); };
  if (trust_handling_ && std::ranges::any_of(effects.recipients, is_to_self)) throw Irreducible();
  transition.timer_set = intern_timers(std::exchange(effects.timers_touched, 0));
  const EffectList::Place end = effects.end();
  transition.exceeds_bound = std::max({end.sends, end.outputs, end.replies}) > max_writes_;
  writes_exceeded_ |= transition.exceeds_bound;
  const std::uint32_t beyond = model::bounds_exceeded(setting_, *after.process);
  node_bounds_hit_ |= beyond;
  transition.exceeds_bound |= beyond != 0;
  start_exceeds_bound_ |= starts && transition.exceeds_bound;
  if (!transition.exceeds_bound && crash == 0 && event.calls_handler()) {
    handlers_called_ |= sim::handler_bit(step_kind_of(id));
  }
  after.self = before.self;
  after.started = before.started || starts;
  after.past_its_crash = event.calls_handler()
                             ? crash != 0 && rolls_back_node_ && !setting_.spec->traits.copyable
                             : before.past_its_crash;
  transition.to =
      intern(std::move(after), starts ? static_cast<int>(event.number) : logs_[before.log].input);
  transition.visible = log_of(transition.to) != before.log;
  return transition;
}

void TransitionCache::apply(model::Process& process, const core::Event& event, std::uint8_t crash,
                            Transition& transition) {
  if (event.kind == EventKind::kRestart && event.number != 0) {
    const sim::CrashPlans& all = crash_plans_[intern_crash_plans(*process.disk())];
    for (const model::Writeback part : all.plans[event.number - 1]) {
      process.take({EventKind::kWriteback, part.bits});
    }
  }
  if (crash == 0) {
    process.take(event);
  } else if (const auto met = process.take_and_crash(event, model::CrashPoint::nth(crash - 1U))) {
    transition.crashed_at = met->point.of;
    transition.crashed_before = met->point.before;
  }
  // When a handler last ran is no part of a node's state.
  if (process.effects().now && event.calls_handler()) process.effects().now = 0;
}

TransitionCache::Hash TransitionCache::hash_bytes() const {
  const auto words =
      std::bit_cast<std::array<std::uint32_t, 4>>(XXH3_128bits(bytes_.data(), bytes_.size()));
  return {words[0], words[1], words[2]};
}

TransitionCache::Hash TransitionCache::hash_log(const model::Process& process, ProcessId self,
                                                bool started, int input) {
  bytes_.clear();
  encode(self, bytes_);
  encode(started, bytes_);
  // An opaque input follows from the name of its process.
  encode(setting_.spec->traits.opaque_inputs ? 0 : input, bytes_);
  process.encode_effects(bytes_);
  return hash_bytes();
}

TransitionCache::Hash TransitionCache::hash_node(const model::Process& process, ProcessId self,
                                                 bool started, int input) {
  hash_log(process, self, started, input);
  const EffectList& effects = process.effects();
  if (setting_.spec->traits.has_timers) {
    bytes_.append(reinterpret_cast<const char*>(effects.timers.data()), sizeof effects.timers);
  }
  if (effects.now) encode(*effects.now, bytes_);
  encode(effects.coin_sides, bytes_);
  encode(effects.halted, bytes_);
  process.encode_state(bytes_);
  return hash_bytes();
}

const sim::CrashPlans& TransitionCache::crash_plans(Ref ref) {
  if (const auto known = crash_plans_of_nodes_.find(ref)) {
    return crash_plans_[static_cast<std::uint32_t>(*known)];
  }
  const std::scoped_lock lock(mutex_);
  const std::uint32_t id = intern_crash_plans(*representative(ref).process->disk());
  crash_plans_of_nodes_.insert(ref, id);
  return crash_plans_[id];
}

std::uint32_t TransitionCache::intern_crash_plans(const model::SimulatedDisk& disk) {
  std::string bytes = to_bytes(disk);
  if (const auto known = crash_plan_ids_.find(bytes); known != crash_plan_ids_.end()) {
    return known->second;
  }
  const std::uint32_t id = crash_plans_.add(sim::list_crash_plans(disk));
  crash_plan_ids_.emplace(std::move(bytes), id);
  return id;
}

std::uint16_t TransitionCache::intern_timers(std::uint32_t timers) {
  if (timer_sets_.size() > std::numeric_limits<std::uint16_t>::max()) throw std::bad_alloc();
  const auto [entry, is_new] =
      timer_set_ids_.try_emplace(timers, static_cast<std::uint16_t>(timer_sets_.size()));
  if (is_new) timer_sets_.add(timers);
  return entry->second;
}

Ref TransitionCache::intern(NodeState node, int input) {
  // A node without fields is identified by its history. No transition is computed twice, so this
  // history is new.
  const bool has_fields = setting_.spec->traits.state_has_fields;
  const Ref ref = symmetry_.ref(symmetry_.checked(nodes_.size()), 0, 0);
  if (has_fields && !node.past_its_crash) {
    const Hash hash = hash_node(*node.process, node.self, node.started, input);
    if (const auto [entry, is_new] = node_refs_.try_emplace(hash, ref); !is_new)
      return entry->second;
  }
  node.log = intern_log(node, input);
  node.effects = &node.process->effects();
  node.coin_sides = node.effects->coin_sides;
  if (spec().traits.has_timers) node.timers = node.effects->timers_set();
  node.halted = node.effects->halted;
  const std::uint32_t representative = nodes_.add(std::move(node));
  if (!symmetry_.trivial()) add_images(representative, input);
  return ref;
}

// Indexes every permutation of a new representative, so that none of them is stored again, and
// finds its stabiliser.
void TransitionCache::add_images(std::uint32_t representative, int input) {
  NodeState& node = nodes_[representative];
  const auto image = node.process->clone();
  std::vector<Hash> hashes(symmetry_.fixing_first());
  for (Permutation permutation = 1; permutation < symmetry_.fixing_first(); ++permutation) {
    image->rename(symmetry_[symmetry_.after(permutation, symmetry_.inverse(permutation - 1))]);
    hashes[permutation] = hash_node(*image, node.self, node.started, input);
    node_refs_.prefetch(hashes[permutation]);
  }
  std::vector<Permutation> fixing = {0};
  for (Permutation permutation = 1; permutation < symmetry_.fixing_first(); ++permutation) {
    // Permutations come in order, so the first to give a hash is the lowest.
    const Ref held =
        node_refs_.try_emplace(hashes[permutation], symmetry_.ref(representative, 0, permutation))
            .first->second;
    if (held == symmetry_.ref(representative, 0, 0)) fixing.push_back(permutation);
  }
  node.stabiliser = symmetry_.stabiliser(fixing);
}

std::uint32_t TransitionCache::intern_log(const NodeState& node, int input) {
  const Hash hash = hash_log(*node.process, node.self, node.started, input);
  if (const auto known = log_ids_.find(hash); known != log_ids_.end()) return known->second;
  const std::uint32_t first_message = messages_.size();
  std::vector<std::uint32_t>& orbit = orbits_.emplace_back(symmetry_.size());
  for (Permutation permutation = 0; permutation < symmetry_.size(); ++permutation) {
    auto image = permutation == 0 ? nullptr : node.process->clone();
    if (image) image->rename(symmetry_[permutation]);
    const model::Process& process = image ? *image : *node.process;
    const ProcessId self = symmetry_[permutation](node.self);
    orbit[permutation] =
        log_ids_.try_emplace(hash_log(process, self, node.started, input), logs_.size())
            .first->second;
    if (orbit[permutation] != logs_.size()) continue;
    const int own_input = setting_.spec->traits.opaque_inputs ? input_of(spec(), self, 0) : input;
    Visible log{&process, node.started, own_input, {}, orbit.data(), permutation};
    for (std::uint32_t i = 1; i <= process.written(); ++i) {
      log.messages.push_back(intern_message(self, process.message(i)));
    }
    logs_.add(std::move(log));
    if (image) renamed_processes_.push_back(std::move(image));
  }
  for (const std::uint32_t id : orbit) {
    for (std::size_t i = 0; i < logs_[id].messages.size(); ++i) {
      if (logs_[id].messages[i] < first_message) continue;
      std::vector<std::uint32_t>& images = messages_[logs_[id].messages[i]].images;
      while (images.size() < symmetry_.size()) {
        images.push_back(
            logs_[renamed_log(id, static_cast<Permutation>(images.size()))].messages[i]);
      }
    }
  }
  return orbit[0];
}

// The content lies in a process that the cache keeps, and that has no further event.
std::uint32_t TransitionCache::intern_message(ProcessId from, core::ValueRef content) {
  if (messages_.size() == kValues) throw std::bad_alloc();
  bytes_.clear();
  encode(from, bytes_);
  content.encode(bytes_);
  const auto [entry, is_new] = message_ids_.try_emplace(bytes_, messages_.size());
  if (is_new) messages_.add({from, content, {}});
  return entry->second;
}

}  // namespace phi::check
