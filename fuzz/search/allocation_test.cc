// A binary of its own, since it replaces operator new.

#include <gtest/gtest.h>

#include <cstdlib>
#include <new>

#include "phi/base/random.h"
#include "phi/sim/fair.h"
#include "phi/sim/simulator.h"

namespace {

std::size_t allocations = 0;

}  // namespace

void* operator new(std::size_t size) {
  ++allocations;
  if (void* memory = std::malloc(size)) return memory;
  throw std::bad_alloc();
}
void operator delete(void* memory) noexcept { std::free(memory); }
void operator delete(void* memory, std::size_t /*size*/) noexcept { std::free(memory); }

namespace phi::sim {
namespace {

TEST(Speed, NoRunOfPhiAllocates) {
  for (const char* flags : {"phi", "phi --processes 7 --option decide=rebroadcast"}) {
    const std::size_t at_first = allocations;
    Simulator simulator(model::parse_setting(flags));
    ASSERT_GT(allocations, at_first) << "allocations are not being counted";
    base::Random random(1);
    std::size_t in_sound_runs = 0;
    for (int run = 0; run < 1000; ++run) {
      const std::size_t before = allocations;
      simulator.reset();
      settle(simulator, random);
      // A violation notes its reason.
      if (simulator.conclude() == 0) in_sound_runs += allocations - before;
    }
    EXPECT_EQ(in_sound_runs, 0U) << flags;
  }
}

}  // namespace
}  // namespace phi::sim
