#include "phi/host/record.h"

#include "phi/core/bytes.h"

namespace phi::host {
namespace {

constexpr std::string_view kMark = "phi-host";

}  // namespace

std::uint64_t checksum(std::string_view bytes, std::uint64_t so_far) {
  for (const char byte : bytes)
    so_far = (so_far ^ static_cast<unsigned char>(byte)) * 0x100000001B3;
  return so_far;
}

std::string to_record(std::string_view body, std::uint64_t version) {
  std::string record(kMark);
  for (const std::uint64_t number : {version, std::uint64_t{body.size()}, checksum(body)}) {
    write_number(number, record);
  }
  return record.append(body);
}

Record from_record(std::string_view record, const std::string& path, std::uint64_t newest) {
  try {
    ByteReader in(record);
    if (in.bytes(kMark.size()) != kMark) throw damage(path, "it does not begin as phi's files do");
    const std::uint64_t version = in.number();
    if (version < 1 || version > newest) {
      throw std::runtime_error(path + ": the file has version " + std::to_string(version) +
                               ", but this program reads none after " + std::to_string(newest));
    }
    const std::uint64_t size = in.number();
    in.number();
    const std::string_view body = in.bytes(size);
    if (!record.starts_with(to_record(body, version))) throw damage(path, "its checksum is wrong");
    return {version, body};
  } catch (const DecodeError&) {
    throw damage(path, "it is cut short");
  }
}

std::runtime_error damage(const std::string& path, const std::string& cause) {
  return std::runtime_error(path + ": the file is damaged: " + cause +
                            ". The member cannot restart without what it stored there");
}

}  // namespace phi::host
