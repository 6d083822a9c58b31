// Types whose encoding leaves a part of their value out, so that the checker would take different
// states for one. The compiler finds them, but `check` reports them: such a protocol can still be
// fuzzed, and programs that do so must go on compiling.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <type_traits>
#include <variant>

#include "phi/core/codec.h"
#include "phi/core/fields.h"
#include "phi/core/names.h"
#include "phi/core/view.h"
#include "phi/model/members.h"

namespace phi::model {
namespace probe {

// An aggregate's members can be told apart by trying to initialise them. These convert to one that
// is no aggregate, so that a row of them walks through inner ones, and to a pointer to data that
// can change.
struct Leaf {
  template <class T>
    requires(!std::is_aggregate_v<T>)
  operator T() const;
};
struct Pointer {
  template <class T>
    requires(std::is_pointer_v<T> && !std::is_const_v<std::remove_pointer_t<T>> &&
             !std::is_function_v<std::remove_pointer_t<T>>)
  operator T() const;
};

template <class T, class... Before>
constexpr bool holds_pointer() {
  constexpr std::size_t kMaxLeaves = 32;
  if constexpr (sizeof...(Before) == kMaxLeaves || !requires { T{Before{}..., Leaf{}}; }) {
    return false;
  } else if constexpr (requires { T{Before{}..., Pointer{}}; }) {
    return true;
  } else {
    return holds_pointer<T, Before..., Leaf>();
  }
}

}  // namespace probe

// Sets `flaw` to a sentence if there is such a type within `value`. A node may leave constants out
// of its PHI_FIELDS, but a message, an output or a reply is all value: that is `kWhole`.
template <bool kWhole, class T>
void find_flaw(const T& value, std::string& flaw) {
  const auto each = [&](const auto& part) { find_flaw<kWhole>(part, flaw); };
  if constexpr (detail::HasCodec<T> || !(std::is_class_v<T> || std::is_array_v<T>)) {
    // The user's codec is trusted, and a pointer on its own does not compile.
  } else if constexpr (detail::HasFields<T>) {
    if constexpr (kWhole) {
      for_each_unlisted(value, [&](std::string_view name, const auto& /*member*/) {
        flaw = "the PHI_FIELDS of " + std::string(detail::type_name<T>()) + " leave out a member" +
               (name.empty() ? "" : ", ") + std::string(name) +
               ". A message, an output or a reply must list all of them, those of its bases too";
      });
    }
    detail::for_each_part(value, each);
  } else if constexpr (detail::Tuple<T>) {
    detail::for_each_part(value, each);
  } else if constexpr (detail::kIs<T, View>) {
    for (const ProcessId p : value.known()) each(value[p]);
  } else if constexpr (detail::kIs<T, std::optional>) {
    if (value) each(*value);
  } else if constexpr (detail::kIs<T, std::variant>) {
    std::visit(each, value);
  } else if constexpr (detail::Sequence<T> || detail::Sorted<T>) {
    for (const auto& element : value) each(element);
  } else if constexpr (std::is_aggregate_v<T> && alignof(T) >= alignof(void*)) {
    if constexpr (probe::holds_pointer<T>()) {
      flaw =
          std::string(detail::type_name<T>()) +
          " holds a pointer, and only the address would count as state. Keep the value itself, or "
          "specialise phi::Codec; if what it points to never changes, make that const";
    }
  }
}

}  // namespace phi::model
