#include "phi/shm/file.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#include <bit>
#include <cerrno>
#include <map>
#include <mutex>
#include <system_error>
#include <utility>

namespace phi::shm::detail {
namespace {

constexpr mode_t kPrivateMode = 0600;

[[noreturn]] void fail(const std::string& path, const std::string& action, int code = errno) {
  const bool full = code == ENOSPC || code == EDQUOT || code == EFBIG;
  throw Error(full ? Error::Kind::kNoSpace : Error::Kind::kSystem, path,
              "cannot " + action + ": " + std::generic_category().message(code));
}

struct stat status_of(int descriptor, const std::string& path) {
  struct stat status{};
  if (fstat(descriptor, &status) != 0) fail(path, "examine the segment");
  return status;
}

// A file that is merely sparse would raise SIGBUS later, when its memory runs out.
int reserve(int descriptor, std::size_t bytes) {
  // Past this limit the kernel would not only refuse, but kill with SIGXFSZ.
  rlimit limit{};
  if (getrlimit(RLIMIT_FSIZE, &limit) == 0 && bytes > limit.rlim_cur) return EFBIG;
  int code = EINTR;
  while (code == EINTR) code = posix_fallocate(descriptor, 0, static_cast<off_t>(bytes));
  return code;
}

struct flock one_byte(std::size_t byte, int type) {
  struct flock range{};
  range.l_type = static_cast<short>(type);
  range.l_whence = SEEK_SET;
  range.l_start = static_cast<off_t>(byte);
  range.l_len = 1;
  return range;
}

bool is_plausible(const Identity& identity) {
  return identity.processes <= kMaxProcesses && identity.processes > 2 * identity.faults &&
         std::has_single_bit(identity.log_bytes) && identity.log_bytes >= kMinLogBytes &&
         identity.log_bytes <= kMaxLogBytes && identity.label.back() == '\0';
}

}  // namespace

std::string segment_path(const std::string& directory, const std::string& name) {
  constexpr std::string_view kAllowed =
      "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_.";
  if (name.empty() || name.size() > 200 || name.find_first_not_of(kAllowed) != std::string::npos) {
    throw std::invalid_argument("a segment's name is 1 to 200 letters, digits, '-', '_' and '.'");
  }
  return directory + "/" + std::string(kFilePrefix) + name;
}

std::optional<File> File::open(const std::string& path) {
  const int descriptor = ::open(path.c_str(), O_RDWR | O_CLOEXEC | O_NOFOLLOW | O_NONBLOCK);
  if (descriptor < 0 && errno == ENOENT) return std::nullopt;
  if (descriptor < 0 && errno == EACCES) {
    throw Error(Error::Kind::kNotPrivate, path, "this user may not open the segment");
  }
  if (descriptor < 0) fail(path, "open the segment");
  File file(descriptor, path);
  const struct stat status = status_of(descriptor, path);
  if (!S_ISREG(status.st_mode)) throw Error(Error::Kind::kDamaged, path, "it is not a plain file");
  if (status.st_uid != geteuid()) {
    throw Error(Error::Kind::kNotPrivate, path, "the segment is another user's");
  }
  // A truncated file counts as a segment if the bytes that it has match.
  auto magic = kMagic;
  if (TEMP_FAILURE_RETRY(pread(descriptor, magic.data(), magic.size(), 0)) < 0) {
    fail(path, "read the segment");
  }
  if (magic != kMagic) throw Error(Error::Kind::kDamaged, path, "it is not a segment of phi");
  if ((status.st_mode & 077) != 0) {
    throw Error(Error::Kind::kNotPrivate, path, "others may open it, but a segment has mode 0600");
  }
  return file;
}

File File::create(const std::string& path, const Identity& identity) {
  const std::string directory = path.substr(0, path.rfind('/') + 1);
  const int descriptor = ::open(directory.c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, kPrivateMode);
  if (descriptor < 0) fail(path, "create the segment");
  File file(descriptor, path);
  // The mode must be exact, whatever the umask.
  if (fchmod(descriptor, kPrivateMode) != 0) fail(path, "set the segment's mode");
  if (const int code = reserve(descriptor, identity.segment_bytes())) {
    fail(path, "reserve " + std::to_string(identity.segment_bytes()) + " bytes", code);
  }
  if (TEMP_FAILURE_RETRY(pwrite(descriptor, &identity, sizeof identity, 0)) != sizeof identity) {
    fail(path, "write the segment's header");
  }
  return file;
}

std::string File::own_link() const { return "/proc/self/fd/" + std::to_string(descriptor_.get()); }

File File::reopen() const {
  const int descriptor = ::open(own_link().c_str(), O_RDWR | O_CLOEXEC);
  if (descriptor < 0) fail(path_, "open the segment through /proc");
  return {descriptor, path_};
}

bool File::publish() const {
  if (linkat(AT_FDCWD, own_link().c_str(), AT_FDCWD, path_.c_str(), AT_SYMLINK_FOLLOW) == 0) {
    return true;
  }
  if (errno != EEXIST) fail(path_, "name the segment through /proc");
  return false;
}

bool File::is_published() const {
  const struct stat own = status_of(descriptor_.get(), path_);
  struct stat named{};
  return lstat(path_.c_str(), &named) == 0 && named.st_dev == own.st_dev &&
         named.st_ino == own.st_ino;
}

void File::unpublish() const {
  if (is_published() && unlink(path_.c_str()) != 0) fail(path_, "remove the segment");
}

bool File::lock(std::size_t byte, Lock lock) const {
  const int type = lock == Lock::kNone ? F_UNLCK : lock == Lock::kShared ? F_RDLCK : F_WRLCK;
  struct flock range = one_byte(byte, type);
  if (fcntl(descriptor_.get(), F_OFD_SETLK, &range) == 0) return true;
  if (errno != EAGAIN && errno != EACCES) fail(path_, "lock the segment");
  return false;
}

bool File::locked_by_another(std::size_t byte) const {
  struct flock range = one_byte(byte, F_WRLCK);
  if (fcntl(descriptor_.get(), F_OFD_GETLK, &range) != 0) fail(path_, "test a lock of the segment");
  return range.l_type != F_UNLCK;
}

std::size_t File::size() const {
  return static_cast<std::size_t>(status_of(descriptor_.get(), path_).st_size);
}

Identity File::identity() const {
  const auto damaged = [&](const std::string& cause) {
    return Error(Error::Kind::kDamaged, path_, cause + kRemedy);
  };
  Identity identity;
  const ssize_t got = TEMP_FAILURE_RETRY(pread(descriptor_.get(), &identity, sizeof identity, 0));
  if (got < 0) fail(path_, "read the segment's header");
  if (identity.version != kVersion) {
    throw Error(Error::Kind::kWrongVersion, path_,
                "the segment has version " + std::to_string(identity.version) +
                    ", but this program uses version " + std::to_string(kVersion) + kRemedy);
  }
  if (got != sizeof identity) throw damaged("the segment is truncated within its header");
  if (!is_plausible(identity)) throw damaged("the segment's header is damaged");
  if (size() < identity.segment_bytes()) {
    throw damaged("the segment is truncated to " + std::to_string(size()) + " of " +
                  std::to_string(identity.segment_bytes()) + " bytes");
  }
  return identity;
}

std::shared_ptr<std::byte> File::map() const {
  static std::mutex mutex;
  static std::map<std::pair<dev_t, ino_t>, std::weak_ptr<std::byte>> mappings;
  const struct stat status = status_of(descriptor_.get(), path_);
  const std::lock_guard guard(mutex);
  std::erase_if(mappings, [](const auto& entry) { return entry.second.expired(); });
  std::weak_ptr<std::byte>& known = mappings[{status.st_dev, status.st_ino}];
  if (std::shared_ptr<std::byte> mapping = known.lock()) return mapping;

  // A mapping keeps its file description alive, so it gets one that holds no lock.
  const File unlocked = reopen();
  const auto bytes = static_cast<std::size_t>(status.st_size);
  void* start = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_POPULATE,
                     unlocked.descriptor_.get(), 0);
  if (start == MAP_FAILED) fail(path_, "map the segment");
  std::shared_ptr<std::byte> mapping(static_cast<std::byte*>(start),
                                     [bytes](std::byte* first) { munmap(first, bytes); });
  known = mapping;
  return mapping;
}

}  // namespace phi::shm::detail
