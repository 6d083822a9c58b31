#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <utility>

#include "phi/core/codec.h"
#include "phi/core/node.h"
#include "phi/core/text.h"
#include "phi/model/any_process.h"
#include "phi/model/flaws.h"
#include "phi/model/rename.h"
#include "phi/model/setting.h"
#include "phi/model/spec.h"
#include "phi/model/try_encode.h"
#include "phi/model/unlisted.h"

namespace phi::sim {

template <class N>
using DurableOf = std::remove_cvref_t<decltype(std::declval<const N&>().durable())>;

// Makes the operation of the call with that number.
template <class N>
using MakeOperation = std::function<typename N::Operation(int)>;

template <class N>
typename N::Operation operation_of(const Spec& spec, std::size_t index, int call) {
  return (*static_cast<const MakeOperation<N>*>(spec.operations[index].make.get()))(call);
}

template <class N>
class TypedProcess final : public AnyProcess {
 public:
  using Factory = std::function<std::unique_ptr<N>(const Setting&, ProcessId)>;

  TypedProcess(Factory factory, const Setting& setting, ProcessId self)
      : AnyProcess(&effects_),
        origin_(std::make_shared<Origin>(std::move(factory), setting)),
        node_(origin_->make(self)),
        processes_(setting.processes),
        self_(self) {
    // Room for the whole of a short run, so that its steps allocate nothing.
    effects_.messages.reserve(processes_ + 8);
    effects_.recipients.reserve(processes_ + 8);
    effects_.outputs.reserve(1);
    effects_.output_positions.reserve(1);
    effects_.delivers_to_self = true;
    if (setting.spec->uses_clock()) effects_.now = 0;
    if constexpr (HandlesSyncs<N>) attach_disk({});
  }

  static const TypedProcess& of(const AnyProcess& process) {
    return static_cast<const TypedProcess&>(process);
  }
  const N& node() const { return *node_; }
  const EffectsOf<N>& effects() const { return effects_; }

  void reset() override {
    disarm();
    effects_.clear_lists();
    if constexpr (Restarts<N>) durable_.reset();
    if constexpr (HandlesSyncs<N>) disk()->reset();
    if constexpr (HandlesCalls<N>) effects_.call_in_hand.reset();
    renew_node();
  }

  std::unique_ptr<AnyProcess> clone() const override {
    if constexpr (std::is_copy_constructible_v<N>) {
      return std::unique_ptr<AnyProcess>(new TypedProcess(*this));
    } else {
      return nullptr;
    }
  }

  void start(int input) override {
    ContextOf<N> context(self_, processes_, effects_);
    if constexpr (StartsWithInput<N>) {
      node_->on_start(static_cast<typename N::Input>(input), context);
    } else {
      node_->on_start(context);
    }
    check_timers();
  }

  std::size_t deliver(ProcessId from, const AnyProcess& writer, std::uint32_t number) override {
    const auto& message = of(writer).message(number);
    if constexpr (Restarts<N> || RestartsFromDisk<N>) {
      if (armed() && origin_->setting.budgets.restarts > 0) [[unlikely]]
        note_delivery();
    }
    ContextOf<N> context(self_, processes_, effects_);
    node_->on_message(from, message, context);
    check_timers();
    if constexpr (CarriesEarlierMessages<typename N::Message>) return message.carries();
    return 0;
  }

  void fire(std::size_t timer) override {
    effects_.timers[timer] = 0;
    if constexpr (HandlesTimers<N>) {
      ContextOf<N> context(self_, processes_, effects_);
      node_->on_timer(static_cast<TimerOf<N>>(timer), context);
    }
  }

  void flip(std::size_t side) override {
    effects_.coin_sides = 0;
    if constexpr (HandlesCoins<N>) {
      ContextOf<N> context(self_, processes_, effects_);
      node_->on_coin(side, context);
      check_timers();
    } else {
      throw std::logic_error("the node flipped a coin, but has no on_coin(std::size_t, Context&)");
    }
  }

