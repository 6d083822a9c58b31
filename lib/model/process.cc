#include "phi/model/process.h"

#include <algorithm>
#include <array>
#include <utility>

#include "phi/core/codec.h"
#include "phi/model/simulated_disk.h"
#include "phi/model/spec.h"

namespace phi::model {

using core::Event;

Process::Process(const Setting& setting, ProcessId name) : name_(name) { begin(setting); }

Process::Process(const Process& other) { *this = other; }

Process::~Process() = default;

void Process::attach(std::unique_ptr<TestedNode> node) {
  node_ = std::move(node);
  list_ = &node_->effects();
  list_->disk = disk_.get();
}

void Process::begin(const Setting& setting) {
  const Spec& spec = *setting.spec;
  keeps_history_ = !spec.traits.copyable;
  rolls_back_node_ = crash_rolls_back_node(setting);
  if (spec.traits.has_disk) {
    disk_ = std::make_unique<SimulatedDisk>();
    disk_->follow(setting);
  }
  attach(spec.make_node(setting, name_));
  list_->recipients.reserve(setting.processes + 8);
  list_->output_positions.reserve(1);
  list_->delivers_to_self = true;
  if (spec.uses_clock()) list_->now = 0;
}

Process& Process::operator=(const Process& other) {
  if (this == &other) return *this;
  name_ = other.name_;
  saved_durable_ = {};
  history_.clear();
  if (other.keeps_history_) {
    node_.reset();
    begin(other.node_->setting());
    for (const Past& past : other.history_) {
      list_->now = past.now;
      past.point ? arm(*past.point) : disarm();
      apply(past.event);
      crash_if_due();
      if (past.is_forgotten) truncate({});
    }
    history_ = other.history_;
    list_->now = other.list_->now;
    list_->timers_touched = other.list_->timers_touched;
  } else {
    keeps_history_ = false;
    rolls_back_node_ = other.rolls_back_node_;
    disk_ = other.disk_ ? std::make_unique<SimulatedDisk>(*other.disk_) : nullptr;
    attach(other.node_->copy());
  }
  other.armed() ? arm(other.point_) : disarm();
  return *this;
}

void Process::reset() {
  disarm();
  node_->truncate({});
  list_->call_in_hand.reset();
  if (saved_durable_) saved_durable_ = {};
  if (disk_) disk_->reset();
  history_.clear();
  renew_node();
}

void Process::forget_effects() {
  truncate({});
  if (!history_.empty()) history_.back().is_forgotten = true;
}

void Process::renew_node() {
  // Most protocols have no timers, and their runs are so short that this would show.
  if (list_->timers_touched != 0 || node_->setting().spec->traits.has_timers) list_->timers.fill(0);
  list_->timers_touched = 0;
  list_->coin_sides = 0;
  list_->halted = false;
  node_->renew();
}

void Process::take_with_care(const Event& event) {
  const bool delivers = event.kind == Event::Kind::kDeliver;
  if (!keeps_history_ && (!delivers || event.from != name_)) return apply(event);
  // A message to oneself lies among the effects, which may move while the handler adds to them.
  Past past{event, {}, list_->now, armed() ? std::optional(point_) : std::nullopt};
  if (delivers) {
    past.message = core::Value::copy_of({*node_->type().message, event.value});
    past.event.value = past.message.get();
  }
  apply(past.event);
  if (keeps_history_) history_.push_back(std::move(past));
}

std::size_t Process::deliver_with_care(const Process& writer, std::uint32_t number) {
  const core::ValueRef message = writer.message(number);
  const std::size_t carried = message.carries();
  take_with_care(Event::deliver(writer.name(), message.get()));
  return carried;
}

void Process::apply(Event event) {
  switch (event.kind) {
    case Event::Kind::kDeliver:
      if (armed() && node_->setting().budgets.restarts > 0) {
        if (auto bytes = stored()) delivery_ = {list_->end(), std::move(*bytes)};
      }
      return node_->handle(event);
    case Event::Kind::kRestart: {
      const core::Value durable =
          saved_durable_ ? std::exchange(saved_durable_, {}) : node_->durable();
      if (disk_) disk_->crash();
      renew_node();
      list_->timers_touched = ~0U;
      event.value = durable.get();
      return node_->handle(event);
    }
    case Event::Kind::kSync:
    case Event::Kind::kSyncError:
      event.number = static_cast<std::uint32_t>(
          disk_->finish_sync(event.number, event.kind == Event::Kind::kSync));
      return node_->handle(event);
    case Event::Kind::kWriteback:
      return disk_->plan({event.number});
    case Event::Kind::kCorrupt:
      return disk_->corrupt(event.number);
    case Event::Kind::kUnshown:
      return take_back_outputs(event.number);
    case Event::Kind::kTick:
      list_->now = event.number;
      return;
    default:
      return node_->handle(event);
  }
}

void Process::take_back_outputs(std::size_t count) {
  EffectList::Place kept = list_->end();
  for (; count > 0 && kept.outputs > 0; --count) {
    --kept.outputs;
    const std::uint32_t position = list_->output_positions[kept.outputs] + kept.outputs;
    for (EffectList::Answer& answer : list_->answers) {
      if (answer.position > position) --answer.position;
    }
  }
  truncate(kept);
}

void Process::arm(CrashPoint point) {
  point_ = point;
  kept_.reset();
  delivery_.reset();
  saved_disk_.reset();
  list_->listener = this;
}

std::optional<std::string> Process::stored() const {
  std::string bytes;
  if (disk_) encode(saved_disk_ ? *saved_disk_ : *disk_, bytes);
  const auto encode_durable = node_->setting().spec->try_encode_durable;
  if (encode_durable == nullptr) return bytes;
  const core::Value durable = saved_durable_ ? saved_durable_ : node_->durable();
  return encode_durable(durable.get(), bytes) ? std::optional(std::move(bytes)) : std::nullopt;
}

// No code of the node runs between the moments just before and just after an effect. So the two
// points have one state of the node, and differ only in whether the effect is kept.
//
// The handler is not unwound at the point, since an exception could not pass through a C library's
// callbacks. The node is saved instead, and the saved one takes its place afterwards.
void Process::before_effect(EffectList::Kind kind) {
  using Of = CrashPoint::Of;
  const Of own =
      std::array{Of::kWrites, Of::kOutputs, Of::kReplies}[static_cast<std::size_t>(kind)];
  if (kept_ || (point_.of != own && point_.of != Of::kEffects)) return;
  if (point_.count_in(*list_) + 1 < point_.number) return;
  point_ = CrashPoint{1, own, point_.before}.past(*list_);
  kept_ = point_.before ? list_->end() : EffectList::after(list_->end(), kind);
  if (!rolls_back_node_) return;
  saved_durable_ = node_->durable();
  node_->save();
  if (disk_) saved_disk_ = std::make_unique<SimulatedDisk>(*disk_);
}

std::optional<Process::Crash> Process::crash_if_due() {
  const std::optional<Delivery> delivery = std::exchange(delivery_, {});
  if (!kept_) return std::nullopt;
  if (delivery && delivery->at == *kept_ && delivery->stored == stored()) {
    kept_ = list_->next(*kept_);
    point_.before = false;
  }
  const Crash crash{point_, rolls_back_node_ || *kept_ != list_->end()};
  truncate(*kept_);
  if (rolls_back_node_) node_->restore();
  if (saved_disk_) *disk_ = *std::exchange(saved_disk_, nullptr);
  kept_.reset();
  disarm();
  return crash;
}

std::optional<Process::Crash> Process::take_and_crash(const Event& event, CrashPoint ahead) {
  arm(ahead.past(*list_));
  take(event);
  const std::optional<Crash> crash = crash_if_due();
  disarm();
  return crash;
}

void Process::encode_state(std::string& out) const {
  if (const auto encode_node = node_->type().state->encode) encode_node(node_->state(), out);
  if (disk_) encode(*disk_, out);
}

void Process::encode_effects(std::string& out) const {
  encode(list_->recipients, out);
  write_number(outputs(), out);
  for (std::uint32_t number = 1; number <= written(); ++number) message(number).encode(out);
  for (std::size_t i = 0; i < outputs(); ++i) output(i).encode(out);
  if (node_->type().reply == nullptr) return;
  write_number(list_->answers.size(), out);
  for (std::size_t i = 0; i < list_->answers.size(); ++i) {
    encode(list_->answers[i].call, out);
    reply(i).encode(out);
  }
}

std::string Process::text(core::ValueRef value) const {
  return value.text(node_->setting().processes);
}

std::string Process::state_text() const {
  const core::ValueType& type = *node_->type().state;
  return type.print == nullptr ? "" : text({type, node_->state()});
}

std::string Process::output_json(std::size_t index) const {
  return output(index).json(node_->setting().processes);
}

std::string Process::reply_text(std::size_t index) const {
  return list_->answers[index].refuses ? "" : text(reply(index));
}

std::string Process::operation_text(std::size_t operation, int call) const {
  return text(node_->setting().spec->operations[operation].make(call));
}

std::string Process::last_outputs(std::size_t count) const {
  count = std::min(count, outputs());
  if (count == 0) return "any output";
  const std::string first = output_text(outputs() - count);
  return count == 1 ? "its last output, " + first
                    : "its last " + std::to_string(count) + " outputs, from " + first + " on";
}

Handling Process::handling(ProcessId from, core::ValueRef message) const {
  const auto ask = node_->setting().spec->handling;
  return ask == nullptr ? Handling::kActs : ask(*this, from, message);
}

void Process::rename(const Renaming& renaming) {
  node_->setting().spec->rename(*node_, renaming);
  name_ = node_->name();
}

}  // namespace phi::model
