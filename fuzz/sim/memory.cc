#include "phi/sim/memory.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include <array>
#include <cstdio>
#include <cstdlib>
#include <new>

#include "phi/host/descriptor.h"

namespace phi::sim {
namespace {

// A container that grows asks for up to twice what it holds, so that much must be left.
bool has_room() {
  const std::size_t bytes = 2 * memory_use(getpid()).resident + kStepBytes;
  void* probe = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  return probe != MAP_FAILED && munmap(probe, bytes) == 0;
}

}  // namespace

MemoryUse memory_use(pid_t process) {
  std::array<char, 32> name{};
  std::snprintf(name.data(), name.size(), "/proc/%d/statm", process);
  const host::Descriptor file(open(name.data(), O_RDONLY | O_CLOEXEC));
  std::array<char, 64> text{};
  if (read(file.get(), text.data(), text.size() - 1) <= 0) return {};
  const auto page = static_cast<std::uint64_t>(sysconf(_SC_PAGESIZE));
  char* rest = nullptr;
  const std::uint64_t mapped = std::strtoull(text.data(), &rest, 10);
  return {mapped * page, std::strtoull(rest, nullptr, 10) * page};
}

void rethrow_if_out_of_memory() {
  try {
    throw;
  } catch (const std::bad_alloc&) {
    if (!has_room()) throw;
  } catch (...) {  // NOLINT(bugprone-empty-catch): the caller is handling it
  }
}

}  // namespace phi::sim
