#pragma once

#include <cstddef>
#include <string>
#include <type_traits>
#include <utility>
#include <variant>

#include "fuzz/zoo/common/vector_properties.h"
#include "phi/apps/embedded.h"
#include "phi/apps/input_in.h"
#include "phi/phi/coin.h"
#include "phi/phi/phi.h"
#include "phi/protocol.h"

namespace phi::protocols {

template <class N>
Protocol<N>& with_consensus_option(Protocol<N>& protocol) {
  return protocol.option("consensus", "the vector consensus beneath", {"phi-coin", "phi"});
}

// PhiCoin or Φ, as the option `consensus` says, so that one node type serves for both.
template <class T>
class Either {
 public:
  struct Message {
    std::variant<CoinMessage<T>, PhiMessage<T>> of;

    friend const T* input_in(const Message& message) {
      return std::visit([](const auto& held) { return phi::input_in(held); }, message.of);
    }
    std::string describe() const { return to_text(of); }
    PHI_FIELDS(of)
  };
  using Input = T;
  using Output = View<T>;
  using Context = phi::Context<Message, Output>;

  Either(ProcessId self, const Setting& setting)
      : chosen_(setting.option("consensus") == "phi"
                    ? Choice(detail::Embedded(Phi<T>(self, group_of(setting))))
                    : Choice(detail::Embedded(PhiCoin<T>(self, group_of(setting))))) {}

  void on_start(const T& input, Context& context) {
    std::visit([&](auto& inner) { run(inner, core::Event::start(&input), context); }, chosen_);
  }
  void on_message(ProcessId from, const Message& message, Context& context) {
    std::visit(
        [&](auto& inner) {
          run(inner, core::Event::deliver(from, &open(inner, message)), context);
        },
        chosen_);
  }
  void on_coin(std::size_t side, Context& context) {
    std::visit([&](auto& inner) { run(inner, core::Event::coin(side), context); }, chosen_);
  }
  Handling handling(ProcessId from, const Message& message) const {
    return std::visit(
        [&](const auto& inner) { return inner.node().handling(from, open(inner, message)); },
        chosen_);
  }

  std::string describe() const {
    return std::visit([](const auto& inner) { return inner.node().describe(); }, chosen_);
  }

  PHI_FIELDS(chosen_)

 private:
  using Choice = std::variant<detail::Embedded<PhiCoin<T>>, detail::Embedded<Phi<T>>>;

  template <class Inner>
  static const auto& open(const detail::Embedded<Inner>& /*inner*/, const Message& message) {
    return std::get<typename Inner::Message>(message.of);
  }

  template <class Inner>
  static void run(Inner& inner, const core::Event& event, Context& context) {
    inner.handle(event, context);
    inner.pass_on(
        context, [](auto message) { return Message{std::move(message)}; },
        [&](View<T> decision) {
          context.output(std::move(decision));
          context.halt();
        });
  }

  Choice chosen_;
};

}  // namespace phi::protocols
