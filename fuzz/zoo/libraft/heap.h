// libraft's memory is that of the node which has been entered.
#pragma once

#include <cstddef>

#include "phi/protocol.h"

namespace phi::libraft {

// Gives libraft phi_malloc and its kin. Further calls do nothing.
void install_heap();

// Zeroed memory that libraft may free.
template <class T>
T* allocate(std::size_t count = 1) {
  return static_cast<T*>(phi_calloc(count, sizeof(T)));
}

}  // namespace phi::libraft
