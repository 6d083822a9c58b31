#include "phi/check/memory.h"

#include <algorithm>
#include <fstream>
#include <string>

namespace phi::check {

std::optional<std::uint64_t> cgroup_memory_limit(const std::filesystem::path& root) {
  std::optional<std::uint64_t> lowest;
  std::ifstream groups(root / "proc/self/cgroup");
  // Each line is ID:CONTROLLERS:PATH. Version 2 names no controllers.
  for (std::string id, controllers, path; std::getline(groups, id, ':') &&
                                          std::getline(groups, controllers, ':') &&
                                          std::getline(groups, path);) {
    if (!controllers.empty() && controllers != "memory") continue;
    const char* file = controllers.empty() ? "memory.max" : "memory.limit_in_bytes";
    std::filesystem::path group = root / "sys/fs/cgroup" / controllers;
    for (const std::filesystem::path& part : std::filesystem::path(path)) {
      group /= part.relative_path();
      // Where there is no limit, the file is missing or says "max".
      if (std::uint64_t bytes = 0; std::ifstream(group / file) >> bytes) {
        lowest = std::min(bytes, lowest.value_or(bytes));
      }
    }
  }
  return lowest;
}

}  // namespace phi::check
