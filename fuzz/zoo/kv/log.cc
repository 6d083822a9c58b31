#include "fuzz/zoo/kv/log.h"

#include <fmt/format.h>

#include <algorithm>

namespace phi::zoo::kv {

std::string Entry::describe() const {
  if (const auto* write = std::get_if<Write>(&command)) {
    return fmt::format("w{}@{}", write->call.number, term);
  }
  const auto* members = std::get_if<ProcessSet>(&command);
  return fmt::format("{}@{}", members == nullptr ? "noop" : to_text(*members), term);
}

int Log::term_at(int index) const {
  if (index == base()) return snapshot_.term;
  return index > base() && index <= last() ? (*this)[index].term : 0;
}

int Log::change_up_to(int index) const {
  if (index >= last_change_) return last_change_;
  while (index > base() && !std::holds_alternative<ProcessSet>((*this)[index].command)) --index;
  return index;
}

void Log::append(Entry entry) {
  if (std::holds_alternative<ProcessSet>(entry.command)) last_change_ = last() + 1;
  entries_.push_back(std::move(entry));
}

void Log::keep_up_to(int index) {
  last_change_ = change_up_to(index);
  entries_.resize(count_up_to(index));
}

ProcessSet Log::members_at(int index) const {
  const int change = change_up_to(index);
  return change > base() ? std::get<ProcessSet>((*this)[change].command) : snapshot_.members;
}

void Log::compact(int index, const Store& store) {
  Snapshot snapshot{index, term_at(index), members_at(index), store};
  entries_.erase(entries_.begin(), entries_.begin() + (index - base()));
  snapshot_ = std::move(snapshot);
  last_change_ = std::max(last_change_, index);
}

std::string Log::describe() const {
  if (base() == 0) return to_text(entries_);
  return fmt::format("snapshot({}@{})+{}", base(), snapshot_.term, to_text(entries_));
}

}  // namespace phi::zoo::kv
