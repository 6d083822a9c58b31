// The values of the members that PHI_FIELDS leaves out, at any depth of a node. The checker takes
// them for constants, and this is how it finds out if they are not.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <memory>
#include <optional>
#include <ranges>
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

// What find_unlisted() appends for a member: one of these, and then the bytes of its value.
struct UnlistedMember {
  // NOLINTNEXTLINE(performance-enum-size): rows are compared as bytes, so there must be no padding
  enum class Kind : std::size_t {
    // Each node has it, and a copy of the node has the same bytes.
    kValue,
    // The same, but its bytes may be addresses, which mean something only in this very node.
    kMemory,
    // It is a value within a container, an optional or a variant, and so comes and goes.
    kHeld,
  };
  // Both last for ever. The name may be empty.
  std::string_view owner;
  std::string_view name;
  Kind kind = Kind::kValue;
  std::size_t size = 0;
};

namespace unlisted {

// Calls `each` on what a value holds, and says whether it is of a kind that holds things.
template <class T, class Each>
bool for_each_element(const T& value, Each each) {
  if constexpr (detail::kIs<T, View>) {
    for (const ProcessId p : value.known()) each(value[p]);
  } else if constexpr (detail::kIs<T, std::optional>) {
    if (value) each(*value);
  } else if constexpr (detail::kIs<T, std::variant>) {
    std::visit(each, value);
  } else if constexpr (std::ranges::sized_range<const T>) {
    // A JSON value, for one, is its own element.
    if constexpr (std::is_same_v<std::ranges::range_value_t<const T>, T>) {
      return false;
    } else {
      for (const auto& element : value) each(element);
    }
  } else {
    return false;
  }
  return true;
}

// Appends what can be understood of any value to `out`, and the rest, as it lies, to `memory`.
template <class T>
void append(const T& value, std::string& out, std::string& memory) {
  const auto each = [&](const auto& part) { append(part, out, memory); };
  if constexpr (std::is_same_v<T, UntypedMembers>) {
    (value.are_plain ? out : memory) += value.bytes;
  } else if constexpr (detail::HasCodec<T> || std::is_integral_v<T> || std::is_enum_v<T> ||
                       std::is_same_v<T, double> || std::is_same_v<T, float> ||
                       std::is_same_v<T, ProcessId> || std::is_same_v<T, ProcessSet> ||
                       std::is_same_v<T, std::string>) {
    phi::encode(value, out);
  } else if constexpr (detail::HasFields<T>) {
    detail::for_each_part(value, each);
    for_each_unlisted(value, [&](std::string_view, const auto& member) { each(member); });
  } else if constexpr (detail::Tuple<T>) {
    detail::for_each_part(value, each);
  } else if constexpr (!std::is_empty_v<T>) {
    if constexpr (detail::kIs<T, View>) each(value.known());
    if constexpr (detail::kIs<T, std::variant>) each(value.index());
    std::size_t elements = 0;
    if (for_each_element(value, [&](const auto& element) { ++elements, each(element); })) {
      return write_number(elements, out);
    }
    constexpr bool kIsPlain = detail::PlainBytes<T> && alignof(T) < alignof(void*);
    // NOLINTNEXTLINE(bugprone-sizeof-expression): of a pointer, it is the address that counts
    const std::string_view bytes(reinterpret_cast<const char*>(std::addressof(value)), sizeof(T));
    (kIsPlain ? out : memory) += bytes;
  }
}

inline void add_row(UnlistedMember member, std::string_view bytes, std::string& rows) {
  if (bytes.empty()) return;
  member.size = bytes.size();
  rows.append(reinterpret_cast<const char*>(&member), sizeof member).append(bytes);
}

}  // namespace unlisted

// Appends a row for each unlisted member within `value`.
template <class T>
void find_unlisted(const T& value, std::string& rows, bool is_held = false) {
  using Kind = UnlistedMember::Kind;
  if constexpr (detail::HasCodec<T> || !std::is_class_v<T>) {
    // The user's codec is trusted.
    if constexpr (std::is_array_v<T>) {
      for (const auto& element : value) find_unlisted(element, rows, is_held);
    }
  } else if constexpr (detail::HasFields<T> || detail::Tuple<T>) {
    if constexpr (detail::HasFields<T>) {
      for_each_unlisted(value, [&](std::string_view name, const auto& member) {
        static const std::string kOwner(detail::type_name<T>());
        std::string bytes;
        std::string memory;
        unlisted::append(member, bytes, memory);
        unlisted::add_row({kOwner, name, is_held ? Kind::kHeld : Kind::kValue}, bytes, rows);
        if (!is_held) unlisted::add_row({kOwner, name, Kind::kMemory}, memory, rows);
      });
    }
    detail::for_each_part(value, [&](const auto& part) { find_unlisted(part, rows, is_held); });
  } else {
    unlisted::for_each_element(value,
                               [&](const auto& element) { find_unlisted(element, rows, true); });
  }
}

// Calls `visit(member, row)` for each row, whole.
template <class Visit>
void for_each_row(std::string_view rows, Visit visit) {
  for (UnlistedMember member; !rows.empty(); rows.remove_prefix(sizeof member + member.size)) {
    std::memcpy(&member, rows.data(), sizeof member);
    visit(member, rows.substr(0, sizeof member + member.size));
  }
}

}  // namespace phi::model
