#include "fuzz/zoo/libraft/heap.h"

#include <cstdlib>

#include "fuzz/zoo/libraft/api.h"

namespace phi::libraft {
namespace {

// Only libraft's own I/O backend, which is not in use, calls the last two.
raft_heap hooks = {
    .data = nullptr,
    .malloc = [](void*, std::size_t size) { return phi_malloc(size); },
    .free = [](void*, void* block) { phi_free(block); },
    .calloc = [](void*, std::size_t count, std::size_t size) { return phi_calloc(count, size); },
    .realloc = [](void*, void* block, std::size_t size) { return phi_realloc(block, size); },
    .aligned_alloc = [](void*, std::size_t, std::size_t) -> void* { std::abort(); },
    .aligned_free = [](void*, std::size_t, void*) { std::abort(); },
};

}  // namespace

void install_heap() {
  [[maybe_unused]] static const bool kInstalled = (raft_heap_set(&hooks), true);
}

}  // namespace phi::libraft
