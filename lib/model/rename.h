// Renaming the processes inside a value, for symmetry.
#pragma once

#include <array>
#include <compare>
#include <cstddef>
#include <type_traits>
#include <utility>

#include "phi/core/fields.h"
#include "phi/core/per_process.h"
#include "phi/core/process.h"
#include "phi/core/view.h"

namespace phi {

// An input that cannot be looked into. A node that takes this as its Input declares that it only
// carries inputs about, so one check with distinct inputs stands for all inputs.
class OpaqueInput {
 public:
  using WrappedNumber = int;

  OpaqueInput() = default;
  explicit OpaqueInput(int value) : value_(value) {}
  // For properties, not for nodes.
  explicit operator int() const { return value_; }
  bool operator==(const OpaqueInput&) const = default;

  PHI_FIELDS(value_)

 private:
  int value_ = 0;
};

namespace model {

// A permutation of the processes.
struct Renaming {
  std::array<ProcessId, kMaxProcesses> to{};
  // The opaque input of pk is k, and is renamed with it.
  bool distinct_inputs = false;

  ProcessId operator()(ProcessId p) const { return to[p]; }
  ProcessSet operator()(ProcessSet set) const {
    ProcessSet renamed;
    for (const ProcessId p : set) renamed.insert(to[p]);
    return renamed;
  }
  OpaqueInput operator()(OpaqueInput input) const {
    const auto index = static_cast<std::size_t>(static_cast<int>(input) - 1);
    if (!distinct_inputs || index >= kMaxProcesses) return input;
    return OpaqueInput(static_cast<int>(to[index] + 1));
  }
};

// Renames every ProcessId, ProcessSet, PerProcess, View and OpaqueInput in `value`.
template <class T>
void rename(T& value, const Renaming& renaming) {
  const auto each = [&](auto& part) { model::rename(part, renaming); };
  if constexpr (std::is_same_v<T, ProcessId> || std::is_same_v<T, ProcessSet> ||
                std::is_same_v<T, OpaqueInput>) {
    value = renaming(value);
  } else if constexpr (std::is_const_v<T>) {
    // A constant cannot be renamed; the checker's sampling tells if that breaks the symmetry.
  } else if constexpr (detail::HasFields<T> || detail::Tuple<T>) {
    detail::for_each_part(value, each);
  } else if constexpr (detail::kIs<T, View>) {
    const T before = std::exchange(value, T());
    for (const ProcessId p : before.known()) {
      auto input = before[p];
      each(input);
      value.insert(renaming(p), std::move(input));
    }
  } else if constexpr (detail::kIs<T, PerProcess>) {
    const T before = value;
    for (const ProcessId p : ProcessSet::all(before.size())) {
      typename T::value_type entry = before[p];
      each(entry);
      value[renaming(p)] = std::move(entry);
    }
  } else if constexpr (detail::kIs<T, std::optional>) {
    if (value) each(*value);
  } else if constexpr (detail::kIs<T, std::variant>) {
    std::visit(each, value);
  } else if constexpr (detail::Sorted<T>) {
    for (typename detail::Element<T>::type element : std::exchange(value, T())) {
      each(element);
      value.insert(std::move(element));
    }
  } else if constexpr (detail::Sequence<T>) {
    if constexpr (std::is_class_v<std::ranges::range_value_t<T>>) {
      for (auto& element : value) each(element);
    }
  }
}

}  // namespace model
}  // namespace phi
