// The write-ahead log: one file of records, each with its length and a checksum. Changes go to it
// in batches, one at a time. After a snapshot, a new file takes the place of the old one.
//
// So it does after a restart. What recovery reads may be only in the page cache, and if a sync of
// it has failed, no later one will store it. So the node vouches for none of it until it has
// written it anew.
#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>

#include "fuzz/zoo/common/bugs.h"
#include "fuzz/zoo/kv/log.h"
#include "phi/protocol.h"

namespace phi::zoo::kv {

struct Ballot {
  int term = 0;
  std::optional<ProcessId> vote;

  bool operator==(const Ballot&) const = default;
  PHI_FIELDS(term, vote)
};

// What a node finds again after a restart.
struct Persistent {
  Ballot ballot;
  Log log;
  // Nothing waits for this to be stored. It goes along with the next batch.
  int commit = 0;
  PHI_FIELDS(ballot, log, commit)
};

class Wal {
 public:
  // `trusts_disk` is for stored traces in whose world all that recovery reads is safe, and a file's
  // sync covers its name.
  Wal(Bug bug, bool trusts_disk)
      : bug_(bug), trusts_disk_(trusts_disk), needs_new_file_(!trusts_disk) {}

  // Brings the first state of a node up to what the disk holds.
  void recover(const Disk& disk, Persistent& state);

  // The entries up to here are safe from a crash.
  int synced() const { return synced_; }
  // The term that is synced, or that recovery has read.
  int lasting_term() const { return lasting_term_; }
  bool busy() const { return stage_ != Stage::kIdle; }
  bool lacks_some_of(const Persistent& state) const {
    return is_in_doubt_ || state.ballot != ballot_ || state.log.last() > written_;
  }
  // The entries after `index` have been replaced.
  void outdate_after(int index) {
    written_ = std::min(written_, index);
    synced_ = std::min(synced_, index);
  }

  void begin_batch(const Persistent& state, Disk& disk);
  // Call this when a sync has succeeded. The batch is safe once busy() is false.
  void continue_batch(Disk& disk);

  PHI_FIELDS(stage_, ballot_, base_, written_, synced_, lasting_term_, needs_new_file_,
             is_in_doubt_)

 private:
  enum class Stage : std::uint8_t { kIdle, kSyncingNewFile, kLastSync };

  Bug bug_;
  bool trusts_disk_;
  Stage stage_ = Stage::kIdle;
  // What the file holds, with the batch that is under way.
  Ballot ballot_;
  int base_ = 0;
  int written_ = 0;
  int synced_ = 0;
  int lasting_term_ = 0;
  // The file or its name may not be stored, or it ends in the remains of a batch, which would hide
  // anything appended after them.
  bool needs_new_file_;
  // Recovery has read something that no sync of this life has covered.
  bool is_in_doubt_ = false;
};

}  // namespace phi::zoo::kv
