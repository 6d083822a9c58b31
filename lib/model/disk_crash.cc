// The part of SimulatedDisk that carries a plan out, and tells what it does.

#include <algorithm>
#include <array>
#include <utility>

#include "phi/base/random.h"
#include "phi/base/words.h"
#include "phi/model/simulated_disk.h"

namespace phi::model {

using Fate = Writeback::Fate;
using Form = Writeback::Form;

void SimulatedDisk::plan(Writeback step) {
  step.is_detail() ? details_.push_back(step.bits) : void(writeback_ = step.bits);
}

std::vector<std::uint32_t> SimulatedDisk::prefixes() const {
  std::vector<std::uint32_t> ends;
  std::size_t end = 0;
  for (const Change& change : changes_) {
    end += change.kind == Change::Kind::kWrite ? change.bytes.size() : 1;
    ends.push_back(static_cast<std::uint32_t>(end));
  }
  return ends;
}

std::vector<SimulatedDisk::Arrival> SimulatedDisk::arrivals_of_prefix() const {
  const std::vector<std::uint32_t> ends = prefixes();
  std::uint32_t kept = writeback().amount();
  if (writeback().form() == Form::kCache && !ends.empty()) {
    kept = ends.back() - std::min(kept, ends.back());
  }
  std::vector<Arrival> result;
  std::uint32_t begin = 0;
  for (const std::uint32_t end : ends) {
    const Fate fate = end <= kept ? Fate::kKeep : begin < kept ? Fate::kCut : Fate::kLose;
    result.push_back({fate, fate == Fate::kCut ? kept - begin : 0});
    begin = end;
  }
  return result;
}

void SimulatedDisk::add_detail(Writeback detail, std::vector<Arrival>& arrivals) const {
  if (detail.form() == Form::kGarbage || detail.newer() >= changes_.size()) return;
  const std::size_t index = changes_.size() - 1 - detail.newer();
  if (detail.form() == Form::kChange) {
    arrivals[index] = {detail.own_fate(), detail.own_first_part()};
    return;
  }
  if (arrivals[index].fate == Fate::kLose) arrivals[index].fate = Fate::kKeep;
  const Extent extent = extent_of(changes_[index]);
  const std::size_t begin = extent.start_of_piece(detail.first_piece());
  const std::size_t end = extent.start_of_piece(detail.last_piece() + 1);
  if (begin < end) arrivals[index].holes.emplace_back(begin, end);
}

std::vector<SimulatedDisk::Arrival> SimulatedDisk::arrivals() const {
  const Writeback all = writeback();
  if (all.form() == Form::kCache) return arrivals_of_prefix();
  std::vector<Arrival> result;
  if (all.form() == Form::kPrefix) result = arrivals_of_prefix();
  for (std::size_t i = result.size(); i < changes_.size(); ++i) {
    const std::size_t half = changes_[i].bytes.size() / 2;
    result.push_back({all.fate(changes_.size() - 1 - i), all.first_part().value_or(half)});
  }
  for (const std::uint32_t detail : details_) add_detail({detail}, result);
  bool directory_is_whole = true;
  for (std::size_t i = 0; i < changes_.size(); ++i) {
    const Change& change = changes_[i];
    Arrival& arrival = result[i];
    // Only a write can arrive in part.
    if (change.kind != Change::Kind::kWrite && arrival.fate != Fate::kLose)
      arrival.fate = Fate::kKeep;
    arrival.first_part = arrival.fate == Fate::kKeep
                             ? change.bytes.size()
                             : std::min(arrival.first_part, change.bytes.size() - 1);
    if (!change.of_directory() || !is_ordered_) continue;
    directory_is_whole = directory_is_whole && arrival.fate == Fate::kKeep;
    if (!directory_is_whole) arrival.fate = Fate::kLose;
  }
  return result;
}

std::optional<std::uint32_t> SimulatedDisk::garbage_seed() const {
  for (const std::uint32_t bits : details_) {
    if (Writeback{bits}.form() == Form::kGarbage) return Writeback{bits}.amount();
  }
  return std::nullopt;
}

// A gap that no write was to fill still reads as zeros.
void SimulatedDisk::grow_stored(Inode inode, std::size_t size) {
  std::string& stored = contents_[inode].stored;
  const std::size_t old_size = stored.size();
  if (size <= old_size) return;
  stored.resize(size);
  const std::optional<std::uint32_t> seed = garbage_seed();
  if (!seed) return;
  for (const Change& change : changes_) {
    if (change.kind != Change::Kind::kWrite || change.inode != inode) continue;
    const std::size_t end = std::min(size, change.offset + change.bytes.size());
    for (std::size_t at = std::max(old_size, change.offset); at < end; ++at) {
      stored[at] = static_cast<char>(1 + base::mix(*seed, at) % 255);
    }
  }
}

void SimulatedDisk::store_in_part(const Change& write, const Arrival& arrival) {
  const std::size_t length = arrival.fate == Fate::kCut ? arrival.first_part : write.bytes.size();
  grow_stored(write.inode, write.offset + length);
  std::string& stored = contents_[write.inode].stored;
  std::string arrived = write.bytes.substr(0, arrival.first_part);
  for (const auto& [begin, end] : arrival.holes) {
    for (std::size_t i = begin; i < std::min(end, arrived.size()); ++i) {
      arrived[i] = stored[write.offset + i];
    }
  }
  stored.replace(write.offset, arrived.size(), arrived);
}

void SimulatedDisk::lose_power(const std::vector<Arrival>& arrivals) {
  for (std::size_t i = 0; i < changes_.size(); ++i) {
    const Change& change = changes_[i];
    if (arrivals[i].fate == Fate::kLose) continue;
    change.kind == Change::Kind::kWrite
        ? store_in_part(change, arrivals[i])
        : apply(change, stored_directory_, contents_[change.inode].stored);
  }
  changes_.clear();
}

void SimulatedDisk::lose_process(const std::vector<Arrival>& arrivals) {
  for (std::size_t i = changes_.size(); i-- > 0;) {
    if (arrivals[i].fate == Fate::kLose) changes_.pop_back();
    if (arrivals[i].fate == Fate::kCut) changes_[i].bytes.resize(arrivals[i].first_part);
  }
  if (is_ordered_) store([](const Change& /*change*/) { return true; });
}

// Numbers the files anew, so that the checker meets equal disks again.
void SimulatedDisk::forget_nameless_files() {
  std::vector<Contents> survivors;
  for (auto& [name, inode] : stored_directory_) {
    survivors.push_back(contents_[inode]);
    inode = static_cast<Inode>(survivors.size() - 1);
  }
  contents_ = std::move(survivors);
}

void SimulatedDisk::crash() {
  writeback().form() == Form::kCache ? lose_process(arrivals()) : lose_power(arrivals());
  if (changes_.empty()) forget_nameless_files();
  directory_ = stored_directory_;
  for (Contents& contents : contents_) contents.cached = contents.stored;
  for (const Change& change : changes_) apply(change, directory_, contents_[change.inode].cached);
  syncs_.clear();
  writeback_ = 0;
  details_.clear();
}

std::string SimulatedDisk::arrival_text(const Change& change, const Arrival& arrival) {
  const std::array what = {
      base::concat("the ", change.bytes.size(), " bytes at ", change.offset, " in ", change.name),
      base::concat("the truncation of ", change.name, " to ", change.offset, " bytes"),
      "the creation of " + change.name,
      base::concat("the renaming of ", change.name, " to ", change.bytes),
      "the removal of " + change.name};
  std::string text = arrival.fate == Fate::kLose ? "loses " : "keeps ";
  if (arrival.fate >= Fate::kCut) text += base::concat("only ", arrival.first_part, " of ");
  text += what[static_cast<std::size_t>(change.kind)];
  if (arrival.fate == Fate::kTear) text += ", but the full length";
  for (const auto& [begin, end] : arrival.holes) {
    text += base::concat(", without the ", end - begin, " at ", change.offset + begin);
  }
  return text;
}

std::string SimulatedDisk::crash_text() const {
  const std::vector<Arrival> of_change = arrivals();
  std::vector<std::string> parts;
  for (std::size_t i = 0; i < changes_.size(); ++i) {
    parts.push_back(arrival_text(changes_[i], of_change[i]));
  }
  const std::string text = base::join(parts, ", and ");
  if (writeback().form() == Form::kCache) {
    return "a page cache that " + text + (is_ordered_ ? "" : ", and none of that is synced");
  }
  return "a disk that " + text + (garbage_seed() ? ", with garbage for what is missing" : "");
}

}  // namespace phi::model
