// Whether a value can pass to another process, or to a later life of its own, as bytes. A protocol
// that is only simulated needs less than that, so the answer must not be a compile error.
#pragma once

#include <concepts>
#include <optional>
#include <ranges>
#include <string_view>
#include <tuple>
#include <type_traits>
#include <utility>
#include <variant>

#include "phi/core/codec.h"
#include "phi/core/fields.h"
#include "phi/core/view.h"
#include "phi/model/flaws.h"

namespace phi::model {
namespace portable {

template <class... Types>
struct List {};

struct ListTypes {
  template <class... Parts>
  List<std::remove_reference_t<Parts>...> operator()(Parts&&...) const {
    return {};
  }
};

// What decode() makes for itself before it reads into it.
template <class T>
struct Made {};

// The types that decode() reads within a T, or void if it cannot read a T.
template <class T>
auto parts_of() {
  if constexpr (std::is_const_v<T>) {
    return;
  } else if constexpr (detail::HasCodec<T>) {
    if constexpr (requires(ByteReader& in, T& value) { Codec<T>::decode(in, value); })
      return List<>();
  } else if constexpr (detail::HasFields<T>) {
    if constexpr (requires(T& value) { value.phi_field_types(ListTypes()); })
      return decltype(std::declval<T&>().phi_field_types(ListTypes()))();
  } else if constexpr (detail::Tuple<T>) {
    return decltype(std::apply(ListTypes(), std::declval<T&>()))();
  } else if constexpr (std::is_arithmetic_v<T> || std::is_enum_v<T> ||
                       std::is_same_v<T, ProcessId> || std::is_same_v<T, ProcessSet>) {
    return List<>();
  } else if constexpr (detail::kIs<T, View> || detail::kIs<T, std::optional>) {
    return List<Made<typename T::value_type>>();
  } else if constexpr (detail::kIs<T, std::variant>) {
    return []<class... Each>(std::variant<Each...>*) {
      return List<Made<Each>...>();
    }(static_cast<T*>(nullptr));
  } else if constexpr (detail::Sequence<T>) {
    using Element = std::ranges::range_value_t<T>;
    if constexpr (!std::ranges::view<T> &&
                  std::is_assignable_v<std::ranges::range_reference_t<T>, Element>)
      return List<Made<Element>>();
  } else if constexpr (detail::Sorted<T>) {
    using Element = typename detail::Element<T>::type;
    if constexpr (requires(T& all, Element one) { all.clear(), all.insert(all.end(), one); })
      return List<Made<Element>>();
  } else if constexpr (std::is_empty_v<T>) {
    return List<>();
  } else if constexpr (detail::PlainBytes<T> && std::is_aggregate_v<T>) {
    if constexpr (!probe::holds_pointer<T>()) return List<>();
  } else if constexpr (detail::PlainBytes<T>) {
    return List<>();
  }
}

// The first type within T that decode() cannot read, or void. `Outer` are the types that T lies
// within, since a type may hold others of its own kind.
template <class T, class... Outer>
struct Obstacle : Obstacle<decltype(parts_of<T>()), T, Outer...> {};

template <class T, class... Outer>
struct Obstacle<void, T, Outer...> : std::type_identity<T> {};

template <class... Outer>
struct Obstacle<List<>, Outer...> : std::type_identity<void> {};

template <class First, class... Rest, class... Outer>
struct Obstacle<List<First, Rest...>, Outer...> {
  using InFirst =
      typename std::conditional_t<(std::is_same_v<First, Outer> || ...), std::type_identity<void>,
                                  Obstacle<First, Outer...>>::type;
  using type = std::conditional_t<std::is_void_v<InFirst>,
                                  typename Obstacle<List<Rest...>, Outer...>::type, InFirst>;
};

template <class T, class... Outer>
struct Obstacle<Made<T>, Outer...>
    : std::conditional_t<std::default_initializable<T> && std::movable<T>,
                         Obstacle<List<T>, Outer...>, std::type_identity<T>> {};

}  // namespace portable

// The first type within `Types` that cannot be read from bytes, or void.
template <class... Types>
using Unportable = typename portable::Obstacle<portable::List<portable::Made<Types>...>>::type;

}  // namespace phi::model
