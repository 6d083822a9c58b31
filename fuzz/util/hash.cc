#include "fuzz/util/hash.h"

#include <xxhash.h>

namespace phi::util {

std::uint64_t hash_bytes(std::string_view bytes) { return XXH3_64bits(bytes.data(), bytes.size()); }

}  // namespace phi::util
