// The ValueTypes of a C++ class under test, and of its messages, outputs and durable state.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <type_traits>
#include <variant>

#include "phi/core/any_node.h"
#include "phi/core/node.h"
#include "phi/core/text.h"
#include "phi/core/value.h"
#include "phi/model/portable.h"

namespace phi::model {

// A worker of libFuzzer only makes runs. Its build defines this macro, and so leaves out what the
// checker and `phi run` need of each protocol.
#ifdef PHI_WORKER_BUILD
inline constexpr bool kIsWorker = true;
#else
inline constexpr bool kIsWorker = false;
#endif

template <class T>
[[gnu::cold]] std::string print_object(const void* object, bool json, std::size_t processes) {
  return detail::Printer(json, processes)(*static_cast<const T*>(object));
}

template <class T>
inline constexpr core::ValueType kPrintable = {.encode = core::encode_object<T>,
                                               .print = print_object<T>};

template <class T>
inline constexpr core::ValueType kCopyable = {
    .encode = core::encode_object<T>,
    .copy = [](const void* object) -> const void* { return new T(*static_cast<const T*>(object)); },
    .destroy = core::destroy_object<T>,
    .print = print_object<T>};

template <class Message>
std::size_t kind_of_message(const void* object) {
  const Message& message = *static_cast<const Message*>(object);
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

template <class Message>
inline constexpr core::ValueType kMessageType = [] {
  core::ValueType type = kCopyable<Message>;
  type.kind = kind_of_message<Message>;
  if constexpr (CarriesEarlierMessages<Message>) {
    type.carries = [](const void* message) -> std::size_t {
      return static_cast<const Message*>(message)->carries();
    };
  }
  if constexpr (!kIsWorker) {
    if constexpr (std::is_void_v<Unportable<Message>>) type.decode = core::decode_object<Message>;
  }
  return type;
}();

// A simulated node's durable state can be of any type, but in a real process it must be portable.
template <class Durable>
inline constexpr core::ValueType kDurableType = [] {
  if constexpr (!kIsWorker) {
    if constexpr (std::is_void_v<Unportable<Durable>>) return core::kPortable<Durable>;
  }
  return core::ValueType{.destroy = core::destroy_object<Durable>};
}();

template <class N>
inline constexpr core::ValueType kStateType = [] {
  core::ValueType type;
  if constexpr (detail::HasFields<N>) type.encode = core::encode_object<N>;
  if constexpr (detail::HasFields<N> || requires(const N& node) { node.describe(); }) {
    type.print = print_object<N>;
  }
  return type;
}();

template <class N>
inline constexpr core::NodeType kNodeType = [] {
  core::NodeType type = core::node_type_of<N>();
  type.message = &kMessageType<typename N::Message>;
  type.output = &kCopyable<typename N::Output>;
  type.state = &kStateType<N>;
  if constexpr (Restarts<N>) type.durable = &kDurableType<DurableOf<N>>;
  if constexpr (HandlesCalls<N>) type.reply = &kPrintable<std::optional<ReplyOf<N>>>;
  return type;
}();

}  // namespace phi::model
