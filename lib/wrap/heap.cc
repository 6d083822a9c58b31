#include "phi/wrap/heap.h"

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <cstring>

// Null without AddressSanitizer. The program decides, since this file may be built without it.
// NOLINTNEXTLINE(bugprone-reserved-identifier,readability-identifier-naming)
extern "C" [[gnu::weak]] int __asan_address_is_poisoned(const volatile void* address);

namespace phi::wrap {
namespace {

// Within a chunk, a block's size is stored this far before it.
constexpr std::size_t kAlignment = alignof(std::max_align_t);
constexpr std::size_t kMaxChunkGrowth = 1 << 20;

bool has_sanitizer() { return &__asan_address_is_poisoned != nullptr; }

}  // namespace

Heap::~Heap() {
  for (const auto& [start, bytes] : chunks_) std::free(start);
}

void* Heap::allocate(std::size_t bytes) {
  if (bytes > PTRDIFF_MAX) return nullptr;
  // An empty block too needs an address of its own.
  bytes = std::max<std::size_t>(bytes, 1);
  if (has_sanitizer()) return add_chunk(bytes);

  const std::size_t needed = kAlignment + (bytes + kAlignment - 1) / kAlignment * kAlignment;
  if (needed > left_) {
    const std::size_t chunk_bytes = std::max(needed, next_chunk_bytes_);
    char* const chunk = add_chunk(chunk_bytes);
    if (chunk == nullptr) return nullptr;
    newest_ = next_ = chunk;
    left_ = chunk_bytes;
    next_chunk_bytes_ = std::min(2 * next_chunk_bytes_, kMaxChunkGrowth);
  }
  std::memcpy(next_, &bytes, sizeof bytes);
  void* const block = next_ + kAlignment;
  next_ += needed;
  left_ -= needed;
  return block;
}

void* Heap::reallocate(void* block, std::size_t bytes) {
  if (block == nullptr) return allocate(bytes);
  if (!owns(block)) return std::realloc(block, bytes);
  void* const moved = allocate(bytes);
  if (moved == nullptr) return nullptr;
  std::memcpy(moved, block, std::min(bytes, size_of(block)));
  free(block);
  return moved;
}

void Heap::free(void* block) {
  if (has_sanitizer()) {
    chunks_.erase(static_cast<char*>(block));
  } else if (owns(block)) {
    return;
  }
  std::free(block);
}

char* Heap::add_chunk(std::size_t bytes) {
  char* const start = static_cast<char*>(std::calloc(bytes, 1));
  if (start != nullptr) chunks_.emplace(start, bytes);
  return start;
}

bool Heap::owns(const void* block) const {
  const char* const address = static_cast<const char*>(block);
  // Most blocks are freed young.
  if (!std::less<>()(address, newest_) && std::less<>()(address, next_)) return true;
  auto chunk = chunks_.upper_bound(address);
  if (chunk == chunks_.begin()) return false;
  --chunk;
  return std::less<>()(address, chunk->first + chunk->second);
}

std::size_t Heap::size_of(void* block) const {
  if (has_sanitizer()) return chunks_.at(static_cast<char*>(block));
  std::size_t bytes = 0;
  std::memcpy(&bytes, static_cast<char*>(block) - kAlignment, sizeof bytes);
  return bytes;
}

}  // namespace phi::wrap
