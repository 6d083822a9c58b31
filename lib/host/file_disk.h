// A node's disk on real files. Its changes wait in memory until the node asks for a sync, and then
// go out in their order. So a handler never waits for a write or sees one fail, and the death of the
// process keeps the oldest of the unsynced changes and loses the rest.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "phi/core/disk.h"
#include "phi/host/options.h"
#include "phi/host/real_files.h"

namespace phi::host {

class FileDisk final : public Disk {
 public:
  explicit FileDisk(const HostOptions& options) : real_(options), sizes_(real_.sizes()) {}

  std::vector<std::string> files() const override;
  std::string read(std::string_view file) const override;
  void append(std::string_view file, std::string_view bytes) override;
  void write(std::string_view file, std::size_t offset, std::string_view bytes) override;
  void truncate(std::string_view file, std::size_t size) override;
  void rename(std::string_view from, std::string_view to) override;
  void remove(std::string_view file) override;
  void sync(std::string_view file, int token) override;
  void sync_directory(int token) override;

  // Whether a sync is asked for, or so much waits that it should leave memory.
  bool has_work() const { return !tokens_.empty() || waiting_bytes_ > kMaxWaitingBytes; }
  // Writes all changes and makes all syncs. Returns their tokens, oldest first.
  std::vector<int> write_back();

 private:
  static constexpr std::size_t kMaxWaitingBytes = std::size_t{1} << 20;

  struct Change {
    enum class Kind : std::uint8_t { kCreate, kWrite, kTruncate, kRename, kRemove, kSync };
    Kind kind;
    std::string name;
    std::size_t offset = 0;
    // What is written, or the new name.
    std::string bytes = {};
  };

  // Its size. It is created if need be.
  std::size_t& open(std::string_view file);
  // Takes the file out of the directory, and returns its size.
  std::size_t unlink(std::string_view file);
  void note(Change change);

  RealFiles real_;
  // The directory, as reads see it.
  std::map<std::string, std::size_t, std::less<>> sizes_;
  std::vector<Change> changes_;
  std::size_t waiting_bytes_ = 0;
  std::vector<int> tokens_;
};

}  // namespace phi::host
