#include "fuzz/util/files.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdint>
#include <system_error>

#include "phi/host/descriptor.h"

namespace phi::util {

void fail_to(std::string_view action, const std::filesystem::path& file, int error) {
  throw std::system_error(error, std::generic_category(),
                          fmt::format("cannot {} {}", action, file.string()));
}

std::string read_file(const std::filesystem::path& file, std::size_t limit) {
  const host::Descriptor in(open(file.c_str(), O_RDONLY | O_CLOEXEC));
  struct stat status{};
  if (in.get() < 0 || fstat(in.get(), &status) != 0) fail_to("read", file, errno);
  if (S_ISREG(status.st_mode) && static_cast<std::size_t>(status.st_size) > limit) {
    fail_to("read", file, EFBIG);
  }
  std::string content;
  std::array<char, 1 << 14> buffer;
  while (true) {
    const ssize_t count = read(in.get(), buffer.data(), buffer.size());
    if (count == 0) return content;
    if (count < 0 && errno == EINTR) continue;
    if (count < 0) fail_to("read", file, errno);
    content.append(buffer.data(), static_cast<std::size_t>(count));
    if (content.size() > limit) fail_to("read", file, EFBIG);
  }
}

std::filesystem::path temporary_for(const std::filesystem::path& file) {
  // Random, since writers on several machines may share the folder. In a virtual machine, making a
  // std::random_device is slow enough to show in a profile.
  std::uint32_t tag = 0;
  if (getentropy(&tag, sizeof tag) != 0) fail_to("write", file, errno);
  return file.parent_path() / fmt::format(".{}.{:08x}.tmp", file.filename().string(), tag);
}

void write_file(const std::filesystem::path& file, std::string_view content) {
  std::error_code error;
  // A device, a pipe or a link to one is written to, never replaced.
  if (std::filesystem::is_other(file, error)) {
    const host::Descriptor out(open(file.c_str(), O_WRONLY | O_CLOEXEC));
    if (out.get() < 0 || !out.write_all(content)) fail_to("write", file, errno);
    return;
  }
  if (std::filesystem::is_symlink(file, error)) {
    // The link stays, and what it names is written.
    const std::filesystem::path target = file.parent_path() / std::filesystem::read_symlink(file);
    if (!std::filesystem::exists(file, error) && error) fail_to("write", file, error.value());
    write_file(target, content);
    return;
  }
  error.clear();
  if (file.has_parent_path()) std::filesystem::create_directories(file.parent_path(), error);
  if (error) fail_to("write", file, error.value());
  const std::filesystem::path temporary = temporary_for(file);
  const host::Descriptor out(
      open(temporary.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666));
  if (out.get() < 0) fail_to("write", file, errno);
  if (!out.write_all(content) || std::rename(temporary.c_str(), file.c_str()) != 0) {
    const int cause = errno;
    unlink(temporary.c_str());
    fail_to("write", file, cause);
  }
}

}  // namespace phi::util
