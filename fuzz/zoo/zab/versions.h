// A file that holds one value, as a row of its versions. A crash can tear only those that are not
// yet synced, so the last whole one is at least as new as the last that was synced.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <utility>

#include "phi/protocol.h"

namespace phi::zoo::zab {

// FNV-1a.
inline std::uint32_t checksum(std::string_view bytes) {
  std::uint32_t sum = 2166136261U;
  for (const char byte : bytes) sum = (sum ^ static_cast<unsigned char>(byte)) * 16777619U;
  return sum;
}

template <class T>
void append_version(Disk& disk, std::string_view file, const T& value) {
  const std::string bytes = to_bytes(value);
  disk.append(file, to_bytes(std::pair(bytes, checksum(bytes))));
}

// It also cuts off what is torn, which would hide later versions.
template <class T>
T recover_version(Disk& disk, std::string_view file) {
  const std::string bytes = disk.read(file);
  T value{};
  std::size_t whole = 0;
  for (ByteReader reader(bytes); whole < bytes.size(); whole = bytes.size() - reader.remaining()) {
    std::pair<std::string, std::uint32_t> version;
    try {
      decode(reader, version);
    } catch (const DecodeError&) {
      break;
    }
    if (version.second != checksum(version.first)) break;
    value = from_bytes<T>(version.first);
  }
  if (whole < bytes.size()) disk.truncate(file, whole);
  return value;
}

}  // namespace phi::zoo::zab
