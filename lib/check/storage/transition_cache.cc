#include "phi/check/storage/transition_cache.h"

#include <xxhash.h>

#include <algorithm>
#include <limits>
#include <utility>

#include "phi/core/codec.h"
#include "phi/model/spec.h"

namespace phi::check {
namespace {

constexpr std::uint32_t kRoot = ~0U;

sim::HandlerMask handler_of(NodeEvent::Kind kind) {
  using Kind = sim::Step::Kind;
  constexpr std::array kKinds = {Kind::kStart, Kind::kDeliver, Kind::kTimer,
                                 Kind::kCoin,  Kind::kRequest, Kind::kRestart,
                                 Kind::kCall,  Kind::kSync,    Kind::kSync};
  return sim::handler_bit(kKinds[static_cast<std::size_t>(kind)]);
}

}  // namespace

TransitionCache::TransitionCache(const Setting& setting, Symmetry& symmetry,
                                 std::uint32_t max_writes, bool trust_handling)
    : setting_(setting),
      symmetry_(symmetry),
      max_writes_(max_writes),
      trust_handling_(trust_handling) {
  intern_timers(0);
}

std::uint32_t TransitionCache::input_count() const {
  return setting_.spec->traits.opaque_inputs ? 1 : setting_.spec->input_count();
}

int TransitionCache::input(ProcessId p, std::uint32_t index) const {
  const sim::Spec& spec = *setting_.spec;
  return spec.traits.opaque_inputs ? static_cast<int>(p + 1) : spec.nth_input(index);
}

Ref TransitionCache::initial(ProcessId p) {
  const std::scoped_lock lock(mutex_);
  NodeState node;
  node.self = symmetry_.trivial() ? p : ProcessId(0);
  node.process = setting_.spec->make_process(setting_, node.self);
  node.parent = kRoot;
  return renamed(intern(std::move(node), 0), symmetry_.trivial() ? 0 : symmetry_.first_to(p));
}

Ref TransitionCache::renamed_copy(Ref ref, const sim::Renaming& renaming) {
  const std::scoped_lock lock(mutex_);
  const NodeState& given = representative(ref);
  NodeState node;
  node.process = given.process->clone();
  node.process->rename(renaming);
  node.self = renaming(given.self);
  node.started = given.started;
  return intern(std::move(node), logs_[given.log].input);
}

Transition TransitionCache::run(std::uint32_t from, NodeEvent event) {
  const std::scoped_lock lock(mutex_);
  if (const auto known = steps_.find(key(from, event))) return std::bit_cast<Transition>(*known);
  const Transition transition = compute(from, event);
  steps_.insert(key(from, event), std::bit_cast<std::uint64_t>(transition));
  return transition;
}

Transition TransitionCache::compute(std::uint32_t from, NodeEvent event) {
  const NodeState& before = nodes_[from];
  const bool starts = event.kind == NodeEvent::Kind::kStart;
  const bool asks = trust_handling_ && event.kind == NodeEvent::Kind::kDeliver &&
                    setting_.spec->traits.orders_its_messages;
  const auto handling = [&](const sim::AnyProcess& process) {
    const Message& message = messages_[event.value];
    return process.handling(message.from, *message.writer, message.number);
  };
  Transition transition{.to = symmetry_.ref(from, 0, 0)};
  NodeState after;
  bool handled = true;
  try {
    if (asks) transition.handling = handling(*before.process);
    if (transition.handling == Handling::kWaits || transition.handling == Handling::kDuplicate) {
      return transition;
    }
    after.process = copy(from);
    if (event.calls_handler()) field_watch_.before(*after.process);
    apply(*after.process, before.self, event, transition);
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
                       event.crash == 0 && event.kind != NodeEvent::Kind::kRestart);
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
  const std::uint32_t beyond = sim::bounds_exceeded(setting_, *after.process);
  node_bounds_hit_ |= beyond;
  transition.exceeds_bound |= beyond != 0;
  start_exceeds_bound_ |= starts && transition.exceeds_bound;
  if (!transition.exceeds_bound && event.crash == 0 && event.calls_handler()) {
    handlers_called_ |= handler_of(event.kind);
  }
  after.self = before.self;
  after.started = before.started || starts;
  after.past_its_crash = event.calls_handler()
                             ? event.crash != 0 && keeps_moment_ && !setting_.spec->traits.copyable
                             : before.past_its_crash;
  after.parent = from;
  after.event = event;
  transition.to =
      intern(std::move(after), starts ? input(before.self, event.value) : logs_[before.log].input);
  transition.visible = log_of(transition.to) != before.log;
  return transition;
}

std::unique_ptr<sim::AnyProcess> TransitionCache::copy(std::uint32_t representative) {
  if (auto process = nodes_[representative].process->clone()) return process;
  std::vector<NodeEvent> history;
  for (; nodes_[representative].parent != kRoot; representative = nodes_[representative].parent) {
    history.push_back(nodes_[representative].event);
  }
  const ProcessId self = nodes_[representative].self;
  auto process = setting_.spec->make_process(setting_, self);
  Transition unused;
  for (std::size_t i = history.size(); i-- > 0;) apply(*process, self, history[i], unused);
  process->effects().timers_touched = 0;
  return process;
}

void TransitionCache::apply(sim::AnyProcess& process, ProcessId self, NodeEvent event,
                            Transition& transition) {
  if (event.crash != 0) {
    const sim::CrashPoint point{(event.crash + 1U) / 2, sim::CrashPoint::Of::kEffects,
                                event.crash % 2 == 1};
    process.arm(point.past(process.effects()), keeps_moment_);
  }
  const std::size_t carried = call_handler(process, self, event);
  transition.carried = std::min<std::size_t>(carried, max_writes_) & 63U;
  // When a handler last ran is no part of a node's state.
  if (process.effects().now && event.calls_handler()) process.effects().now = 0;
  if (const auto crash = process.crash_if_due()) {
    transition.crashed_at = crash->point.of;
    transition.crashed_before = crash->point.before;
  }
}

std::size_t TransitionCache::call_handler(sim::AnyProcess& process, ProcessId self,
                                          NodeEvent event) {
  switch (event.kind) {
    case NodeEvent::Kind::kDeliver: {
      const Message& message = messages_[event.value];
      return process.deliver(message.from, *message.writer, message.number);
    }
    case NodeEvent::Kind::kStart:
      process.start(input(self, event.value));
      break;
    case NodeEvent::Kind::kTimer:
      process.fire(event.value);
      break;
    case NodeEvent::Kind::kCoin:
      process.flip(event.value);
      break;
    case NodeEvent::Kind::kRequest:
      process.request(static_cast<int>(event.value));
      break;
    case NodeEvent::Kind::kRestart:
      if (event.value != 0) {
        sim::SimulatedDisk& disk = *process.disk();
        const sim::CrashPlans& all = crash_plans_[intern_crash_plans(disk)];
        for (const sim::Writeback step : all.plans[event.value - 1]) disk.plan(step);
      }
      process.restart();
      break;
    case NodeEvent::Kind::kCall:
      process.call({static_cast<int>(event.value >> 8 & 15), static_cast<int>(event.value >> 12)},
                   event.value & 255);
      break;
    case NodeEvent::Kind::kSync:
    case NodeEvent::Kind::kSyncError:
      process.finish_sync(event.value, event.kind == NodeEvent::Kind::kSync);
      break;
    case NodeEvent::Kind::kCorrupt:
      process.disk()->corrupt(event.value);
      break;
    case NodeEvent::Kind::kTick:
      process.effects().now = event.value;
      break;
    case NodeEvent::Kind::kUnshown:
      process.take_back_outputs(event.value);
      break;
  }
  return 0;
}

TransitionCache::Hash TransitionCache::hash_bytes() const {
  const auto words =
      std::bit_cast<std::array<std::uint32_t, 4>>(XXH3_128bits(bytes_.data(), bytes_.size()));
  return {words[0], words[1], words[2]};
}

TransitionCache::Hash TransitionCache::hash_log(const sim::AnyProcess& process, ProcessId self,
                                                bool started, int input) {
  bytes_.clear();
  encode(self, bytes_);
  encode(started, bytes_);
  // An opaque input follows from the name of its process.
  encode(setting_.spec->traits.opaque_inputs ? 0 : input, bytes_);
  encode(process.effects().recipients, bytes_);
  encode(process.outputs(), bytes_);
  for (std::uint32_t i = 1; i <= process.written(); ++i) process.encode_message(i, bytes_);
  for (std::size_t i = 0; i < process.outputs(); ++i) process.encode_output(i, bytes_);
  if (setting_.spec->traits.takes_calls) process.encode_replies(bytes_);
  return hash_bytes();
}

TransitionCache::Hash TransitionCache::hash_node(const sim::AnyProcess& process, ProcessId self,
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

std::uint32_t TransitionCache::intern_crash_plans(const sim::SimulatedDisk& disk) {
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
  node.coin_sides = node.process->effects().coin_sides;
  for (std::size_t timer = 0; setting_.spec->traits.has_timers && timer < kMaxTimers; ++timer) {
    if (node.process->effects().timers[timer] != 0) node.timers |= 1U << timer;
  }
  node.halted = node.process->effects().halted;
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
    const sim::AnyProcess& process = image ? *image : *node.process;
    const ProcessId self = symmetry_[permutation](node.self);
    orbit[permutation] =
        log_ids_.try_emplace(hash_log(process, self, node.started, input), logs_.size())
            .first->second;
    if (orbit[permutation] != logs_.size()) continue;
    const int own_input = setting_.spec->traits.opaque_inputs ? this->input(self, 0) : input;
    Log log{&process, node.started, own_input, {}, orbit.data(), permutation};
    for (std::uint32_t i = 1; i <= process.written(); ++i) {
      log.messages.push_back(intern_message(self, process, i));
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

std::uint32_t TransitionCache::intern_message(ProcessId from, const sim::AnyProcess& writer,
                                              std::uint32_t number) {
  if (messages_.size() == NodeEvent::kValues) throw std::bad_alloc();
  bytes_.clear();
  encode(from, bytes_);
  writer.encode_message(number, bytes_);
  const auto [entry, is_new] = message_ids_.try_emplace(bytes_, messages_.size());
  if (is_new) messages_.add({from, &writer, number, {}});
  return entry->second;
}

}  // namespace phi::check
