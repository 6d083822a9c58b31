// PHI_FIELDS, and the kinds of value that the codec, the printer and renaming take apart.
#pragma once

#include <optional>
#include <ranges>
#include <string_view>
#include <tuple>
#include <type_traits>
#include <variant>

// Lists the data members that make up a class's value. From that one line phi encodes, compares,
// prints and renames it. Put it in a public section:
//
//   struct Vote { int term; bool granted; PHI_FIELDS(term, granted) };
#define PHI_FIELDS(...)                                                                    \
  static constexpr std::string_view phi_field_names() { return #__VA_ARGS__; }             \
  template <class PhiVisitor>                                                              \
  void phi_fields(PhiVisitor&& phi_visitor) {                                              \
    phi_visitor(__VA_ARGS__);                                                              \
  }                                                                                        \
  template <class PhiVisitor>                                                              \
  void phi_fields(PhiVisitor&& phi_visitor) const {                                        \
    phi_visitor(__VA_ARGS__);                                                              \
  }                                                                                        \
  template <class PhiVisitor>                                                              \
  auto phi_field_types(PhiVisitor phi_visitor) {                                           \
    if constexpr (requires { phi_visitor(__VA_ARGS__); }) return phi_visitor(__VA_ARGS__); \
  }

// Lists members that change, but that nothing depends on which the PHI_FIELDS do not tell as well:
// a cache, a statistic, a scratch buffer. The checker refuses any other unlisted member that
// changes.
#define PHI_IGNORED(...)                             \
  template <class PhiVisitor>                        \
  void phi_ignored(PhiVisitor&& phi_visitor) const { \
    phi_visitor(__VA_ARGS__);                        \
  }

namespace phi::detail {

template <class T, template <class...> class Template>
inline constexpr bool kIs = false;
template <template <class...> class Template, class... Arguments>
inline constexpr bool kIs<Template<Arguments...>, Template> = true;

template <class T>
concept HasFields = requires { T::phi_field_names(); };

template <class T>
concept Tuple = kIs<T, std::tuple> || kIs<T, std::pair>;

// Sets and maps whose order is that of their keys, so that equal ones encode alike.
template <class T>
concept Sorted = requires { typename T::key_compare; };

template <class T>
concept Sequence = std::ranges::sized_range<const T> && !requires { typename T::key_type; };

// A struct without padding, whose bytes are its value.
template <class T>
concept PlainBytes = std::is_class_v<T> && std::has_unique_object_representations_v<T>;

// Calls `each` on every part of a tuple or of a class with PHI_FIELDS, in order.
template <class T, class Each>
void for_each_part(T& value, Each each) {
  const auto all = [&](auto&... parts) { (each(parts), ...); };
  if constexpr (HasFields<std::remove_const_t<T>>) {
    value.phi_fields(all);
  } else {
    std::apply(all, value);
  }
}

// An element of a set or map, with a key that can be written.
template <class T>
struct Element {
  using type = typename T::value_type;
};
template <class T>
  requires requires { typename T::mapped_type; }
struct Element<T> {
  using type = std::pair<typename T::key_type, typename T::mapped_type>;
};

}  // namespace phi::detail
