#include "phi/wrap/adapter.h"

#include <gtest/gtest.h>
#include <malloc.h>

#include <algorithm>
#include <cerrno>
#include <cstdint>
#include <cstring>
#include <functional>
#include <latch>
#include <stdexcept>
#include <string>
#include <thread>
#include <type_traits>
#include <vector>

#include "phi/core/context.h"
#include "phi/core/effects.h"

namespace phi::wrap {
namespace {

#if defined(__SANITIZE_ADDRESS__)
constexpr bool kHasSanitizer = true;
#elif defined(__clang__)
constexpr bool kHasSanitizer = __has_feature(address_sanitizer);
#else
constexpr bool kHasSanitizer = false;
#endif

class Host : public Adapter<Host> {
 public:
  using Message = int;
  using Output = int;

  explicit Host(std::size_t self = 0) : self_(self) {}

  // Runs `code` as a handler would run the code that it wraps.
  void run(const std::function<void()>& code) {
    Context<Message, Output> context(self_, 3, effects_);
    const auto scope = enter(context);
    code();
  }
  const std::vector<int>& outputs() const { return effects_.outputs; }

  std::vector<int> draw() {
    std::vector<int> numbers(4);
    run([&] { std::ranges::generate(numbers, phi_rand); });
    return numbers;
  }

