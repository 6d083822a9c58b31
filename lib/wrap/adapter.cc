#include "phi/wrap/adapter.h"

#include <bit>
#include <cerrno>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <optional>

#include "phi/base/random.h"
#include "phi/wrap/heap.h"

namespace phi::wrap::detail {

struct Libc {
  // Nodes that all give one seed, such as the time, must still differ, or no timeout breaks a tie.
  void reseed(unsigned seed) {
    random = base::Random(std::uint64_t{seed} * kMaxProcesses + self.value());
  }

  std::optional<ProcessId> self;
  Heap heap;
  base::Random random{0};
};

namespace {

thread_local Libc* libc_in_use = nullptr;

Libc& libc_for(const char* function) {
  if (libc_in_use == nullptr) abort_outside_enter(function);
  return *libc_in_use;
}

// Too much for any heap if it overflows.
std::size_t product(std::size_t count, std::size_t bytes) {
  return bytes != 0 && count > SIZE_MAX / bytes ? SIZE_MAX : count * bytes;
}

char* copy_of(const char* text, std::size_t length, const char* function) {
  void* const copy = libc_for(function).heap.allocate(length + 1, 1, 0);
  return copy == nullptr ? nullptr : static_cast<char*>(std::memcpy(copy, text, length));
}

}  // namespace

void DeleteLibc::operator()(Libc* libc) const { delete libc; }

LibcPointer make_libc() { return LibcPointer(new Libc); }

void assign_libc(Libc& libc, ProcessId self) {
  if (libc.self) return;
  libc.self = self;
  libc.reseed(1);
}

Libc* use_libc(Libc* libc) { return std::exchange(libc_in_use, libc); }

// Not an exception, which might have to pass through C.
void abort_outside_enter(const char* function) {
  std::fprintf(stderr, "%s needs a handler that holds `const auto scope = enter(context);`\n",
               function);
  std::abort();
}

}  // namespace phi::wrap::detail

using phi::wrap::detail::copy_of;
using phi::wrap::detail::libc_for;
using phi::wrap::detail::libc_in_use;
using phi::wrap::detail::product;

void* phi_malloc(std::size_t bytes) noexcept { return libc_for("phi_malloc").heap.allocate(bytes); }

void* phi_calloc(std::size_t count, std::size_t bytes) noexcept {
  return libc_for("phi_calloc").heap.allocate(product(count, bytes), 1, 0);
}

void* phi_realloc(void* block, std::size_t bytes) noexcept {
  return libc_for("phi_realloc").heap.reallocate(block, bytes);
}

void* phi_reallocarray(void* block, std::size_t count, std::size_t bytes) noexcept {
  return libc_for("phi_reallocarray").heap.reallocate(block, product(count, bytes));
}

void* phi_aligned_alloc(std::size_t alignment, std::size_t bytes) noexcept {
  phi::wrap::Heap& heap = libc_for("phi_aligned_alloc").heap;
  return std::has_single_bit(alignment) ? heap.allocate(bytes, alignment) : nullptr;
}

int phi_posix_memalign(void** block, std::size_t alignment, std::size_t bytes) noexcept {
  phi::wrap::Heap& heap = libc_for("phi_posix_memalign").heap;
  if (!std::has_single_bit(alignment) || alignment < sizeof(void*)) return EINVAL;
  void* const aligned = heap.allocate(bytes, alignment);
  if (aligned == nullptr) return ENOMEM;
  *block = aligned;
  return 0;
}

char* phi_strdup(const char* text) noexcept {
  return copy_of(text, std::strlen(text), "phi_strdup");
}

char* phi_strndup(const char* text, std::size_t most) noexcept {
  return copy_of(text, strnlen(text, most), "phi_strndup");
}

// A node's destructor may free what it has, and the heap that goes next takes care of that.
void phi_free(void* block) noexcept {
  libc_in_use != nullptr ? libc_in_use->heap.free(block)
                         : phi::wrap::Heap::free_unless_a_nodes(block);
}

int phi_rand() noexcept {
  return static_cast<int>(libc_for("phi_rand").random.below(std::uint64_t{RAND_MAX} + 1));
}

void phi_srand(unsigned seed) noexcept { libc_for("phi_srand").reseed(seed); }
