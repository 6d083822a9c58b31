// Encodes a value whose type need not be one that the codec knows, such as a node's durable state.
#pragma once

#include <optional>
#include <string>
#include <type_traits>
#include <variant>

#include "phi/core/codec.h"
#include "phi/core/fields.h"
#include "phi/core/process.h"
#include "phi/model/flaws.h"

namespace phi::model {

// False if a part of the value has no encoding. Otherwise, values that append the same are equal.
template <class T>
bool try_encode(const T& value, std::string& out) {
  bool whole = true;
  const auto each = [&](const auto& part) { whole = whole && try_encode(part, out); };
  if constexpr (detail::HasCodec<T> || std::is_arithmetic_v<T> || std::is_enum_v<T> ||
                std::is_same_v<T, ProcessId> || std::is_same_v<T, ProcessSet>) {
    phi::encode(value, out);
  } else if constexpr (detail::HasFields<T> || detail::Tuple<T>) {
    detail::for_each_part(value, each);
  } else if constexpr (detail::kIs<T, View>) {
    each(value.known());
    for (const ProcessId p : value.known()) each(value[p]);
  } else if constexpr (detail::kIs<T, std::optional>) {
    each(value.has_value());
    if (value) each(*value);
  } else if constexpr (detail::kIs<T, std::variant>) {
    each(value.index());
    std::visit(each, value);
  } else if constexpr (detail::Sequence<T> || detail::Sorted<T>) {
    each(std::ranges::size(value));
    for (const auto& element : value) each(element);
  } else if constexpr (detail::PlainBytes<T> && std::is_aggregate_v<T>) {
    whole = !probe::holds_pointer<T>();
    phi::encode(value, out);
  } else {
    whole = std::is_empty_v<T>;
  }
  return whole;
}

}  // namespace phi::model
