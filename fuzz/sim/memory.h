// Whether it is the protocol's fault that memory has run out.
#pragma once

#include <sys/types.h>

#include <cstdint>

namespace phi::sim {

// No step is blamed for wanting less than this.
inline constexpr std::uint64_t kStepBytes = std::uint64_t{64} << 20;

struct MemoryUse {
  std::uint64_t mapped = 0;
  std::uint64_t resident = 0;
};

// In bytes, or zeros if that process is gone. It allocates nothing.
MemoryUse memory_use(pid_t process);

// Within the handler of an exception from a protocol's code. Throws it again if it is a
// std::bad_alloc and memory is indeed short, since then any code could have been the one to fail.
void rethrow_if_out_of_memory();

}  // namespace phi::sim
