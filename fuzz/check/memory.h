#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>

namespace phi::check {

// The lowest limit on memory among this process's cgroups and their ancestors, in bytes. The kernel
// kills a process that goes past it. Tests give another `root`.
std::optional<std::uint64_t> cgroup_memory_limit(const std::filesystem::path& root = "/");

}  // namespace phi::check
