#include "phi/wrap/heap.h"

#include <algorithm>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <cstring>

// Null without AddressSanitizer. The program decides, since this file may be built without it.
// NOLINTNEXTLINE(bugprone-reserved-identifier,readability-identifier-naming)
extern "C" [[gnu::weak]] int __asan_address_is_poisoned(const volatile void* address);

namespace phi::wrap {
namespace {

// Within a chunk, this comes just before each block.
struct alignas(std::max_align_t) Header {
  static constexpr std::uint64_t kInUse = 0xA110CA7EDB10C0DE;
  static constexpr std::uint64_t kFreed = 0xF4EEDB10C0DEDEAD;

  std::size_t bytes;
  std::uint64_t state;
};

Header& header_of(void* block) { return static_cast<Header*>(block)[-1]; }

bool has_sanitizer() { return &__asan_address_is_poisoned != nullptr; }

std::size_t rounded_up(std::size_t number, std::size_t power_of_two) {
  return (number + power_of_two - 1) & ~(power_of_two - 1);
}

// Not an exception, which might have to pass through C.
[[noreturn]] void abort_with(const char* function, const char* fault) {
  std::fprintf(stderr, "%s: %s\n", function, fault);
  std::abort();
}

}  // namespace

Heap::~Heap() {
  for (const auto& [start, bytes] : chunks_) give_chunk_back({start, bytes});
}

void* Heap::allocate(std::size_t bytes, std::size_t alignment, unsigned char fill) {
  if (bytes > PTRDIFF_MAX / 2 || alignment > PTRDIFF_MAX / 2) return nullptr;
  // An empty block too needs an address of its own.
  bytes = std::max<std::size_t>(bytes, 1);
  alignment = std::max(alignment, alignof(Header));
  if (has_sanitizer()) return keep(take_exact_chunk(bytes, alignment, fill));

  const std::size_t needed =
      sizeof(Header) + (alignment - alignof(Header)) + rounded_up(bytes, alignof(Header));
  // A large block has a chunk to itself, which is filled for it.
  const bool is_large = needed > kLargestPooledChunk;
  if (is_large || needed > left_) {
    const std::span<char> chunk =
        take_chunk(std::max(needed, next_chunk_bytes_), is_large ? fill : kNewByte);
    if (keep(chunk) == nullptr) return nullptr;
    newest_ = next_ = chunk.data();
    left_ = chunk.size();
    next_chunk_bytes_ = std::min(2 * next_chunk_bytes_, kLargestPooledChunk);
  }
  const auto address = reinterpret_cast<std::uintptr_t>(next_);
  char* const block = next_ + (rounded_up(address + sizeof(Header), alignment) - address);
  header_of(block) = {bytes, Header::kInUse};
  if (!is_large && fill != kNewByte) std::memset(block, fill, bytes);
  next_ += needed;
  left_ -= needed;
  return block;
}

void* Heap::reallocate(void* block, std::size_t bytes) {
  if (block == nullptr) return allocate(bytes);
  if (!owns(block, "phi_realloc")) return std::realloc(block, bytes);
  void* const moved = allocate(bytes);
  if (moved == nullptr) return nullptr;
  std::memcpy(moved, block, std::min(bytes, size_of(block)));
  free(block);
  return moved;
}

void Heap::free(void* block) {
  if (block == nullptr) return;
  if (!owns(block, "phi_free")) {
    std::free(block);
  } else if (has_sanitizer()) {
    const auto chunk = chunks_.extract(static_cast<char*>(block));
    give_chunk_back({chunk.key(), chunk.mapped()});
  } else {
    header_of(block).state = Header::kFreed;
    std::memset(block, kFreedByte, size_of(block));
  }
}

void Heap::free_unless_a_nodes(void* block) {
  if (block == nullptr || is_in_a_chunk(block)) return;
  // Under the sanitizer, the blocks of a node that has gone are freed ones.
  if (has_sanitizer() && __asan_address_is_poisoned(block) != 0) return;
  std::free(block);
}

char* Heap::keep(std::span<char> chunk) {
  if (!chunk.empty()) chunks_.emplace(chunk.data(), chunk.size());
  return chunk.data();
}

bool Heap::owns(void* block, const char* function) const {
  char* const address = static_cast<char*>(block);
  if (!contains(address)) {
    if (is_in_a_chunk(block)) abort_with(function, "the block is of another node, or another life");
    return false;
  }
  constexpr const char* kNoBlock = "this is not the start of a block, or a write has overrun it";
  if (has_sanitizer()) {
    if (!chunks_.contains(address)) abort_with(function, kNoBlock);
    return true;
  }
  if (reinterpret_cast<std::uintptr_t>(block) % alignof(Header) != 0 ||
      !contains(address - sizeof(Header))) {
    abort_with(function, kNoBlock);
  }
  const std::uint64_t state = header_of(block).state;
  if (state == Header::kFreed) abort_with(function, "double free");
  if (state != Header::kInUse) abort_with(function, kNoBlock);
  return true;
}

bool Heap::contains(const char* address) const {
  // Most blocks are freed young.
  if (!std::less<>()(address, newest_) && std::less<>()(address, next_)) return true;
  auto chunk = chunks_.upper_bound(address);
  if (chunk == chunks_.begin()) return false;
  --chunk;
  return std::less<>()(address, chunk->first + chunk->second);
}

std::size_t Heap::size_of(void* block) const {
  return has_sanitizer() ? chunks_.at(static_cast<char*>(block)) : header_of(block).bytes;
}

}  // namespace phi::wrap
