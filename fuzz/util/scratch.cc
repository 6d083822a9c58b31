#include "fuzz/util/scratch.h"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>

#include <cerrno>
#include <cstdlib>
#include <string>
#include <system_error>

#include "fuzz/util/files.h"

namespace phi::util {
namespace {

namespace fs = std::filesystem;

// Not the first release's prefix, since that release removes any such folder that is not locked.
constexpr std::string_view kScratchPrefix = "phi-scratch-";
constexpr std::string_view kLockExtension = ".lock";

fs::path lock_file_of(fs::path folder) { return folder += kLockExtension; }

// The lock file goes last, so that a kill never leaves a folder without one.
void remove_scratch(const fs::path& folder) {
  std::error_code error;
  fs::remove_all(folder, error);
  if (!error) fs::remove(lock_file_of(folder), error);
}

void remove_abandoned(const fs::path& parent) {
  std::error_code error;
  for (const auto& entry : fs::directory_iterator(parent, error)) {
    const fs::path& file = entry.path();
    if (!file.filename().string().starts_with(kScratchPrefix) ||
        file.extension() != kLockExtension) {
      continue;
    }
    const host::Descriptor lock(open(file.c_str(), O_RDWR | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC));
    struct stat status{};
    if (fstat(lock.get(), &status) == 0 && status.st_uid == geteuid() &&
        flock(lock.get(), LOCK_EX | LOCK_NB) == 0) {
      remove_scratch(parent / file.stem());
    }
  }
}

}  // namespace

Scratch::Scratch() {
  const fs::path parent = fs::temp_directory_path();
  remove_abandoned(parent);
  // Until it is locked, a new file looks abandoned to others.
  do {
    std::string name = lock_file_of(parent / kScratchPrefix += "XXXXXX");
    lock_ = host::Descriptor(
        mkostemps(name.data(), static_cast<int>(kLockExtension.size()), O_CLOEXEC));
    if (lock_.get() < 0) fail_to("make a folder in", parent, errno);
    path_ = fs::path(name).replace_extension();
    while (flock(lock_.get(), LOCK_EX) != 0 && errno == EINTR) {
    }
  } while (!fs::exists(lock_file_of(path_)));
  if (mkdir(path_.c_str(), 0700) != 0) fail_to("make a folder in", parent, errno);
}

Scratch::~Scratch() { remove_scratch(path_); }

}  // namespace phi::util
