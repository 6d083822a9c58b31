// For a node that wraps existing code. Such code calls back without a Context, and takes memory
// and random numbers from a process that it thinks is its own. docs/wrapping.md is the guide.
#pragma once

#include <cstddef>
#include <memory>
#include <utility>

#include "phi/core/node.h"
#include "phi/core/process.h"

// These stand in for the C library's functions, and serve the node that has been entered. Its
// memory is poisoned when new and when freed, and goes with the node. Its random numbers depend
// only on its process and on the last seed. Outside enter(), phi_free frees only blocks of the C
// library, and the others abort.
extern "C" {
void* phi_malloc(std::size_t bytes) noexcept;
void* phi_calloc(std::size_t count, std::size_t bytes) noexcept;
void* phi_realloc(void* block, std::size_t bytes) noexcept;
void* phi_reallocarray(void* block, std::size_t count, std::size_t bytes) noexcept;
void* phi_aligned_alloc(std::size_t alignment, std::size_t bytes) noexcept;
int phi_posix_memalign(void** block, std::size_t alignment, std::size_t bytes) noexcept;
char* phi_strdup(const char* text) noexcept;
char* phi_strndup(const char* text, std::size_t most) noexcept;
void phi_free(void* block) noexcept;
int phi_rand() noexcept;
void phi_srand(unsigned seed) noexcept;
}

namespace phi::wrap {
namespace detail {

// The heap and the random numbers of one node.
struct Libc;
struct DeleteLibc {
  void operator()(Libc* libc) const;
};
using LibcPointer = std::unique_ptr<Libc, DeleteLibc>;

LibcPointer make_libc();
// Tells it its process, and the first time seeds its random numbers.
void assign_libc(Libc& libc, ProcessId self);
// Has this thread's phi_malloc and its kin use `libc`, and returns the one that they used before.
Libc* use_libc(Libc* libc);
[[noreturn]] void abort_outside_enter(const char* function);

}  // namespace detail

// The base of such a node: `class Node : public phi::wrap::Adapter<Node>`.
template <class N>
class Adapter {
 public:
  // A copy would share the wrapped code's state, so the checker rebuilds the node by replay.
  Adapter(const Adapter&) = delete;
  Adapter& operator=(const Adapter&) = delete;

  // For callbacks: the node that this thread has entered, and the context of its handler.
  static N& current() { return static_cast<N&>(Scope::needed_by("current()").node_); }
  static auto& current_context() {
    return *static_cast<ContextOf<N>*>(Scope::needed_by("current_context()").context_);
  }

 protected:
  class Scope {
   public:
    Scope(const Scope&) = delete;
    Scope& operator=(const Scope&) = delete;
    ~Scope() {
      innermost = outer_;
      detail::use_libc(outer_libc_);
    }

   private:
    friend Adapter;

    Scope(Adapter& node, void* context)
        : node_(node),
          context_(context),
          outer_(std::exchange(innermost, this)),
          outer_libc_(detail::use_libc(node.libc_.get())) {}

    static const Scope& needed_by(const char* function) {
      if (innermost == nullptr) detail::abort_outside_enter(function);
      return *innermost;
    }

    // The checker runs nodes on several threads.
    static inline thread_local const Scope* innermost = nullptr;
    Adapter& node_;
    void* context_;
    const Scope* outer_;
    detail::Libc* outer_libc_;
  };

  Adapter() = default;
  ~Adapter() = default;

  // A handler keeps the result for as long as it calls the wrapped code.
  [[nodiscard]] Scope enter(auto& context) {
    // N is not complete where its base is, so the parameter cannot name this type.
    ContextOf<N>& typed = context;
    detail::assign_libc(*libc_, typed.self());
    return Scope(*this, &typed);
  }

 private:
  // It never changes, or the checker would miss it in the node's PHI_FIELDS.
  detail::LibcPointer libc_ = detail::make_libc();
};

}  // namespace phi::wrap
