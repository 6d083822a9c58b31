#include "phi/host/file.h"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdio>
#include <filesystem>
#include <system_error>

namespace phi::host {
namespace {

template <class Result>
Result checked(Result result, const std::string& path, const char* action) {
  if (result >= 0) return result;
  throw std::system_error(errno, std::generic_category(), path + ": cannot " + action);
}

}  // namespace

File File::folder(const std::string& path, bool syncs) {
  constexpr int kFlags = O_RDONLY | O_DIRECTORY | O_CLOEXEC;
  int descriptor = open(path.c_str(), kFlags);
  if (descriptor < 0 && errno == ENOENT) {
    const std::filesystem::path whole = (std::filesystem::absolute(path) / "").parent_path();
    const File parent = folder(whole.parent_path(), syncs);
    if (mkdir(path.c_str(), 0700) != 0 && errno != EEXIST) checked(-1, path, "make the folder");
    parent.sync();
    descriptor = open(path.c_str(), kFlags);
  }
  return {checked(descriptor, path, "open the folder"), path, syncs};
}

File::File(File&& other) noexcept
    : descriptor_(std::exchange(other.descriptor_, -1)),
      path_(std::move(other.path_)),
      syncs_(other.syncs_) {}

File::~File() {
  if (descriptor_ >= 0) close(descriptor_);
}

void File::sync() const {
  if (syncs_) checked(fsync(descriptor_), path_, "sync");
}

std::vector<std::string> File::names() const {
  std::vector<std::string> names;
  for (const auto& entry : std::filesystem::directory_iterator(path_)) {
    names.push_back(entry.path().filename());
  }
  return names;
}

std::optional<File> File::find(const std::string& name) const {
  const std::string path = path_ + "/" + name;
  const int descriptor = openat(descriptor_, name.c_str(), O_RDWR | O_CLOEXEC);
  if (descriptor < 0 && errno == ENOENT) return std::nullopt;
  return File(checked(descriptor, path, "open"), path, syncs_);
}

File File::find_or_create(const std::string& name) const {
  const std::string path = path_ + "/" + name;
  const int descriptor = openat(descriptor_, name.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0600);
  return {checked(descriptor, path, "create"), path, syncs_};
}

void File::rename(const std::string& from, const std::string& to) const {
  const std::string path = path_ + "/" + from;
  checked(renameat(descriptor_, from.c_str(), descriptor_, to.c_str()), path, "rename");
}

void File::remove(const std::string& name) const {
  const std::string path = path_ + "/" + name;
  checked(unlinkat(descriptor_, name.c_str(), 0), path, "remove");
}

bool File::lock() const {
  const int result = flock(descriptor_, LOCK_EX | LOCK_NB);
  if (result != 0 && errno == EWOULDBLOCK) return false;
  return checked(result, path_, "lock") == 0;
}

std::string File::read() const {
  std::string bytes;
  for (std::array<char, 1 << 16> buffer;;) {
    const ssize_t got = checked(
        pread(descriptor_, buffer.data(), buffer.size(), static_cast<off_t>(bytes.size())), path_,
        "read");
    if (got == 0) return bytes;
    bytes.append(buffer.data(), static_cast<std::size_t>(got));
  }
}

void File::write(std::size_t offset, std::string_view bytes) const {
  while (!bytes.empty()) {
    const auto written = static_cast<std::size_t>(checked(
        pwrite(descriptor_, bytes.data(), bytes.size(), static_cast<off_t>(offset)), path_,
        "write"));
    offset += written;
    bytes.remove_prefix(written);
  }
}

void File::truncate(std::size_t size) const {
  checked(ftruncate(descriptor_, static_cast<off_t>(size)), path_, "truncate");
}

}  // namespace phi::host
