// Reading and writing whole files. Failures throw std::system_error, which names the file.
#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <string_view>

namespace phi::util {

// Throws "cannot ACTION FILE", with the text of that errno.
[[noreturn]] void fail_to(std::string_view action, const std::filesystem::path& file, int error);

// Refuses a file of more than `limit` bytes, with EFBIG, and reads no more than that of a stream.
std::string read_file(const std::filesystem::path& file, std::size_t limit);

// A new name beside the file: its own, with a dot in front and a tag and `.tmp` behind.
std::filesystem::path temporary_for(const std::filesystem::path& file);

// Makes the folder if need be. Whatever happens, the file is either as it was or whole; what may
// be left over is its temporary.
void write_file(const std::filesystem::path& file, std::string_view content);

}  // namespace phi::util