  void request(int id) override {
    if constexpr (HandlesRequests<N>) {
      ContextOf<N> context(self_, processes_, effects_);
      node_->on_request(id, context);
      check_timers();
    }
  }

  void call(CallId id, std::size_t operation) override {
    if constexpr (HandlesCalls<N>) {
      ContextOf<N> context(self_, processes_, effects_);
      effects_.call_in_hand = id;
      node_->on_call(id, operation_of<N>(*origin_->setting.spec, operation, id.number), context);
      effects_.call_in_hand.reset();
      check_timers();
    }
  }

  void finish_sync(std::size_t index, bool ok) override {
    if constexpr (HandlesSyncs<N>) {
      ContextOf<N> context(self_, processes_, effects_);
      node_->on_sync(disk()->finish_sync(index, ok), ok, context);
      check_timers();
    }
  }

  void restart() override {
    if constexpr (Restarts<N> || RestartsFromDisk<N>) {
      if (!durable_) save_durable();
      const std::shared_ptr<const void> stored = std::move(durable_);
      if constexpr (HandlesSyncs<N>) disk()->crash();
      renew_node();
      effects_.timers_touched = ~0U;
      ContextOf<N> context(self_, processes_, effects_);
      if constexpr (Restarts<N>) {
        node_->on_restart(*static_cast<const DurableOf<N>*>(stored.get()), context);
      } else {
        node_->on_restart(context);
      }
      check_timers();
    }
  }

  void truncate(EffectList::Place place) override { effects_.truncate(place); }

  void copy_output(const AnyProcess& maker, std::size_t index) override {
    effects_.outputs.push_back(of(maker).output(index));
    effects_.output_positions.push_back(written());
  }

  Handling handling(ProcessId from, const AnyProcess& writer, std::uint32_t number) const override {
    if constexpr (OrdersItsMessages<N>) return node().handling(from, of(writer).message(number));
    return Handling::kActs;
  }

  std::size_t message_kind(std::uint32_t number) const override { return kind_of(message(number)); }

  void encode_state(std::string& out) const override {
    if constexpr (detail::HasFields<N>) phi::encode(node(), out);
    if constexpr (HandlesSyncs<N>) phi::encode(*disk(), out);
  }
  void encode_message(std::uint32_t number, std::string& out) const override {
    phi::encode(message(number), out);
  }
  void encode_output(std::size_t index, std::string& out) const override {
    phi::encode(output(index), out);
  }
  void encode_reply(std::size_t index, std::string& out) const override {
    if constexpr (HandlesCalls<N>) phi::encode(effects_.replies[index], out);
  }
  void encode_replies(std::string& out) const override {
    if constexpr (HandlesCalls<N>) {
      phi::encode(effects_.replies, out);
      for (const EffectList::Answer& answer : effects_.answers) phi::encode(answer.call, out);
    }
  }

  std::string unlisted_bytes() const override {
    std::string bytes;
    if constexpr (detail::HasFields<N>) find_unlisted(node(), bytes);
    return bytes;
  }
  std::string flaw(EffectList::Place from) const override {
    std::string found;
    if constexpr (detail::HasFields<N>) find_flaw<false>(node(), found);
    effects_.for_each(
        from, [&](std::uint32_t i) { find_flaw<true>(message(i + 1), found); },
        [&](std::uint32_t i) { find_flaw<true>(output(i), found); },
        [&](std::uint32_t i) { find_flaw<true>(effects_.replies[i], found); });
    return found;
  }

  void rename(const Renaming& renaming) override {
    if constexpr (detail::HasFields<N>) {
      sim::rename(*node_, renaming);
      sim::rename(effects_.messages, renaming);
      sim::rename(effects_.outputs, renaming);
      if constexpr (HandlesCalls<N>) sim::rename(effects_.replies, renaming);
      sim::rename(effects_.recipients, renaming);
      self_ = renaming(self_);
      new_node_.reset();
    }
  }

