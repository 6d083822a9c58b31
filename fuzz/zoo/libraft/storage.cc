#include "fuzz/zoo/libraft/storage.h"

#include <string>
#include <string_view>
#include <utility>

#include "fuzz/util/hash.h"

namespace phi::libraft {
namespace {

constexpr std::string_view kJournal = "journal";

struct Record {
  std::string change;
  std::uint64_t checksum = 0;
  PHI_FIELDS(change, checksum)
};

void carry_out(const Storage::Change& change, Log& log) {
  if (const auto* append = std::get_if<Storage::Append>(&change)) {
    log.entries.insert(log.entries.end(), append->entries.begin(), append->entries.end());
  } else if (const auto* put = std::get_if<Storage::Put>(&change)) {
    log.put(put->snapshot, put->trailing);
  } else {
    log.keep_up_to(std::get<Storage::Truncate>(change).last);
  }
}

// False at the end of the journal, which a crash may have torn.
bool read_record(ByteReader& journal, Record& record) {
  try {
    decode(journal, record);
  } catch (const DecodeError&) {
    return false;
  }
  return record.checksum == util::hash_bytes(record.change);
}

}  // namespace

void Storage::recover(Log durable, Disk* disk) {
  stored_ = std::move(durable);
  if (const std::string bytes = disk == nullptr ? "" : disk->read(kJournal); !bytes.empty()) {
    ByteReader journal(bytes);
    std::size_t whole = 0;
    for (Record record; read_record(journal, record); whole = bytes.size() - journal.remaining()) {
      carry_out(from_bytes<Change>(record.change), stored_);
    }
    if (whole < bytes.size()) damaged_from_ = whole;
  }
  log_ = stored_;
}

void Storage::request(Change change, std::string cause, std::function<void()> done) {
  carry_out(change, log_);
  queue_.push_back({std::move(change), std::move(cause), std::move(done)});
}

void Storage::proceed(bool slow, Disk* disk) {
  if (damaged_from_ && !repairing_) {
    disk->truncate(kJournal, *damaged_from_);
    disk->sync(kJournal, 0);
    repairing_ = true;
  }
  while (!repairing_ && busy() && !queue_.front().begun) {
    Pending& next = queue_.front();
    next.begun = slow && next.done;
    if (disk != nullptr) {
      const std::string bytes = to_bytes(next.change);
      disk->append(kJournal, to_bytes(Record{bytes, util::hash_bytes(bytes)}));
      if (next.begun) disk->sync(kJournal, 0);
    }
    if (!next.begun) finish();
  }
}

void Storage::finish() {
  if (std::exchange(repairing_, false)) return damaged_from_.reset();
  const Pending pending = std::move(queue_.front());
  queue_.erase(queue_.begin());
  carry_out(pending.change, stored_);
  if (pending.done) pending.done();
}

}  // namespace phi::libraft
