// The replicated log: a snapshot, and the entries after it.
#pragma once

#include <cstddef>
#include <string>
#include <utility>
#include <variant>
#include <vector>

#include "fuzz/zoo/kv/store.h"
#include "phi/protocol.h"

namespace phi::zoo::kv {

struct Entry {
  int term = 0;
  // Nothing, at the start of a term; a client's write; or the members from here on.
  std::variant<std::monostate, Write, ProcessSet> command;

  bool operator==(const Entry&) const = default;
  // "noop@3", "w2@3" for the write of call 2 in term 3, or "{1,2}@3".
  std::string describe() const;
  PHI_FIELDS(term, command)
};

// What the entries up to `index` have led to.
struct Snapshot {
  int index = 0;
  int term = 0;
  ProcessSet members;
  Store store;
  PHI_FIELDS(index, term, members, store)
};

// Entries count from 1.
class Log {
 public:
  Log() = default;
  explicit Log(Snapshot snapshot) : snapshot_(std::move(snapshot)), last_change_(base()) {}

  const Snapshot& snapshot() const { return snapshot_; }
  const std::vector<Entry>& entries() const { return entries_; }
  int base() const { return snapshot_.index; }
  int last() const { return base() + static_cast<int>(entries_.size()); }
  const Entry& operator[](int index) const { return entries_[count_up_to(index) - 1]; }
  // 0 where it is not known.
  int term_at(int index) const;
  int last_term() const { return term_at(last()); }
  // A snapshot holds only committed entries, so it agrees with every leader.
  bool matches(int index, int term) const {
    return index < base() || (index <= last() && term_at(index) == term);
  }

  // A change of members counts as soon as it is in the log.
  ProcessSet members() const { return members_at(last()); }
  ProcessSet members_at(int index) const;
  // The index of the newest change, or else that of the snapshot.
  int last_change() const { return last_change_; }

  void append(Entry entry);
  void keep_up_to(int index);
  // `store` has applied the entries up to `index`.
  void compact(int index, const Store& store);

  std::string describe() const;
  PHI_FIELDS(snapshot_, entries_, last_change_)

 private:
  std::size_t count_up_to(int index) const { return static_cast<std::size_t>(index - base()); }
  int change_up_to(int index) const;

  Snapshot snapshot_;
  std::vector<Entry> entries_;
  int last_change_ = 0;
};

inline bool is_majority(ProcessSet some, ProcessSet members) {
  return 2 * (some & members).size() > members.size();
}

}  // namespace phi::zoo::kv
