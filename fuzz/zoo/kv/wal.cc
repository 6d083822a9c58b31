#include "fuzz/zoo/kv/wal.h"

#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <variant>

#include "fuzz/util/hash.h"

namespace phi::zoo::kv {
namespace {

constexpr std::string_view kFile = "wal";
constexpr std::string_view kNewFile = "wal.new";

// It replaces the entry at its index, and all after that.
struct Placed {
  int index = 0;
  Entry entry;
  PHI_FIELDS(index, entry)
};
struct Committed {
  int index = 0;
  PHI_FIELDS(index)
};
using Record = std::variant<Ballot, Snapshot, Placed, Committed>;

struct Frame {
  std::string record;
  std::uint32_t checksum = 0;
  PHI_FIELDS(record, checksum)
};

std::uint32_t checksum_of(std::string_view bytes) {
  return static_cast<std::uint32_t>(util::hash_bytes(bytes));
}

void append(Disk& disk, std::string_view file, const Record& record) {
  // These keep their memory from record to record.
  thread_local Frame frame;
  thread_local std::string bytes;
  frame.record.clear();
  encode(record, frame.record);
  frame.checksum = checksum_of(frame.record);
  bytes.clear();
  encode(frame, bytes);
  disk.append(file, bytes);
}

// Nothing, if a crash has left only a part of it, or a hole.
std::optional<Record> read_record(ByteReader& file, Bug bug) {
  Frame frame;
  try {
    decode(file, frame);
  } catch (const DecodeError&) {
    return std::nullopt;
  }
  if (frame.checksum != checksum_of(frame.record) && bug != Bug::kTornTail) return std::nullopt;
  return from_bytes<Record>(frame.record);
}

void replay(Record record, Persistent& state) {
  if (const auto* ballot = std::get_if<Ballot>(&record)) {
    state.ballot = *ballot;
  } else if (auto* snapshot = std::get_if<Snapshot>(&record)) {
    state.commit = snapshot->index;
    state.log = Log(std::move(*snapshot));
  } else if (auto* placed = std::get_if<Placed>(&record)) {
    if (placed->index <= state.log.base() || placed->index > state.log.last() + 1) {
      throw std::runtime_error("the write-ahead log has an entry out of place");
    }
    state.log.keep_up_to(placed->index - 1);
    state.log.append(std::move(placed->entry));
  } else {
    state.commit = std::max(state.commit, std::get<Committed>(record).index);
  }
}

}  // namespace

void Wal::recover(const Disk& disk, Persistent& state) {
  const std::string bytes = disk.read(kFile);
  bool damaged = false;
  for (ByteReader file(bytes); file.remaining() > 0 && !damaged;) {
    std::optional<Record> record = read_record(file, bug_);
    if (record) replay(std::move(*record), state);
    damaged = !record;
  }
  if (state.commit > state.log.last()) {
    throw std::runtime_error("the stored commit index lies beyond the stored log");
  }
  ballot_ = state.ballot;
  lasting_term_ = ballot_.term;
  base_ = state.log.base();
  written_ = state.log.last();
  needs_new_file_ = needs_new_file_ || damaged;
  is_in_doubt_ = !trusts_disk_ && !bytes.empty();
  synced_ = is_in_doubt_ ? 0 : written_;
}

// Recovery stops at the first damaged record, so each record comes after those that it relies on.
void Wal::begin_batch(const Persistent& state, Disk& disk) {
  const Log& log = state.log;
  const bool afresh = needs_new_file_ || log.base() != base_;
  const std::string_view file = afresh ? kNewFile : kFile;
  if (afresh) {
    if (bug_ == Bug::kCommitStoredBeforeSnapshot) append(disk, kFile, Committed{state.commit});
    disk.truncate(file, 0);
    append(disk, file, log.snapshot());
    written_ = log.base();
  }
  if (afresh || state.ballot != ballot_) append(disk, file, state.ballot);
  for (; written_ < log.last(); ++written_) {
    append(disk, file, Placed{written_ + 1, log[written_ + 1]});
  }
  if (state.commit > log.base()) append(disk, file, Committed{state.commit});
  disk.sync(file, 0);
  stage_ = afresh ? Stage::kSyncingNewFile : Stage::kLastSync;
  ballot_ = state.ballot;
  base_ = log.base();
  needs_new_file_ = is_in_doubt_ = false;
}

void Wal::continue_batch(Disk& disk) {
  if (stage_ == Stage::kSyncingNewFile) {
    disk.rename(kNewFile, kFile);
    disk.sync_directory(0);
    stage_ = Stage::kLastSync;
  } else {
    synced_ = written_;
    lasting_term_ = ballot_.term;
    stage_ = Stage::kIdle;
  }
}

}  // namespace phi::zoo::kv
