// The members of a class that its PHI_FIELDS leave out, in the class itself and in its bases.
//
// C++20 cannot list members, so this asks the compiler. Clang tells each member's name and type.
// GCC tells only which bytes are padding.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <memory>
#include <string_view>
#include <tuple>
#include <type_traits>
#include <utility>
#include <vector>

#include "phi/core/fields.h"

namespace phi::model {

// Stands for members whose types the compiler does not tell.
struct UntypedMembers {
  std::string_view bytes;
  // They can hold no pointer to memory of their own, so a copy has the same bytes.
  bool are_plain = false;
};

namespace members {

template <class T, class Part>
std::size_t offset_in(const T& value, const Part& part) {
  return reinterpret_cast<std::uintptr_t>(std::addressof(part)) -
         reinterpret_cast<std::uintptr_t>(std::addressof(value));
}

// For each byte of T, whether PHI_FIELDS or PHI_IGNORED covers it.
template <class T>
std::vector<bool> listed_bytes(const T& value) {
  std::vector<bool> listed(sizeof(T));
  const auto mark = [&]<class Part>(const Part& part) {
    const std::size_t offset = offset_in(value, part);
    if (std::is_empty_v<Part> || offset >= sizeof(T)) return;
    for (std::size_t i = offset; i < offset + sizeof(Part) && i < sizeof(T); ++i) listed[i] = true;
  };
  const auto mark_all = [&](const auto&... parts) { (mark(parts), ...); };
  value.phi_fields(mark_all);
  if constexpr (requires { value.phi_ignored(mark_all); }) value.phi_ignored(mark_all);
  return listed;
}

#ifdef __clang__

// Takes the calls that __builtin_dump_struct would make of printf. For a member they have an
// indent, its type, its name, the width if it is a bit-field, and then the member or its address.
// An aggregate has only the first three, and its own members follow.
template <class T, class Visit>
struct Dump {
  template <class... Arguments>
  void operator()(const char* /*format*/, Arguments&&... arguments) {
    constexpr std::size_t kCount = sizeof...(Arguments);
    if constexpr (kCount >= 3) {
      const auto all = std::tie(arguments...);
      const std::size_t depth = std::string_view(std::get<0>(all)).size();
      const bool is_inner = depth > aggregate_depth;
      if (!is_inner) name = std::get<2>(all);
      if (!is_inner) aggregate_depth = kCount == 3 ? depth : kOutside;
      const auto& last = std::get<kCount - 1>(all);
      using Last = std::tuple_element_t<kCount - 1, std::tuple<Arguments...>>;
      if constexpr (kCount == 5 && !std::is_pointer_v<Last>) {
        // A bit-field has no address, and can be listed only with an aggregate that holds it.
        if (!is_inner) visit(name, last);
      } else if constexpr (kCount == 4 && !std::is_pointer_v<Last>) {
        take(last);
      } else if constexpr (kCount == 4 && requires { sizeof(*last); }) {
        take(*last);
      }
    }
  }
  // What a reference refers to lies outside, and is no part of the value.
  template <class Member>
  void take(const Member& member) {
    const std::size_t offset = offset_in(value, member);
    if (!std::is_empty_v<Member> && offset < sizeof(T) && !listed[offset]) visit(name, member);
  }

  static constexpr std::size_t kOutside = ~std::size_t{0};

  const T& value;
  const std::vector<bool>& listed;
  Visit& visit;
  std::string_view name = {};
  std::size_t aggregate_depth = kOutside;
};

template <class T, class Visit>
void visit_unlisted(const T& value, Visit visit) {
  static const std::vector<bool> kListed = listed_bytes(value);
  Dump<T, Visit> dump{value, kListed, visit};
  __builtin_dump_struct(std::addressof(value), dump);
}

#else

// Where each stretch of unlisted members begins and ends.
template <class T>
std::vector<std::pair<std::size_t, std::size_t>> unlisted_stretches(const T& value) {
  union Blank {
    Blank() {}
    ~Blank() {}
    T unmade;
  } blank;
  std::memset(static_cast<void*>(&blank), 0xFF, sizeof blank);
  __builtin_clear_padding(&blank);
  const std::vector<bool> listed = listed_bytes(value);
  std::vector<std::pair<std::size_t, std::size_t>> stretches;
  for (std::size_t i = std::is_polymorphic_v<T> ? sizeof(void*) : 0; i < sizeof(T); ++i) {
    if (listed[i] || reinterpret_cast<const unsigned char*>(&blank)[i] == 0) continue;
    if (stretches.empty() || stretches.back().second != i) stretches.emplace_back(i, i);
    ++stretches.back().second;
  }
  return stretches;
}

template <class T, class Visit>
void visit_unlisted(const T& value, Visit visit) {
  static const auto kStretches = unlisted_stretches(value);
  for (const auto& [begin, end] : kStretches) {
    const std::string_view bytes(reinterpret_cast<const char*>(std::addressof(value)) + begin,
                                 end - begin);
    visit({},
          UntypedMembers{bytes, std::is_trivially_copyable_v<T> || end - begin < sizeof(void*)});
  }
}

#endif

}  // namespace members

// Calls `visit(name, member)` for each, but not for those in PHI_IGNORED. The name is empty where
// the member is an UntypedMembers.
template <detail::HasFields T, class Visit>
void for_each_unlisted(const T& value, Visit visit) {
  static const bool kHasAny = [&] {
    bool any = false;
    members::visit_unlisted(value, [&](std::string_view, const auto&) { any = true; });
    return any;
  }();
  if (kHasAny) members::visit_unlisted(value, visit);
}

}  // namespace phi::model
