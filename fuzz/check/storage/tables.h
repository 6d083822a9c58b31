// Tables that only grow, and that many threads read without a lock.
#pragma once

#include <absl/container/flat_hash_map.h>
#include <absl/types/span.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <mutex>
#include <new>
#include <optional>
#include <span>
#include <vector>

#include "phi/base/random.h"
#include "phi/check/space.h"

namespace phi::check {

template <class T>
void sort_as_set(std::vector<T>& values) {
  std::sort(values.begin(), values.end());
  values.erase(std::unique(values.begin(), values.end()), values.end());
}

inline std::uint64_t hash_words(Words words) {
  std::uint64_t hash = words.size();
  std::size_t i = 0;
  for (; i + 1 < words.size(); i += 2) {
    hash = base::mix(hash, words[i] | std::uint64_t{words[i + 1]} << 32);
  }
  return base::mix(hash, i < words.size() ? words[i] : 0);
}

// Large tables are read at random, so they get large pages where the system has them.
void* allocate_table(std::size_t bytes);
void free_table(void* table, std::size_t bytes);

template <class T>
struct TableAllocator {
  using value_type = T;

  TableAllocator() = default;
  template <class Other>
  explicit TableAllocator(const TableAllocator<Other>& /*other*/) {}
  T* allocate(std::size_t count) { return static_cast<T*>(allocate_table(count * sizeof(T))); }
  void deallocate(T* table, std::size_t count) { free_table(table, count * sizeof(T)); }
  bool operator==(const TableAllocator&) const = default;
};

template <class T>
using Slots = std::vector<T, TableAllocator<T>>;

// A sequence whose elements never move. One thread at a time may add to it.
template <class T>
class StableVector {
 public:
  std::uint32_t size() const { return size_; }
  const T& operator[](std::uint32_t index) const { return at(index); }
  T& operator[](std::uint32_t index) { return at(index); }

  std::uint32_t add(T value) {
    const std::uint64_t place = size_ + kFirst;
    if (std::has_single_bit(place)) blocks_[block_of(place)].reserve(place);
    blocks_[block_of(place)].push_back(std::move(value));
    if (std::has_single_bit(place)) starts_[block_of(place)] = blocks_[block_of(place)].data();
    return size_++;
  }

 private:
  static constexpr std::uint64_t kFirst = 256;

  static std::size_t block_of(std::uint64_t place) {
    return static_cast<std::size_t>(63 - std::countl_zero(place));
  }
  T& at(std::uint32_t index) const {
    const std::uint64_t place = index + kFirst;
    return starts_[block_of(place)][place ^ std::uint64_t{1} << block_of(place)];
  }

  std::array<T*, 34> starts_{};
  std::array<std::vector<T>, 34> blocks_;
  std::uint32_t size_ = 0;
};

// A map that caches a function of 64-bit keys. Readers take no lock, which no table of Abseil
// allows. The key with all bits set is reserved.
class Memo {
 public:
  Memo() { grow(1024); }

  std::optional<std::uint64_t> find(std::uint64_t key) const {
    const Table& table = *current_.load(std::memory_order_acquire);
    for (std::size_t i = home(key);; ++i) {
      const Slot& slot = table.slots[i & table.mask];
      const std::uint64_t held = slot.inverted_key.load(std::memory_order_acquire);
      if (held == ~key) return slot.value;
      if (held == 0) return std::nullopt;
    }
  }
  // Keeps the first value of a key.
  void insert(std::uint64_t key, std::uint64_t value);

 private:
  struct Slot {
    std::atomic<std::uint64_t> inverted_key;
    std::uint64_t value;
  };
  struct Table {
    Slots<Slot> slots;
    std::size_t mask;
  };

  static std::size_t home(std::uint64_t key) { return base::mix(key, 0); }
  static bool place(Table& table, std::uint64_t key, std::uint64_t value);
  void grow(std::size_t slots);

  std::atomic<Table*> current_;
  std::mutex mutex_;
  // Outgrown tables are kept, since a reader may still be in one.
  std::vector<std::unique_ptr<Table>> tables_;
  std::size_t size_ = 0;
};

// Interns sequences of words: equal ones get the same id, counting from 0 for the empty one.
class Pool {
 public:
  Pool() { intern({}); }

  std::uint32_t intern(Words words);
  Words operator[](std::uint32_t id) const {
    const std::uint32_t* entry = entries_[id];
    return {entry + 1, *entry};
  }

 private:
  const std::uint32_t* copy(Words words);

  StableVector<const std::uint32_t*> entries_;
  std::mutex mutex_;
  std::vector<std::vector<std::uint32_t>> arenas_;
  absl::flat_hash_map<absl::Span<const std::uint32_t>, std::uint32_t> ids_;
};

}  // namespace phi::check
