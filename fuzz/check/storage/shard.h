#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <utility>
#include <vector>

#include "phi/check/space.h"
#include "phi/check/storage/tables.h"

namespace phi::check {

// The visited states that one thread owns. Each is stored whole, with its parent's id.
//
// The index is written by hand, since lookups in it are most of a search without reductions. With
// absl::flat_hash_set, TwoPhase with 9 managers took a fifth more time and 14% more memory.
class Shard {
 public:
  // An entry for insert_all() is these words and then the state. The tag is the high half of the
  // state's hash.
  enum Header : std::uint8_t { kTag, kParent, kHeaderWords };

  explicit Shard(std::size_t width) : width_(width) {}

  std::uint32_t size() const { return size_; }
  Words state(std::uint32_t index) const { return {record(index) + 1, width_}; }
  std::uint32_t parent(std::uint32_t index) const { return *record(index); }

  // Adds the states of `entries` that are new, as long as `admit()` agrees.
  template <class Admit>
  void insert_all(Words entries, Admit admit) {
    constexpr std::size_t kAhead = 12;
    const std::size_t stride = kHeaderWords + width_;
    for (std::size_t at = 0; at < entries.size(); at += stride) {
      if (at + 2 * kAhead * stride < entries.size()) {
        __builtin_prefetch(&slot(entries[at + 2 * kAhead * stride]));
        const std::uint32_t tag = entries[at + kAhead * stride];
        if (slot(tag) >> 32 == tag) __builtin_prefetch(record(index_in(slot(tag))));
      }
      insert(&entries[at], admit);
    }
  }

 private:
  static constexpr std::uint32_t kBlock = 4096;

  static std::uint32_t index_in(std::uint64_t slot) { return static_cast<std::uint32_t>(slot) - 1; }
  std::uint64_t& slot(std::size_t position) { return slots_[position & (slots_.size() - 1)]; }
  std::uint32_t* record(std::uint32_t index) const {
    return &blocks_[index / kBlock][index % kBlock * (width_ + 1)];
  }

  bool holds(std::uint32_t index, const std::uint32_t* words) const {
    // States are short, and a call of memcmp would cost more than this.
    const std::uint32_t* held = record(index) + 1;
    for (std::size_t i = 0; i < width_; ++i) {
      if (held[i] != words[i]) return false;
    }
    return true;
  }

  template <class Admit>
  void insert(const std::uint32_t* entry, Admit& admit) {
    const std::uint64_t tag = entry[kTag];
    std::size_t position = tag;
    for (; slot(position) != 0; ++position) {
      const std::uint64_t held = slot(position);
      if (held >> 32 == tag && holds(index_in(held), entry + kHeaderWords)) return;
    }
    if (!admit()) return;
    if (size_ % kBlock == 0) {
      blocks_.push_back(std::make_unique_for_overwrite<std::uint32_t[]>(kBlock * (width_ + 1)));
    }
    std::copy_n(entry + kParent, width_ + 1, record(size_));
    slot(position) = tag << 32 | ++size_;
    if (size_ > slots_.size() / 4 * 3) grow();
  }

  void grow() {
    const auto old = std::exchange(slots_, Slots<std::uint64_t>(2 * slots_.size()));
    for (const std::uint64_t held : old) {
      if (held == 0) continue;
      std::size_t position = held >> 32;
      while (slot(position) != 0) ++position;
      slot(position) = held;
    }
  }

  std::size_t width_;
  std::uint32_t size_ = 0;
  std::vector<std::unique_ptr<std::uint32_t[]>> blocks_;
  // Linear probing. A slot is 0, or has a tag in its high half and an index plus 1 in its low half.
  Slots<std::uint64_t> slots_ = Slots<std::uint64_t>(1024);
};

}  // namespace phi::check
