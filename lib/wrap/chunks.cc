#include "phi/wrap/chunks.h"

#include <algorithm>
#include <bit>
#include <cstdlib>
#include <cstring>
#include <functional>
#include <map>
#include <mutex>
#include <vector>

namespace phi::wrap {
namespace {

struct Chunks {
  struct ChunkUse {
    std::size_t bytes = 0;
    bool is_pooled = false;
  };

  std::mutex mutex;
  std::map<const char*, ChunkUse, std::less<>> by_start;
  std::map<std::size_t, std::vector<char*>> idle_by_size;
};

// It outlives all destructors, since those may still free.
Chunks& chunks() {
  static auto* const kAll = new Chunks;
  return *kAll;
}

std::span<char> new_chunk(Chunks::ChunkUse entry, std::size_t alignment, unsigned char fill) {
  void* start = nullptr;
  if (fill == 0 && alignment <= alignof(std::max_align_t)) {
    // Pages that are never touched then cost nothing.
    start = std::calloc(entry.bytes, 1);
  } else if (posix_memalign(&start, std::max(alignment, sizeof start), entry.bytes) == 0) {
    std::memset(start, fill, entry.bytes);
  }
  if (start == nullptr) return {};
  const std::scoped_lock lock(chunks().mutex);
  chunks().by_start.emplace(static_cast<char*>(start), entry);
  return {static_cast<char*>(start), entry.bytes};
}

char* take_idle(std::size_t bytes) {
  const std::scoped_lock lock(chunks().mutex);
  std::vector<char*>& idle = chunks().idle_by_size[bytes];
  if (idle.empty()) return nullptr;
  char* const start = idle.back();
  idle.pop_back();
  return start;
}

}  // namespace

std::span<char> take_chunk(std::size_t bytes, unsigned char fill) {
  if (bytes > kLargestPooledChunk) return take_exact_chunk(bytes, alignof(std::max_align_t), fill);
  bytes = std::bit_ceil(std::max(bytes, kSmallestChunk));
  char* const idle = take_idle(bytes);
  if (idle == nullptr) return new_chunk({bytes, true}, alignof(std::max_align_t), fill);
  std::memset(idle, fill, bytes);
  return {idle, bytes};
}

std::span<char> take_exact_chunk(std::size_t bytes, std::size_t alignment, unsigned char fill) {
  return new_chunk({bytes, false}, alignment, fill);
}

void give_chunk_back(std::span<char> chunk) {
  const std::scoped_lock lock(chunks().mutex);
  const auto found = chunks().by_start.find(chunk.data());
  if (found->second.is_pooled) {
    chunks().idle_by_size[chunk.size()].push_back(chunk.data());
    return;
  }
  chunks().by_start.erase(found);
  std::free(chunk.data());
}

bool is_in_a_chunk(const void* address) {
  const char* const byte = static_cast<const char*>(address);
  const std::scoped_lock lock(chunks().mutex);
  auto chunk = chunks().by_start.upper_bound(byte);
  if (chunk == chunks().by_start.begin()) return false;
  --chunk;
  return std::less<>()(byte, chunk->first + chunk->second.bytes);
}

}  // namespace phi::wrap
