// Values as bytes: for shared memory, and as the identity of a state. Equal values encode alike.
//
// Known are numbers, enums, strings, optionals, variants, tuples, sequences, ordered sets and maps,
// phi's own types, classes with PHI_FIELDS, and structs of integers and enums without padding. The
// last are copied as bytes, so they must hold no pointer or view. For any other type, specialise
// Codec.
#pragma once

#include <cstdint>
#include <cstring>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>

#include "phi/core/bytes.h"
#include "phi/core/fields.h"
#include "phi/core/process.h"
#include "phi/core/view.h"

namespace phi {

// A specialisation has `static void encode(const T&, std::string& out)` and
// `static void decode(ByteReader&, T&)`.
template <class T>
struct Codec;

namespace detail {

template <class T>
concept HasCodec = requires(const T& value, std::string& out) { Codec<T>::encode(value, out); };

template <class T>
concept ByteSequence =
    std::ranges::contiguous_range<T> && sizeof(std::ranges::range_value_t<T>) == 1 &&
    !std::is_class_v<std::ranges::range_value_t<T>> &&
    !std::is_same_v<std::ranges::range_value_t<T>, bool>;

// These two are signed on some machines and unsigned on others, but their bytes must be the same.
template <class T>
concept HasOpenSign = std::is_same_v<T, char> || std::is_same_v<T, wchar_t>;

template <class Variant, std::size_t... Indices>
void choose_alternative(Variant& variant, std::size_t index, std::index_sequence<Indices...>) {
  ((index == Indices ? void(variant.template emplace<Indices>()) : void()), ...);
}

template <class T>
void read_size(ByteReader& in, T& sequence) {
  // An element takes a byte at least, so bad bytes cannot ask for much memory.
  const std::size_t size = in.number_below(in.remaining());
  if constexpr (requires { sequence.resize(size); }) {
    sequence.resize(size);
  } else if (size != std::ranges::size(sequence)) {
    throw DecodeError("an array has the wrong length");
  }
}

}  // namespace detail

// Appends the bytes of `value`.
template <class T>
void encode(const T& value, std::string& out) {
  if constexpr (detail::HasCodec<T>) {
    Codec<T>::encode(value, out);
  } else if constexpr (detail::HasFields<T> || detail::Tuple<T>) {
    detail::for_each_part(value, [&](const auto& part) { phi::encode(part, out); });
  } else if constexpr (std::is_enum_v<T>) {
    phi::encode(static_cast<std::underlying_type_t<T>>(value), out);
  } else if constexpr (detail::HasOpenSign<T>) {
    phi::encode(static_cast<std::make_signed_t<T>>(value), out);
  } else if constexpr (std::is_unsigned_v<T> || std::is_same_v<T, ProcessId>) {
    write_number(value, out);
  } else if constexpr (std::is_integral_v<T>) {
    // Zigzag, so that -1 is as short as 1.
    const auto doubled = static_cast<std::uint64_t>(std::int64_t{value}) << 1;
    write_number(value < 0 ? ~doubled : doubled, out);
  } else if constexpr (std::is_same_v<T, ProcessSet>) {
    write_number(value.bits(), out);
  } else if constexpr (detail::kIs<T, View>) {
    phi::encode(value.known(), out);
    for (const ProcessId p : value.known()) phi::encode(value[p], out);
  } else if constexpr (detail::kIs<T, std::optional>) {
    phi::encode(value.has_value(), out);
    if (value) phi::encode(*value, out);
  } else if constexpr (detail::kIs<T, std::variant>) {
    write_number(value.index(), out);
    std::visit([&](const auto& alternative) { phi::encode(alternative, out); }, value);
  } else if constexpr (detail::ByteSequence<T>) {
    write_number(std::ranges::size(value), out);
    out.append(reinterpret_cast<const char*>(std::ranges::data(value)), std::ranges::size(value));
  } else if constexpr (detail::Sequence<T> || detail::Sorted<T>) {
    write_number(std::ranges::size(value), out);
    for (const auto& element : value) phi::encode(element, out);
  } else if constexpr (std::is_empty_v<T>) {
    out.push_back('\0');
  } else {
    static_assert(std::is_floating_point_v<T> || detail::PlainBytes<T>,
                  "phi cannot encode this type: list its members with PHI_FIELDS(...), or "
                  "specialise phi::Codec. Use std::set and std::map, not the unordered ones.");
    out.append(reinterpret_cast<const char*>(&value), sizeof value);
  }
}

// Overwrites `value` with the next one in `in`. Throws DecodeError on bytes that hold none.
template <class T>
void decode(ByteReader& in, T& value) {
  if constexpr (detail::HasCodec<T>) {
    Codec<T>::decode(in, value);
  } else if constexpr (detail::HasFields<T> || detail::Tuple<T>) {
    detail::for_each_part(value, [&](auto& part) { phi::decode(in, part); });
  } else if constexpr (std::is_enum_v<T>) {
    std::underlying_type_t<T> number{};
    phi::decode(in, number);
    value = static_cast<T>(number);
  } else if constexpr (std::is_same_v<T, ProcessId>) {
    value = ProcessId(in.number_below(kMaxProcesses));
  } else if constexpr (std::is_unsigned_v<T> && !detail::HasOpenSign<T>) {
    value = static_cast<T>(in.number());
  } else if constexpr (std::is_integral_v<T>) {
    const std::uint64_t zigzag = in.number();
    value = static_cast<T>((zigzag & 1) != 0 ? ~(zigzag >> 1) : zigzag >> 1);
  } else if constexpr (std::is_same_v<T, ProcessSet>) {
    value = ProcessSet::from_bits(in.number());
  } else if constexpr (detail::kIs<T, View>) {
    value.keep({});
    for (const ProcessId p : ProcessSet::from_bits(in.number())) {
      typename T::value_type input{};
      phi::decode(in, input);
      value.insert(p, std::move(input));
    }
  } else if constexpr (detail::kIs<T, std::optional>) {
    value.reset();
    if (in.number_below(2) == 1) phi::decode(in, value.emplace());
  } else if constexpr (detail::kIs<T, std::variant>) {
    constexpr std::size_t kCount = std::variant_size_v<T>;
    detail::choose_alternative(value, in.number_below(kCount), std::make_index_sequence<kCount>());
    std::visit([&](auto& alternative) { phi::decode(in, alternative); }, value);
  } else if constexpr (detail::ByteSequence<T>) {
    detail::read_size(in, value);
    const std::size_t size = std::ranges::size(value);
    if (size > 0) std::memcpy(std::ranges::data(value), in.bytes(size).data(), size);
  } else if constexpr (detail::Sequence<T>) {
    detail::read_size(in, value);
    for (auto&& element : value) {
      if constexpr (std::is_lvalue_reference_v<decltype(element)>) {
        phi::decode(in, element);
      } else {
        // The elements of a vector<bool> are proxies.
        std::ranges::range_value_t<T> decoded = element;
        phi::decode(in, decoded);
        element = decoded;
      }
    }
  } else if constexpr (detail::Sorted<T>) {
    value.clear();
    for (std::size_t left = in.number_below(in.remaining()); left > 0; --left) {
      typename detail::Element<T>::type element{};
      phi::decode(in, element);
      value.insert(value.end(), std::move(element));
    }
  } else if constexpr (std::is_empty_v<T>) {
    in.bytes(1);
  } else {
    static_assert(std::is_floating_point_v<T> || detail::PlainBytes<T>,
                  "phi cannot decode this type: list its members with PHI_FIELDS(...), or "
                  "specialise phi::Codec.");
    std::memcpy(&value, in.bytes(sizeof value).data(), sizeof value);
  }
}

template <class T>
std::string to_bytes(const T& value) {
  std::string out;
  phi::encode(value, out);
  return out;
}

// Throws DecodeError unless `bytes` hold exactly one T.
template <class T>
T from_bytes(std::string_view bytes) {
  ByteReader in(bytes);
  T value{};
  phi::decode(in, value);
  if (in.remaining() != 0) throw DecodeError("bytes are left over after the value");
  return value;
}

}  // namespace phi
