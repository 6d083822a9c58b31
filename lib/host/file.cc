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

// A signal can interrupt any of these calls on a network's file system, and that is no failure.
template <class Call>
auto uninterrupted(const Call& call) {
  for (;;) {
    const auto result = call();
    if (result >= 0 || errno != EINTR) return result;
  }
}

template <class Result>
Result checked(Result result, const std::string& path, const char* action) {
  if (result >= 0) return result;
  throw std::system_error(errno, std::generic_category(), path + ": cannot " + action);
}

template <class Call>
auto must(const std::string& path, const char* action, const Call& call) {
  return checked(uninterrupted(call), path, action);
}

int open_folder(const std::string& path) {
  return uninterrupted([&] { return open(path.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC); });
}

void make_folder(const std::string& path) {
  if (uninterrupted([&] { return mkdir(path.c_str(), 0700); }) == 0 || errno == EEXIST) return;
  checked(-1, path, "make the folder");
}

}  // namespace

File File::folder(const std::string& path, bool syncs) {
  int descriptor = open_folder(path);
  if (descriptor < 0 && errno == ENOENT) {
    const std::filesystem::path whole = (std::filesystem::absolute(path) / "").parent_path();
    folder(whole.parent_path(), false);
    make_folder(path);
    descriptor = open_folder(path);
  }
  File opened(checked(descriptor, path, "open the folder"), path, syncs);
  if (syncs) opened.sync_path();
  return opened;
}

// A folder that exists may be one that was made a moment ago, by a script or by a life that died.
void File::sync_path() const {
  struct stat own{};
  must(path_, "examine", [&] { return fstat(descriptor_.get(), &own); });
  for (auto above = std::filesystem::canonical(path_); above.has_relative_path();) {
    above = above.parent_path();
    struct stat status{};
    must(above, "examine", [&] { return stat(above.c_str(), &status); });
    if (status.st_dev != own.st_dev) return;
    const int descriptor = open_folder(above);
    if (descriptor < 0 && errno == EACCES) {
      // A folder that may not be read can only be synced with all of its file system.
      must(path_, "sync", [&] { return syncfs(descriptor_.get()); });
      return;
    }
    File(checked(descriptor, above, "open the folder"), above, true).sync();
  }
}

File File::subfolder(const std::string& name) const {
  const std::string path = path_ + "/" + name;
  make_folder(path);
  sync();
  return {checked(open_folder(path), path, "open the folder"), path, syncs_};
}

void File::sync() const {
  if (syncs_) must(path_, "sync", [&] { return fsync(descriptor_.get()); });
}

std::vector<std::string> File::names() const {
  std::vector<std::string> names;
  for (const auto& entry : std::filesystem::directory_iterator(path_)) {
    names.push_back(entry.path().filename());
  }
  return names;
}

bool File::has(const std::string& name) const {
  const std::string path = path_ + "/" + name;
  struct stat status{};
  const int result =
      uninterrupted([&] { return fstatat(descriptor_.get(), name.c_str(), &status, 0); });
  if (result != 0 && errno == ENOENT) return false;
  return checked(result, path, "examine") == 0;
}

std::optional<File> File::find(const std::string& name) const {
  const std::string path = path_ + "/" + name;
  const int descriptor =
      uninterrupted([&] { return openat(descriptor_.get(), name.c_str(), O_RDWR | O_CLOEXEC); });
  if (descriptor < 0 && errno == ENOENT) return std::nullopt;
  return File(checked(descriptor, path, "open"), path, syncs_);
}

File File::find_or_create(const std::string& name) const {
  const std::string path = path_ + "/" + name;
  const int descriptor = must(path, "create", [&] {
    return openat(descriptor_.get(), name.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0600);
  });
  return {descriptor, path, syncs_};
}

void File::rename(const std::string& from, const std::string& to) const {
  must(path_ + "/" + from, "rename",
       [&] { return renameat(descriptor_.get(), from.c_str(), descriptor_.get(), to.c_str()); });
}

void File::remove(const std::string& name) const {
  must(path_ + "/" + name, "remove", [&] { return unlinkat(descriptor_.get(), name.c_str(), 0); });
}

bool File::lock_folder() const {
  const int result = uninterrupted([&] { return flock(descriptor_.get(), LOCK_EX | LOCK_NB); });
  if (result != 0 && errno == EWOULDBLOCK) return false;
  return checked(result, path_, "lock") == 0;
}

bool File::lock_file() const {
  struct flock whole{};
  whole.l_type = F_WRLCK;
  whole.l_whence = SEEK_SET;
  const int result = uninterrupted([&] { return fcntl(descriptor_.get(), F_OFD_SETLK, &whole); });
  if (result != 0 && (errno == EAGAIN || errno == EACCES)) return false;
  return checked(result, path_, "lock") == 0;
}

std::string File::read() const {
  std::string bytes;
  for (std::array<char, 1 << 16> buffer;;) {
    const ssize_t got = must(path_, "read", [&] {
      return pread(descriptor_.get(), buffer.data(), buffer.size(),
                   static_cast<off_t>(bytes.size()));
    });
    if (got == 0) return bytes;
    bytes.append(buffer.data(), static_cast<std::size_t>(got));
  }
}

void File::sync_and_forget() const {
  sync();
  if (syncs_) posix_fadvise(descriptor_.get(), 0, 0, POSIX_FADV_DONTNEED);
}

void File::write(std::size_t offset, std::string_view bytes) const {
  while (!bytes.empty()) {
    const auto written = static_cast<std::size_t>(must(path_, "write", [&] {
      return pwrite(descriptor_.get(), bytes.data(), bytes.size(), static_cast<off_t>(offset));
    }));
    offset += written;
    bytes.remove_prefix(written);
  }
}

void File::truncate(std::size_t size) const {
  must(path_, "truncate", [&] { return ftruncate(descriptor_.get(), static_cast<off_t>(size)); });
}

}  // namespace phi::host
