// The memory of one wrapped node. New and freed blocks are filled with poison and never reused, so
// code that reads what it has not written or has freed goes wrong, and in the same way on replay.
// It goes all at once, as a killed process's does, so the code needs no way to shut down.
//
// In a program with AddressSanitizer each block comes from the C library and goes back when it is
// freed, so that an overflow or a use after free is reported.
#pragma once

#include <cstddef>
#include <functional>
#include <map>
#include <span>

#include "phi/wrap/chunks.h"

namespace phi::wrap {

class Heap {
 public:
  // As a number each is far from 0, and as a pointer it is no address.
  static constexpr unsigned char kNewByte = 0xCD;
  static constexpr unsigned char kFreedByte = 0xDD;

  Heap() = default;
  Heap(const Heap&) = delete;
  Heap& operator=(const Heap&) = delete;
  ~Heap();

  // Null if there is no such memory. `alignment` is a power of two.
  void* allocate(std::size_t bytes, std::size_t alignment = 1, unsigned char fill = kNewByte);
  // These two also take a block of the C library's own, such as one from getline(). They abort on
  // one that is freed already, or another node's.
  void* reallocate(void* block, std::size_t bytes);
  void free(void* block);

  // For code that runs in no node. A node's block stays until its heap goes.
  static void free_unless_a_nodes(void* block);

 private:
  char* keep(std::span<char> chunk);
  // Whether it is a block of this heap, and not of the C library. `function` is for the abort.
  bool owns(void* block, const char* function) const;
  bool contains(const char* address) const;
  std::size_t size_of(void* block) const;

  // The start and the size of each chunk.
  std::map<char*, std::size_t, std::less<>> chunks_;
  // The newest chunk, and what is left of it.
  char* newest_ = nullptr;
  char* next_ = nullptr;
  std::size_t left_ = 0;
  std::size_t next_chunk_bytes_ = kSmallestChunk;
};

}  // namespace phi::wrap
