#include <gtest/gtest.h>
#include <sanitizer/asan_interface.h>

#include <cstring>

#include "phi/wrap/heap.h"

namespace phi::wrap {
namespace {

bool is_poisoned(const char* address) { return __asan_address_is_poisoned(address) != 0; }

TEST(SanitizedHeap, ShowsOverflowsAndUsesAfterFree) {
  Heap heap;
  char* const block = static_cast<char*>(heap.allocate(5));
  EXPECT_FALSE(is_poisoned(block + 4));
  EXPECT_TRUE(is_poisoned(block + 5));

  std::memcpy(block, "five", 5);
  char* const moved = static_cast<char*>(heap.reallocate(block, 9));
  EXPECT_STREQ(moved, "five");
  EXPECT_EQ(moved[8], '\xCD');
  EXPECT_TRUE(is_poisoned(block));

  heap.free(moved);
  EXPECT_TRUE(is_poisoned(moved));
  EXPECT_DEATH(heap.free(moved), "double-free");
}

TEST(SanitizedHeap, OutsideANodeOnlyTheCLibrarysBlocksAreFreed) {
  char* own = nullptr;
  {
    Heap heap;
    own = static_cast<char*>(heap.allocate(5));
    Heap::free_unless_a_nodes(own);
    EXPECT_FALSE(is_poisoned(own));
  }
  Heap::free_unless_a_nodes(own);
  char* const foreign = strdup("five");
  Heap::free_unless_a_nodes(foreign);
  EXPECT_TRUE(is_poisoned(foreign));
}

TEST(SanitizedHeap, FreesWhatIsLeft) {
  const char* block = nullptr;
  {
    Heap heap;
    block = static_cast<char*>(heap.allocate(5));
  }
  EXPECT_TRUE(is_poisoned(block));
}

}  // namespace
}  // namespace phi::wrap
