// What a protocol is to every driver: a deterministic class without I/O, clock or randomness.
//
//   class Example {
//    public:
//     using Message = ...;
//     using Output = ...;
//     using Context = phi::Context<Message, Output>;
//     void on_start(Context&);  // or on_start(const Input&, Context&)
//     void on_message(ProcessId from, const Message&, Context&);
//
//     // Each of these is optional.
//     void on_timer(Timer, Context&);  // with `enum class Timer`, or else a std::size_t
//     void on_coin(std::size_t side, Context&);
//     void on_request(int request, Context&);
//     Durable durable() const;                    // what survives a restart, and
//     void on_restart(const Durable&, Context&);  // called on a new node in place of on_start
//     void on_call(CallId, const Operation&, Context&);  // with the types Operation and Reply
//     void on_sync(int token, bool ok, Context&);        // for a node with a disk, and
//     void on_restart(Context&);                         // if it needs only that to recover
//     Handling handling(ProcessId from, const Message&) const;
//     PHI_FIELDS(...)
//   };
#pragma once

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <type_traits>
#include <utility>

#include "phi/core/context.h"
#include "phi/core/process.h"

namespace phi {

// What a node that orders its own messages would do with one that arrived now.
enum class Handling : std::uint8_t {
  // Keep it for later and do nothing else, just as if it arrived once it can be handled.
  kWaits,
  kActs,
  // Nothing but note that it is handled, whatever else arrives first.
  kDiscards,
  // Nothing at all: it has been handled before.
  kDuplicate,
};

namespace detail {

// A node may have a type named Reply for purposes of its own, so its Context decides.
template <class N>
struct ReplyType {
  using type = NoReply;
};
template <class N>
  requires std::same_as<typename N::Context,
                        Context<typename N::Message, typename N::Output, typename N::Reply>>
struct ReplyType<N> {
  using type = typename N::Reply;
};

}  // namespace detail

template <class N>
using ReplyOf = typename detail::ReplyType<N>::type;
template <class N>
using ContextOf = Context<typename N::Message, typename N::Output, ReplyOf<N>>;
template <class N>
using EffectsOf = Effects<typename N::Message, typename N::Output, ReplyOf<N>>;

template <class N>
concept NamesMessageAndOutput = requires {
  typename N::Message;
  typename N::Output;
};

template <class N>
concept StartsWithoutInput = requires(N node, ContextOf<N>& context) { node.on_start(context); };

template <class N>
concept StartsWithInput = requires(N node, const typename N::Input& input, ContextOf<N>& context) {
  node.on_start(input, context);
};

template <class N>
concept HandlesMessages =
    requires(N node, ProcessId from, const typename N::Message& message, ContextOf<N>& context) {
      node.on_message(from, message, context);
    };

template <class N>
concept Node = NamesMessageAndOutput<N> && std::copy_constructible<typename N::Message> &&
               std::copy_constructible<typename N::Output> &&
               (StartsWithoutInput<N> || StartsWithInput<N>) && HandlesMessages<N>;

namespace detail {

template <class N>
struct TimerType {
  using type = std::size_t;
};
template <class N>
  requires requires { typename N::Timer; }
struct TimerType<N> {
  using type = typename N::Timer;
};

}  // namespace detail

template <class N>
using TimerOf = typename detail::TimerType<N>::type;

template <class N>
concept HandlesTimers =
    requires(N node, TimerOf<N> timer, ContextOf<N>& context) { node.on_timer(timer, context); };

template <class N>
concept HandlesCoins =
    requires(N node, std::size_t side, ContextOf<N>& context) { node.on_coin(side, context); };

template <class N>
concept HandlesRequests =
    requires(N node, int request, ContextOf<N>& context) { node.on_request(request, context); };

template <class N>
concept Restarts = requires(N node, const N& crashed, ContextOf<N>& context) {
  node.on_restart(crashed.durable(), context);
};

template <class N>
using DurableOf = std::remove_cvref_t<decltype(std::declval<const N&>().durable())>;

template <class N>
concept RestartsFromDisk = requires(N node, ContextOf<N>& context) { node.on_restart(context); };

template <class N>
concept HandlesCalls = !std::same_as<ReplyOf<N>, NoReply> &&
                       requires(N node, CallId call, const typename N::Operation& operation,
                                ContextOf<N>& context) { node.on_call(call, operation, context); };

template <class N>
concept HandlesSyncs = requires(N node, int token, bool ok, ContextOf<N>& context) {
  node.on_sync(token, ok, context);
};

// Such a node gets messages before its start too, and must bear any order and any duplicate.
template <class N>
concept OrdersItsMessages =
    requires(const N& node, ProcessId from, const typename N::Message& message) {
      { node.handling(from, message) } -> std::same_as<Handling>;
    };

// Such a message holds the `carries()` messages that its writer made just before it, and those
// count as delivered with it.
template <class Message>
concept CarriesEarlierMessages = requires(const Message& message) {
  { message.carries() } -> std::convertible_to<std::size_t>;
};

}  // namespace phi
