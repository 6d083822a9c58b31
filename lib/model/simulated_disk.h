// The disk of a simulated process. Each file has the contents that reads see, and those that are
// stored. A list of unsynced changes leads from the one to the other. A sync stores those that it
// covers. A crash of the machine gives each of the rest a fate; if only the process dies, a first
// part of them stays in the list.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "phi/core/disk.h"
#include "phi/core/fields.h"
#include "phi/model/setting.h"
#include "phi/model/writeback.h"

namespace phi::model {

class SimulatedDisk final : public Disk {
 public:
  static constexpr std::size_t kMaxFileBytes = std::size_t{64} << 20;

  // Where a change lies in its file. One that is no write has the size 0.
  struct Extent {
    std::size_t offset = 0;
    std::size_t size = 0;

    std::size_t pieces() const {
      return size == 0 ? 0 : (offset % kSector + size + kSector - 1) / kSector;
    }
    // Counted from the start of the write, and at most its size.
    std::size_t start_of_piece(std::size_t piece) const {
      return piece == 0 ? 0 : std::min(piece * kSector - offset % kSector, size);
    }

   private:
    static constexpr std::size_t kSector = Writeback::kSectorBytes;
  };

  std::vector<std::string> files() const override;
  std::string read(std::string_view file) const override;
  void append(std::string_view file, std::string_view bytes) override;
  void write(std::string_view file, std::size_t offset, std::string_view bytes) override;
  void truncate(std::string_view file, std::size_t size) override;
  void rename(std::string_view from, std::string_view to) override;
  void remove(std::string_view file) override;
  void sync(std::string_view file, int token) override;
  void sync_directory(int token) override;

  // Has the disk promise what the setting says. At first it promises only what POSIX does.
  void follow(const Setting& setting);
  void reset();

  // Pending syncs are indexed from the oldest.
  std::size_t syncs() const { return syncs_.size(); }
  // Returns its token. If a sync of a file fails, no later one covers those writes, though reads
  // still see them and that later sync succeeds. A crash may keep them or lose them.
  int finish_sync(std::size_t index, bool ok);

  // Appends all that a node can tell of the disk without read() and without a crash.
  void encode_outline(std::string& out) const;
  // How often read() has been called.
  std::size_t reads() const { return reads_; }

  std::size_t unsynced() const { return changes_.size(); }
  // The newest comes first.
  std::vector<Extent> unsynced_changes() const;
  // For each unsynced change, the amount of a Writeback::Form::kPrefix that ends with it.
  std::vector<std::uint32_t> prefixes() const;
  // What the next crash is to do with all the changes, apart from the details.
  Writeback writeback() const { return {writeback_}; }
  bool has_plan() const { return writeback_ != 0 || !details_.empty(); }
  void plan(Writeback step);
  // Carries the plan out. Afterwards no sync is pending.
  void crash();

  // Stored bytes are indexed through all files, in the order of their names.
  std::size_t stored_bytes() const;
  // Flips the lowest bit of that byte.
  void corrupt(std::size_t index);

  // For people: "wal"; "byte 3 of wal"; "a disk that keeps the 8 bytes at 0 in wal, and loses …".
  std::string sync_text(std::size_t index) const;
  std::string byte_text(std::size_t index) const;
  std::string crash_text() const;

  PHI_FIELDS(contents_, directory_, stored_directory_, changes_, syncs_, writeback_, details_)

 private:
  // An index into contents_. A file keeps it through a rename.
  using Inode = std::uint32_t;
  using Directory = std::map<std::string, Inode, std::less<>>;
  static constexpr Inode kDirectory = ~Inode{0};

  struct Contents {
    std::string cached;
    std::string stored;
    PHI_FIELDS(cached, stored)
  };
  struct Change {
    enum class Kind : std::uint8_t { kWrite, kTruncate, kCreate, kRename, kRemove };
    Kind kind;
    Inode inode;
    // Rises from change to change.
    std::uint32_t serial;
    std::size_t offset;
    std::string name;
    // What is written, or the new name.
    std::string bytes;
    // Of a write whose sync has failed.
    bool failed = false;

    bool of_directory() const { return kind >= Kind::kCreate; }
    PHI_FIELDS(kind, inode, serial, offset, name, bytes, failed)
  };
  struct Sync {
    int token;
    Inode inode;
    // It covers the changes with a lower serial.
    std::uint32_t before;
    std::string name;
    PHI_FIELDS(token, inode, before, name)
  };
  struct Byte {
    const Directory::value_type* file;
    std::size_t offset;
  };
  // How much of one change a crash lets through. The places are counted within the write.
  struct Arrival {
    Writeback::Fate fate;
    std::size_t first_part;
    std::vector<std::pair<std::size_t, std::size_t>> holes = {};
  };

  Inode find(std::string_view file) const;
  Inode open(std::string_view file);
  std::uint32_t next_serial() const;
  void make(Change::Kind kind, Inode inode, std::string_view name, std::size_t offset = 0,
            std::string_view bytes = {});
  static void apply(const Change& change, Directory& directory, std::string& contents);
  static Extent extent_of(const Change& change);
  // Stores the changes that are `covered`, but for the writes that have failed.
  void store(const std::function<bool(const Change&)>& covered);
  static void supersede(Change& failed, const Change& later);
  Byte locate(std::size_t index) const;

  // disk_crash.cc
  std::vector<Arrival> arrivals() const;
  std::vector<Arrival> arrivals_of_prefix() const;
  void add_detail(Writeback detail, std::vector<Arrival>& arrivals) const;
  std::optional<std::uint32_t> garbage_seed() const;
  void grow_stored(Inode inode, std::size_t size);
  void store_in_part(const Change& write, const Arrival& arrival);
  void lose_power(const std::vector<Arrival>& arrivals);
  void lose_process(const std::vector<Arrival>& arrivals);
  void forget_nameless_files();
  static std::string arrival_text(const Change& change, const Arrival& arrival);

  bool is_ordered_ = false;
  // Without Rules::posix_disk, what a failed sync covered is gone for good.
  bool forgets_failed_changes_ = false;

  mutable std::size_t reads_ = 0;

  std::vector<Contents> contents_;
  Directory directory_;
  Directory stored_directory_;
  std::vector<Change> changes_;
  std::vector<Sync> syncs_;
  std::uint32_t writeback_ = 0;
  std::vector<std::uint32_t> details_;
};

}  // namespace phi::model
