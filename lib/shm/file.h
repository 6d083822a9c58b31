// A segment as a file: making it, naming it, locking its bytes and mapping it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "phi/host/descriptor.h"
#include "phi/shm/error.h"
#include "phi/shm/layout.h"

namespace phi::shm::detail {

inline constexpr std::string_view kFilePrefix = "phi.";
inline constexpr const char* kRemedy = "; `phi segments --remove` removes it once it is unused";

// Throws std::invalid_argument for a name that Options does not allow.
std::string segment_path(const std::string& directory, const std::string& name);

// One open file description, and so one holder of locks, even among threads. Failures throw Error.
class File {
 public:
  enum class Lock : std::uint8_t { kNone, kShared, kExclusive };

  // Nothing, if there is no such file. Refuses one that is no segment, or not private.
  static std::optional<File> open(const std::string& path);
  // A whole segment with all its memory reserved, and no name yet: if its maker dies, it is gone.
  static File create(const std::string& path, const Identity& identity);

  // The same file, as another holder of locks.
  File reopen() const;
  // Gives a new file its name. False if the name is taken.
  bool publish() const;
  // Whether the name still stands for this file.
  bool is_published() const;
  // The caller must hold the presence lock alone.
  void unpublish() const;

  // Never waits. False if another holder is in the way, and then the lock stays as it was.
  bool lock(std::size_t byte, Lock lock) const;
  bool locked_by_another(std::size_t byte) const;

  std::size_t size() const;
  // Checks the version and the size.
  Identity identity() const;
  // The threads of a process share one mapping, so that a race detector sees what they share.
  std::shared_ptr<std::byte> map() const;

  const std::string& path() const { return path_; }

 private:
  File(int descriptor, std::string path) : descriptor_(descriptor), path_(std::move(path)) {}
  std::string own_link() const;

  host::Descriptor descriptor_;
  std::string path_;
};

}  // namespace phi::shm::detail
