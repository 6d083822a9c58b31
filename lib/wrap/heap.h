// The memory of one wrapped node. It is zeroed and never reused, so that a run replays exactly even
// if the code reads what it has not written or has freed. It goes all at once, as a killed
// process's does, so the code needs no way to shut down.
//
// In a program with AddressSanitizer each block comes from the C library and goes back when it is
// freed, so that an overflow or a use after free is reported.
#pragma once

#include <cstddef>
#include <functional>
#include <map>

namespace phi::wrap {

class Heap {
 public:
  Heap() = default;
  Heap(const Heap&) = delete;
  Heap& operator=(const Heap&) = delete;
  ~Heap();

  // Null if there is no such memory.
  void* allocate(std::size_t bytes);
  // These two also take a block of the C library's own, such as one from strdup().
  void* reallocate(void* block, std::size_t bytes);
  void free(void* block);

 private:
  char* add_chunk(std::size_t bytes);
  bool owns(const void* block) const;
  std::size_t size_of(void* block) const;

  // The start and the size of all that was taken from the C library.
  std::map<char*, std::size_t, std::less<>> chunks_;
  // The newest chunk, and what is left of it.
  char* newest_ = nullptr;
  char* next_ = nullptr;
  std::size_t left_ = 0;
  std::size_t next_chunk_bytes_ = 4 << 10;
};

}  // namespace phi::wrap