 private:
  ProcessId self_;
  Effects<Message, Output> effects_;
};

static_assert(!std::is_copy_constructible_v<Host> && !std::is_copy_assignable_v<Host>);

TEST(Adapter, CallbacksReachTheInnermostNode) {
  Host outer;
  Host inner(1);
  outer.run([&] {
    inner.run([&] {
      EXPECT_EQ(&Host::current(), &inner);
      Host::current_context().output(1);
    });
    EXPECT_THROW(inner.run([] { throw std::runtime_error("in a handler"); }), std::runtime_error);
    EXPECT_EQ(&Host::current(), &outer);
    Host::current_context().output(2);
  });
  EXPECT_EQ(inner.outputs(), std::vector{1});
  EXPECT_EQ(outer.outputs(), std::vector{2});
}

TEST(Adapter, EachThreadHasItsOwnNode) {
  Host here;
  Host there(1);
  const int first = Host().draw()[0];
  here.run([&] {
    // The other thread stays within its node while this one looks.
    std::latch entered(1);
    std::latch looked(1);
    const std::jthread thread([&] {
      there.run([&] {
        entered.count_down();
        looked.wait();
      });
    });
    entered.wait();
    EXPECT_EQ(&Host::current(), &here);
    EXPECT_EQ(phi_rand(), first);
    looked.count_down();
  });
}

TEST(Adapter, SaysWhatIsMissingOutsideAHandler) {
  Host().run([] {});
  EXPECT_DEATH(Host::current(), "current.. needs a handler that holds .*enter");
  EXPECT_DEATH(Host::current_context(), "current_context.. needs");
  EXPECT_DEATH(phi_malloc(1), "phi_malloc needs");
  EXPECT_DEATH(phi_rand(), "phi_rand needs");
}

TEST(Rand, DependsOnlyOnTheProcessAndTheSeed) {
  Host first;
  Host other(1);
  const std::vector<int> numbers = first.draw();
  EXPECT_NE(other.draw(), numbers);
  EXPECT_NE(first.draw(), numbers);
  EXPECT_EQ(Host().draw(), numbers);

  first.run([] { phi_srand(1); });
  EXPECT_EQ(first.draw(), numbers);
  for (Host* host : {&first, &other}) host->run([] { phi_srand(7); });
  const std::vector<int> seeded = first.draw();
  EXPECT_NE(seeded, numbers);
  EXPECT_NE(other.draw(), seeded);
}

// A stored trace of a wrapped protocol depends on them.
TEST(Rand, GivesTheSameNumbersInEveryRelease) {
  EXPECT_EQ(Host().draw(), (std::vector{1945521233, 1618752060, 1095799554, 1805394640}));
}

TEST(Heap, BlocksArePoisonedAlignedAndApart) {
  Host().run([] {
    for (const std::size_t bytes : {0U, 1U, 17U, 4000U, 100000U, 3U, 5000000U, 16U}) {
      char* const block = static_cast<char*>(phi_malloc(bytes));
      ASSERT_NE(block, nullptr);
      EXPECT_EQ(reinterpret_cast<std::uintptr_t>(block) % alignof(std::max_align_t), 0U);
      EXPECT_EQ(std::count(block, block + bytes, '\xCD'), bytes);
      char* const zeroed = static_cast<char*>(phi_calloc(bytes, 1));
      EXPECT_EQ(std::count(zeroed, zeroed + bytes, 0), bytes);
      std::memset(block, 0xff, bytes);
      if (bytes % 2 == 1) phi_free(block);
    }
  });
}

TEST(Heap, AFreedBlockIsPoisonedAndStaysSo) {
  if (kHasSanitizer) GTEST_SKIP() << "the sanitizer reports such a read";
  Host().run([] {
    auto* const block = static_cast<std::uint32_t*>(phi_calloc(1, 4));
    auto* const moved = static_cast<std::uint32_t*>(phi_realloc(block, 8));
    EXPECT_EQ(moved[0], 0);
    EXPECT_EQ(moved[1], 0xCDCDCDCD);
    phi_free(moved);
    phi_calloc(1, 4);
    phi_calloc(1, 8);
    EXPECT_EQ(*block, 0xDDDDDDDD);
    EXPECT_EQ(*moved, 0xDDDDDDDD);
  });
}

TEST(Heap, AbortsOnABlockThatItCannotFree) {
  Host other(1);
  void* theirs = nullptr;
  other.run([&] { theirs = phi_malloc(1); });
  Host().run([&] {
    char* const block = static_cast<char*>(phi_malloc(64));
    EXPECT_DEATH(phi_free(block + 1), "phi_free: this is not the start of a block");
    EXPECT_DEATH(phi_free(block + 32), "phi_free: this is not the start of a block");
    EXPECT_DEATH(phi_free(theirs), "phi_free: the block is of another node");
    phi_free(block);
    phi_malloc(64);
    EXPECT_DEATH(phi_free(block), "double.free");
    EXPECT_DEATH(phi_realloc(block, 1), "double.free");
  });
}

TEST(Heap, AlignsAsItIsAsked) {
  Host().run([] {
    for (std::size_t alignment = sizeof(void*); alignment <= 4 << 20; alignment *= 2) {
      void* second = nullptr;
      ASSERT_EQ(phi_posix_memalign(&second, alignment, 24), 0);
      for (void* block : {phi_aligned_alloc(alignment, alignment), second}) {
        EXPECT_EQ(reinterpret_cast<std::uintptr_t>(block) % alignment, 0U);
        phi_free(block);
      }
    }
    void* none = nullptr;
    EXPECT_EQ(phi_posix_memalign(&none, 24, 1), EINVAL);
    EXPECT_EQ(phi_posix_memalign(&none, 64, SIZE_MAX), ENOMEM);
    EXPECT_EQ(phi_aligned_alloc(24, 24), nullptr);
  });
}

TEST(Heap, CopiesStrings) {
  Host().run([] {
    EXPECT_STREQ(phi_strdup("abc"), "abc");
    EXPECT_STREQ(phi_strndup("abc", 2), "ab");
    EXPECT_STREQ(phi_strndup("abc", 9), "abc");
  });
}

TEST(Heap, ReallocKeepsTheContents) {
  Host().run([] {
    void* block = std::memcpy(phi_realloc(nullptr, 4), "abc", 4);
    block = phi_realloc(block, 10'000);
    EXPECT_STREQ(static_cast<char*>(block), "abc");
    EXPECT_EQ(phi_realloc(block, SIZE_MAX), nullptr);
    EXPECT_EQ(std::memcmp(phi_realloc(block, 2), "ab", 2), 0);
  });
}

TEST(Heap, RefusesWhatCannotFit) {
  Host().run([] {
    EXPECT_EQ(phi_malloc(SIZE_MAX - 1), nullptr);
    EXPECT_EQ(phi_calloc(SIZE_MAX / 2 + 2, 2), nullptr);
    EXPECT_EQ(phi_reallocarray(nullptr, SIZE_MAX / 2 + 2, 2), nullptr);
    EXPECT_NE(phi_calloc(3, 0), nullptr);
  });
}

TEST(Heap, TakesBlocksOfTheCLibrary) {
  Host().run([] {
    phi_malloc(1);
    void* const block = phi_realloc(strdup("abc"), 100);
    EXPECT_STREQ(static_cast<char*>(block), "abc");
    phi_free(block);
    phi_free(nullptr);
  });
}

TEST(Heap, ADestructorMayFree) {
  Host host;
  void* block = nullptr;
  host.run([&] { block = std::memcpy(phi_malloc(4), "abc", 4); });
  phi_free(block);
  EXPECT_STREQ(static_cast<char*>(block), "abc");
}

TEST(Heap, NothingLeaksFromOneRunToTheNext) {
  const auto run = [] {
    void* own = nullptr;
    char* foreign = nullptr;
    Host().run([&] {
      own = phi_malloc(10'000);
      foreign = strdup(std::string(10'000, 'x').c_str());
    });
    phi_free(own);
    phi_free(foreign);
  };
  run();
  const std::size_t before = mallinfo2().uordblks;
  for (int i = 0; i < 100; ++i) run();
  EXPECT_LT(mallinfo2().uordblks, before + 10'000);
}

}  // namespace
}  // namespace phi::wrap
