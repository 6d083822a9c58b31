#include "phi/check/field_watch.h"

#include <fmt/format.h>
#include <xxhash.h>

#include <algorithm>
#include <stdexcept>
#include <utility>

#include "phi/model/unlisted.h"

namespace phi::check {
namespace {

using MemberKind = model::UnlistedMember::Kind;

std::string rows_of_kind(std::string_view rows, MemberKind kind) {
  std::string found;
  model::for_each_row(rows, [&](const model::UnlistedMember& member, std::string_view row) {
    if (member.kind == kind) found += row;
  });
  return found;
}

}  // namespace

void FieldWatch::before(const model::Process& process) {
  rows_.clear();
  spec_.find_unlisted(process, rows_);
  place_ = process.effects().end();
}

void FieldWatch::after(const model::Process& process, ProcessId self, bool is_same_object) {
  std::string flaw;
  spec_.find_flaw(process, place_, flaw);
  if (!flaw.empty()) throw std::invalid_argument(fmt::format("{}: {}", spec_.name, flaw));
  std::string rows;
  spec_.find_unlisted(process, rows);
  for (const MemberKind kind : {MemberKind::kValue, MemberKind::kMemory}) {
    if (rows == rows_ || (kind == MemberKind::kMemory && !is_same_object)) break;
    const std::string earlier = rows_of_kind(rows_, kind);
    if (const std::string later = rows_of_kind(rows, kind); later != earlier)
      refuse(later, earlier);
  }
  compare_held(process, self, rows_of_kind(rows, MemberKind::kHeld));
}

void FieldWatch::compare_held(const model::Process& process, ProcessId self, std::string held) {
  if (held.empty()) return;
  std::string fields;
  process.encode_state(fields);
  const auto now = distinct_.try_emplace(std::move(held), distinct_.size()).first;
  const std::uint64_t hash = XXH3_64bits_withSeed(fields.data(), fields.size(), self);
  const std::size_t first = held_.try_emplace(hash, now->second).first->second;
  if (first == now->second) return;
  const auto is_first = [&](const auto& entry) { return entry.second == first; };
  refuse(now->first, std::ranges::find_if(distinct_, is_first)->first);
}

void FieldWatch::refuse(std::string_view rows, std::string_view other_rows) const {
  if (rows.size() < other_rows.size()) std::swap(rows, other_rows);
  const char* difference = &*std::ranges::mismatch(rows, other_rows).in1;
  model::UnlistedMember culprit;
  model::for_each_row(rows, [&](const model::UnlistedMember& member, std::string_view row) {
    if (row.data() <= difference) culprit = member;
  });
  throw std::invalid_argument(fmt::format(
      "{}: PHI_FIELDS is false: a handler changes {} of {}, which the list leaves out. Add it "
      "there or, if nothing depends on it, to PHI_IGNORED",
      spec_.name, culprit.name.empty() ? "a member" : culprit.name, culprit.owner));
}

}  // namespace phi::check