  std::string state_text() const override {
    if constexpr (requires { node().describe(); } || detail::HasFields<N>) {
      return to_text(node(), processes_);
    }
    return {};
  }
  std::string message_text(std::uint32_t number) const override {
    return to_text(message(number), processes_);
  }
  std::string output_text(std::size_t index) const override {
    return to_text(output(index), processes_);
  }
  std::string output_json(std::size_t index) const override {
    return to_json_text(output(index), processes_);
  }
  std::string reply_text(std::size_t index) const override {
    if constexpr (HandlesCalls<N>) {
      if (const auto& reply = effects_.replies[index]) return to_text(*reply, processes_);
    }
    return {};
  }
  std::string operation_text(std::size_t operation, int call) const override {
    if constexpr (HandlesCalls<N>) {
      return to_text(operation_of<N>(*origin_->setting.spec, operation, call), processes_);
    }
    return {};
  }

 private:
  struct Origin {
    Origin(Factory factory, Setting setting)
        : factory(std::move(factory)), setting(std::move(setting)) {}
    std::unique_ptr<N> make(ProcessId self) const { return factory(setting, self); }

    Factory factory;
    Setting setting;
  };

  TypedProcess(const TypedProcess& other)
      : AnyProcess(&effects_),
        origin_(other.origin_),
        node_(std::make_unique<N>(*other.node_)),
        effects_(other.effects_),
        processes_(other.processes_),
        self_(other.self_) {
    disarm();
    if constexpr (HandlesSyncs<N>) attach_disk(*other.disk());
  }

  // At once, since a search of a protocol without on_timer never fires a timer to find out.
  void check_timers() const {
    if constexpr (!HandlesTimers<N>) {
      if (effects_.timers_touched != 0 && effects_.timers != decltype(effects_.timers){})
          [[unlikely]] {
        throw std::logic_error("the node set a timer, but has no on_timer(Timer, Context&)");
      }
    }
  }

  void save_durable() {
    if constexpr (Restarts<N>) durable_.reset(new DurableOf<N>(node().durable()));
  }
  // The durable state is kept apart, since a node may be impossible to copy, or share its disk with
  // its copies.
  void save_moment() override {
    save_durable();
    if constexpr (std::is_copy_constructible_v<N>) saved_node_ = std::make_unique<N>(node());
  }
  void restore_moment() override {
    if (saved_node_) node_ = std::move(saved_node_);
  }

  bool encode_durable(std::string& out) const override {
    if constexpr (Restarts<N>) {
      return durable_ ? try_encode(*static_cast<const DurableOf<N>*>(durable_.get()), out)
                      : try_encode(node().durable(), out);
    }
    return true;
  }

  typename std::vector<typename N::Message>::const_reference message(std::uint32_t number) const {
    return effects_.messages[number - 1];
  }
  typename N::Output output(std::size_t index) const { return effects_.outputs[index]; }

  template <class Message>
  static std::size_t kind_of(const Message& message) {
    if constexpr (detail::kIs<Message, std::variant>) {
      return message.index();
    } else if constexpr (std::is_enum_v<Message>) {
      return static_cast<std::size_t>(message);
    } else if constexpr (requires { static_cast<std::size_t>(message.kind); }) {
      return static_cast<std::size_t>(message.kind);
    } else {
      return 0;
    }
  }

  void renew_node() {
    if (HandlesTimers<N> || effects_.timers_touched != 0) effects_.timers.fill(0);
    effects_.timers_touched = 0;
    effects_.coin_sides = 0;
    effects_.halted = false;
    if constexpr (std::is_copy_assignable_v<N>) {
      // Assignment keeps the memory that the node has.
      if (!new_node_) new_node_ = origin_->make(self_);
      *node_ = std::as_const(*new_node_);
    } else {
      node_.reset();
      node_ = origin_->make(self_);
    }
  }

  std::shared_ptr<const Origin> origin_;
  std::unique_ptr<N> node_;
  std::unique_ptr<N> new_node_;
  std::unique_ptr<N> saved_node_;
  // What durable() returned at the moment of a crash within a step, until the restart.
  std::shared_ptr<const void> durable_;
  EffectsOf<N> effects_;
  std::size_t processes_;
  ProcessId self_;
};

}  // namespace phi::sim
