// The part of raft_io that stores the log. Changes are carried out one at a time, in the order in
// which libraft asks for them.
#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "fuzz/zoo/libraft/log.h"
#include "phi/protocol.h"

namespace phi::libraft {

class Storage {
 public:
  struct Append {
    std::vector<Entry> entries;
    PHI_FIELDS(entries)
  };
  struct Truncate {
    int last = 0;
    PHI_FIELDS(last)
  };
  struct Put {
    Snapshot snapshot;
    int trailing = 0;
    PHI_FIELDS(snapshot, trailing)
  };
  using Change = std::variant<Append, Truncate, Put>;

  // With a disk, the changes in its journal come on top of `durable`.
  void recover(Log durable, Disk* disk);

  // `done` is called once the change is stored. A truncation has none, and is not waited for.
  // `cause` stands for all else that `done` will act on.
  void request(Change change, std::string cause, std::function<void()> done);
  bool busy() const { return !queue_.empty(); }
  // Goes on as far as it can without waiting. With a disk, it then has asked for a sync.
  void proceed(bool slow, Disk* disk);
  // The oldest change has been stored.
  void finish();

  const Log& stored() const { return stored_; }
  // The log as it will be once all changes are stored.
  const Log& log() const { return log_; }

  PHI_FIELDS(stored_, log_, queue_, damaged_from_, repairing_)

 private:
  struct Pending {
    Change change;
    std::string cause;
    std::function<void()> done;
    bool begun = false;
    PHI_FIELDS(change, cause, begun)
    PHI_IGNORED(done)
  };

  Log stored_;
  Log log_;
  std::vector<Pending> queue_;
  // A torn end of the journal is cut off, and that synced, before anything is added. Otherwise a
  // whole record that lies beyond a hole could come to life again.
  std::optional<std::size_t> damaged_from_;
  bool repairing_ = false;
};

}  // namespace phi::libraft
