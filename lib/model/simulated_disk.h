// The disk of a simulated process. Each file has the contents that reads see, and those that are
// stored. A list of unsynced changes leads from the one to the other. A sync stores those that it
// covers, and a crash gives each of the rest a fate.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "phi/core/disk.h"
#include "phi/core/fields.h"
#include "phi/model/writeback.h"

namespace phi::sim {

class SimulatedDisk final : public Disk {
 public:
  static constexpr std::size_t kMaxFileBytes = std::size_t{64} << 20;

  std::vector<std::string> files() const override;
  std::string read(std::string_view file) const override;
  void append(std::string_view file, std::string_view bytes) override;
  void write(std::string_view file, std::size_t offset, std::string_view bytes) override;
  void truncate(std::string_view file, std::size_t size) override;
  void rename(std::string_view from, std::string_view to) override;
  void remove(std::string_view file) override;
  void sync(std::string_view file, int token) override;
  void sync_directory(int token) override;

  void reset();

  // Pending syncs are indexed from the oldest.
  std::size_t syncs() const { return syncs_.size(); }
  // Returns its token. If a sync of a file fails, the changes that it covers never reach the disk,
  // though reads still see them and a later sync succeeds.
  int finish_sync(std::size_t index, bool ok);

  std::size_t unsynced() const { return changes_.size(); }
  std::size_t longest_unsynced_write() const;
  // For each unsynced change, the Writeback::prefix that ends with it.
  std::vector<std::uint32_t> prefixes() const;
  // Those that searches try and that can matter to a crash now, but for the one that loses all.
  std::vector<Writeback> writebacks() const;
  // What the next crash is to do.
  Writeback writeback() const { return {writeback_}; }
  void plan(Writeback writeback) { writeback_ = writeback.bits; }
  // Afterwards reads see what is stored, and no sync is pending.
  void crash();

  // Stored bytes are indexed through all files, in the order of their names.
  std::size_t stored_bytes() const;
  // Flips the lowest bit of that byte.
  void corrupt(std::size_t index);

  // For people: "wal"; "byte 3 of wal"; "keeps 8 bytes at 0 in wal, loses …", or nothing.
  std::string sync_text(std::size_t index) const;
  std::string byte_text(std::size_t index) const;
  std::string crash_text() const;

  PHI_FIELDS(contents_, directory_, stored_directory_, changes_, syncs_, writeback_)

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

    bool of_directory() const { return kind >= Kind::kCreate; }
    PHI_FIELDS(kind, inode, serial, offset, name, bytes)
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

  Inode find(std::string_view file) const;
  Inode open(std::string_view file);
  std::uint32_t next_serial() const;
  void make(Change::Kind kind, Inode inode, std::string_view name, std::size_t offset = 0,
            std::string_view bytes = {});
  static void apply(const Change& change, Directory& directory, std::string& contents);
  std::vector<Writeback::Fate> fates() const;
  // Of the write with that index.
  std::size_t first_part(std::size_t index) const;
  Byte locate(std::size_t index) const;

  std::vector<Contents> contents_;
  Directory directory_;
  Directory stored_directory_;
  std::vector<Change> changes_;
  std::vector<Sync> syncs_;
  std::uint32_t writeback_ = 0;
};

}  // namespace phi::sim
