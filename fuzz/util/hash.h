#pragma once

#include <cstdint>
#include <string_view>

namespace phi::util {

// XXH3, which is the same in every release and on every machine.
std::uint64_t hash_bytes(std::string_view bytes);

}  // namespace phi::util
