#include "phi/wrap/adapter.h"

#include <cstdint>
#include <cstdio>
#include <cstdlib>

#include "phi/base/random.h"
#include "phi/wrap/heap.h"

namespace phi::wrap::detail {

struct Libc {
  explicit Libc(ProcessId self) : self(self) { reseed(1); }
  // Nodes that all give one seed, such as the time, must still differ, or no timeout breaks a tie.
  void reseed(unsigned seed) { random = base::Random(std::uint64_t{seed} * kMaxProcesses + self); }

  ProcessId self;
  Heap heap;
  base::Random random{0};
};

namespace {

thread_local Libc* libc_in_use = nullptr;

Libc& libc_for(const char* function) {
  if (libc_in_use == nullptr) abort_outside_enter(function);
  return *libc_in_use;
}

}  // namespace

void DeleteLibc::operator()(Libc* libc) const { delete libc; }

LibcPointer make_libc(ProcessId self) { return LibcPointer(new Libc(self)); }

Libc* use_libc(Libc* libc) { return std::exchange(libc_in_use, libc); }

// Not an exception, which might have to pass through C.
void abort_outside_enter(const char* function) {
  std::fprintf(stderr, "%s needs a handler that holds `const auto scope = enter(context);`\n",
               function);
  std::abort();
}

}  // namespace phi::wrap::detail

using phi::wrap::detail::libc_for;
using phi::wrap::detail::libc_in_use;

void* phi_malloc(std::size_t bytes) noexcept { return libc_for("phi_malloc").heap.allocate(bytes); }

void* phi_calloc(std::size_t count, std::size_t bytes) noexcept {
  phi::wrap::Heap& heap = libc_for("phi_calloc").heap;
  return bytes != 0 && count > SIZE_MAX / bytes ? nullptr : heap.allocate(count * bytes);
}

void* phi_realloc(void* block, std::size_t bytes) noexcept {
  return libc_for("phi_realloc").heap.reallocate(block, bytes);
}

// A node's destructor may free what it has, and the heap that goes next takes care of that.
void phi_free(void* block) noexcept {
  if (libc_in_use != nullptr) libc_in_use->heap.free(block);
}

int phi_rand() noexcept {
  return static_cast<int>(libc_for("phi_rand").random.below(std::uint64_t{RAND_MAX} + 1));
}

void phi_srand(unsigned seed) noexcept { libc_for("phi_srand").reseed(seed); }
