// The form of the host's own files: a mark, a version, a checksum and a body.
#pragma once

#include <cstdint>
#include <stdexcept>
#include <string>
#include <string_view>

namespace phi::host {

// FNV-1a, which stored files and segments both hold. To go on after more bytes, pass the checksum
// so far.
inline constexpr std::uint64_t kChecksumOfNothing = 0xCBF29CE484222325;
std::uint64_t checksum(std::string_view bytes, std::uint64_t so_far = kChecksumOfNothing);

struct Record {
  std::uint64_t version = 0;
  std::string_view body;
};

std::string to_record(std::string_view body, std::uint64_t version = 1);
// Throws std::runtime_error, which names the file, unless this is a whole record of a version from
// 1 to `newest`.
Record from_record(std::string_view record, const std::string& path, std::uint64_t newest = 1);

// For a file that does not hold what the host wrote.
std::runtime_error damage(const std::string& path, const std::string& cause);

}  // namespace phi::host
