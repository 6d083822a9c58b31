#include "phi/host/event_loop.h"

#include <algorithm>
#include <bit>
#include <stdexcept>
#include <utility>

#include "phi/host/node_type.h"
#include "phi/host/seed.h"

namespace phi::host {
namespace {

// So that timers and syncs get their turn, however many messages come.
constexpr std::size_t kMaxBatch = 128;

BootClock::time_point epoch_of(const HostOptions& options) {
  if (!options.epoch) return BootClock::now();
  return BootClock::time_point(options.epoch->time_since_epoch() - steady_clock_lead());
}

core::Value read_value(const core::ValueType& type, std::string_view bytes, const char* what) {
  try {
    return core::Value::decode(type, bytes);
  } catch (const DecodeError& error) {
    throw std::runtime_error(std::string(what) + " is not of this node's type: " + error.what());
  }
}

}  // namespace

EventLoop::EventLoop(core::AnyNode& node, Transport& transport, const HostOptions& options)
    : EventLoop(node, transport, options, epoch_of(options)) {}

EventLoop::EventLoop(core::AnyNode& node, Transport& transport, const HostOptions& options,
                     BootClock::time_point epoch)
    : node_(node),
      effects_(node.effects()),
      transport_(transport),
      self_(transport.self()),
      tick_(options.tick),
      epoch_(epoch),
      random_(seed_of_member(options.seed, self_)) {
  if (tick_ < std::chrono::microseconds(1) || tick_ > std::chrono::hours(1)) {
    throw std::invalid_argument("a tick is from a microsecond to an hour");
  }
  effects_.delivers_to_self = true;
  const core::NodeType& type = node.type();
  if (options.folder.empty()) {
    if (!type.restarts && !type.has_disk) return;
    throw std::invalid_argument("a node that can restart, or has a disk, needs a folder");
  }
  const StateFile::Owner owner{
      self_, transport.processes(),
      options.node_type.empty() ? node_type(*type.name, type.durable_name) : options.node_type,
      type.has_disk};
  epoch_ = state_.emplace(options, owner, epoch).zero();
  if (state_->exists() && !type.restarts) {
    throw std::runtime_error(options.folder +
                             ": this holds an earlier life, but the node has no on_restart");
  }
  if (type.has_disk) effects_.disk = &disk_.emplace(options);
}

void EventLoop::start(const core::Event& first_start) {
  if (std::exchange(started_, true)) throw std::logic_error("a host starts once");
  busy_ = true;
  state_ && state_->exists() ? restart() : run(first_start);
  busy_ = false;
}

void EventLoop::restart() {
  const std::string_view bytes = state_.value().durable();
  core::Value durable;
  if (const core::ValueType* type = node_.type().durable) {
    durable = read_value(*type, bytes, "the stored durable state");
  } else if (!bytes.empty()) {
    throw std::runtime_error("a durable state is stored, but this node has no durable()");
  }
  run({.kind = core::Event::Kind::kRestart, .value = durable.get()});
}

void EventLoop::handle(const core::Event& event) {
  check_usable();
  busy_ = true;
  run(event);
  busy_ = false;
}

void EventLoop::check_usable() const {
  if (!started_) throw std::logic_error("start() the host first");
  if (busy_) throw std::logic_error("the host has failed: make a new one, which restarts the node");
}

void EventLoop::run(const core::Event& event) {
  if (effects_.halted) return;
  time_ = BootClock::now();
  effects_.now = (time_ - epoch_) / tick_;
  uncommitted_ = true;
  node_.handle(event);
  set_timers();
}

void EventLoop::deliver(ProcessId from, std::string_view bytes) {
  if (effects_.halted) return;
  run(core::Event::deliver(from, read_value(*node_.type().message, bytes, "a message").get()));
}

void EventLoop::set_timers() {
  for (std::uint32_t rest = std::exchange(effects_.timers_touched, 0); rest != 0;
       rest &= rest - 1) {
    const auto timer = static_cast<std::size_t>(std::countr_zero(rest));
    armed_ &= ~(1U << timer);
    if (effects_.timers[timer] == 0) continue;
    armed_ |= 1U << timer;
    // Without this, members with equal timers could get in each other's way for ever.
    const auto jitter = tick_ * static_cast<int>(random_() % 1024) / 2048;
    deadlines_[timer] = time_ + span_of(effects_.timers[timer], tick_) + jitter;
  }
  if (effects_.halted) armed_ = 0;
}

std::optional<std::size_t> EventLoop::next_timer() const {
  std::optional<std::size_t> next;
  for (std::uint32_t rest = armed_; rest != 0; rest &= rest - 1) {
    const auto timer = static_cast<std::size_t>(std::countr_zero(rest));
    if (!next || deadlines_[timer] < deadlines_[*next]) next = timer;
  }
  return next;
}

void EventLoop::poll(Clock::time_point deadline) {
  check_usable();
  busy_ = true;
  if (!work()) {
    if (const std::optional<std::size_t> timer = next_timer()) {
      const std::chrono::nanoseconds left = deadlines_[*timer] - BootClock::now();
      deadline = std::min(deadline, Clock::now() + left);
    }
    transport_.wait(deadline);
    work();
  }
  busy_ = false;
}

bool EventLoop::work() {
  bool worked = uncommitted_;
  // A member that died before it had stored its start would begin anew, and never know that it had
  // lost messages.
  if (state_ && !state_->exists()) commit();
  // Messages come before timers: after a stall, the heartbeat that has been waiting resets the
  // timeout.
  worked = receive() || worked;
  worked = fire_timers() || worked;
  commit();
  if (state_) state_->follow_wall_clock();
  if (!disk_ || !disk_->has_work()) return worked;
  for (const int token : disk_->write_back())
    run({core::Event::Kind::kSync, static_cast<std::uint32_t>(token)});
  commit();
  return true;
}

bool EventLoop::receive() {
  std::size_t handled = 0;
  for (; handled < kMaxBatch; ++handled) {
    if (const std::uint32_t sides = std::exchange(effects_.coin_sides, 0)) {
      run(core::Event::coin(std::uniform_int_distribution<std::size_t>(0, sides - 1)(random_)));
    } else if (const auto packet = transport_.receive()) {
      deliver(packet->from, packet->bytes);
    } else {
      break;
    }
  }
  for (; !to_self_.empty() && handled < 2 * kMaxBatch; to_self_.pop_front(), ++handled) {
    deliver(self_, to_self_.front());
  }
  return handled > 0;
}

bool EventLoop::fire_timers() {
  if (armed_ == 0) return false;
  const BootClock::time_point now = BootClock::now();
  bool fired = false;
  for (auto timer = next_timer(); timer && deadlines_[*timer] <= now; timer = next_timer()) {
    armed_ &= ~(1U << *timer);
    run({core::Event::Kind::kTimer, static_cast<std::uint32_t>(*timer)});
    fired = true;
  }
  return fired;
}

void EventLoop::commit() {
  if (!uncommitted_ && flushed_) return;
  if (std::exchange(uncommitted_, false) && state_) {
    bytes_.clear();
    node_.encode_durable(bytes_);
    state_->store(bytes_, time_);
  }
  for (std::size_t i = 0; i < effects_.recipients.size(); ++i) {
    const ProcessSet to = effects_.recipients[i];
    bytes_.clear();
    node_.message(i).encode(bytes_);
    if (to.contains(self_)) to_self_.push_back(bytes_);
    if (!to.without(self_).empty()) transport_.send(to.without(self_), bytes_);
  }
  node_.truncate({0, effects_.end().outputs, effects_.end().replies});
  flushed_ = transport_.flush();
}

}  // namespace phi::host
