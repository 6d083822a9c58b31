// The memory of all wrapped nodes. phi_free must tell it from the C library's own on any thread and
// at any time, even after its node has gone. So a small chunk never goes back to the C library, but
// waits here for the next node.
#pragma once

#include <cstddef>
#include <span>

namespace phi::wrap {

inline constexpr std::size_t kSmallestChunk = 4 << 10;
inline constexpr std::size_t kLargestPooledChunk = 1 << 20;

// At least that many bytes, each of them `fill`. Empty if there is no such memory.
std::span<char> take_chunk(std::size_t bytes, unsigned char fill);
// The same, of exactly that size and straight from the C library.
std::span<char> take_exact_chunk(std::size_t bytes, std::size_t alignment, unsigned char fill);
void give_chunk_back(std::span<char> chunk);

bool is_in_a_chunk(const void* address);

}  // namespace phi::wrap
