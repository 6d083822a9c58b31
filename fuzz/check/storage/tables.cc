#include "phi/check/storage/tables.h"

#include <sys/mman.h>

#include <utility>

namespace phi::check {
namespace {

constexpr std::size_t kLargePage = 2 << 20;

}  // namespace

void* allocate_table(std::size_t bytes) {
  if (bytes < kLargePage) return operator new(bytes);
  void* table = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (table == MAP_FAILED) throw std::bad_alloc();
  madvise(table, bytes, MADV_HUGEPAGE);
  return table;
}

void free_table(void* table, std::size_t bytes) {
  bytes < kLargePage ? operator delete(table) : void(munmap(table, bytes));
}

bool Memo::place(Table& table, std::uint64_t key, std::uint64_t value) {
  for (std::size_t i = home(key);; ++i) {
    Slot& slot = table.slots[i & table.mask];
    const std::uint64_t held = slot.inverted_key.load(std::memory_order_relaxed);
    if (held == ~key) return false;
    if (held != 0) continue;
    slot.value = value;
    slot.inverted_key.store(~key, std::memory_order_release);
    return true;
  }
}

void Memo::insert(std::uint64_t key, std::uint64_t value) {
  const std::scoped_lock lock(mutex_);
  Table& table = *tables_.back();
  if (place(table, key, value) && ++size_ > table.mask / 8 * 5) grow(2 * table.slots.size());
}

void Memo::grow(std::size_t slots) {
  auto larger = std::make_unique<Table>(Table{Slots<Slot>(slots), slots - 1});
  if (!tables_.empty()) {
    for (const Slot& slot : tables_.back()->slots) {
      const std::uint64_t held = slot.inverted_key.load(std::memory_order_relaxed);
      if (held != 0) place(*larger, ~held, slot.value);
    }
  }
  tables_.push_back(std::move(larger));
  current_.store(tables_.back().get(), std::memory_order_release);
}

std::uint32_t Pool::intern(Words words) {
  const std::scoped_lock lock(mutex_);
  const auto add = [&](const auto& construct) {
    const std::uint32_t id = entries_.add(copy(words));
    construct((*this)[id], id);
  };
  return ids_.lazy_emplace(words, add)->second;
}

const std::uint32_t* Pool::copy(Words words) {
  constexpr std::size_t kArenaWords = 1 << 16;
  if (arenas_.empty() || arenas_.back().capacity() - arenas_.back().size() <= words.size()) {
    arenas_.emplace_back().reserve(std::max(kArenaWords, words.size() + 1));
  }
  std::vector<std::uint32_t>& arena = arenas_.back();
  const std::size_t start = arena.size();
  arena.push_back(static_cast<std::uint32_t>(words.size()));
  arena.insert(arena.end(), words.begin(), words.end());
  return &arena[start];
}

}  // namespace phi::check
