#include "phi/check/monotonic/antichains.h"

#include <algorithm>
#include <new>

namespace phi::check {
namespace {

constexpr std::uint16_t kEnd = kMaxFactsAtAPlace;

}  // namespace

Antichains::Summary Antichains::pack(const SetState& state, Writer& writer) const {
  writer.key_.assign(state.locals.begin(), state.locals.end());
  writer.key_.resize(key_words_, state.clients);
  std::uint64_t signature = 0;
  writer.packed_.assign(state.facts.size() + processes_ + 1, kEnd);
  for (std::size_t i = 0; i < state.facts.size(); ++i) {
    const Fact fact = state.facts[i];
    signature |= std::uint64_t{1} << (fact * 0x9E3779B1U >> 26);
    const std::size_t ends_before = std::min<std::size_t>(place_of(fact), processes_);
    writer.packed_[i + ends_before] = static_cast<std::uint16_t>(fact);
  }
  return {signature, kNone, state.restarts, state.requests};
}

bool Antichains::may_subsume(const Summary& greater, const Summary& lesser) const {
  return (lesser.signature & ~greater.signature) == 0 && greater.restarts <= lesser.restarts &&
         (opaque_requests_ ? greater.requests <= lesser.requests
                           : greater.requests == lesser.requests);
}

// kEnd is above every fact, so it stops each scan.
bool Antichains::includes(const std::uint16_t* greater, const std::uint16_t* lesser) const {
  for (std::size_t ends = 0; ends <= processes_; ++lesser, ++greater) {
    while (*greater < *lesser) ++greater;
    if (*greater != *lesser) return false;
    ends += *lesser == kEnd ? 1 : 0;
  }
  return true;
}

bool Antichains::covers(const Chain& chain, const Summary& summary, const Writer& writer) const {
  // The newest are the likeliest.
  return std::any_of(chain.rbegin(), chain.rend(), [&](const Summary& other) {
    return may_subsume(other, summary) && includes(facts(other.id), writer.packed_.data());
  });
}

bool Antichains::covers(const SetState& state, Writer& writer) {
  const Summary summary = pack(state, writer);
  Shard& shard = shard_of(writer);
  const std::scoped_lock lock(shard.mutex);
  const auto chain = shard.chains.find(absl::MakeConstSpan(writer.key_));
  return chain != shard.chains.end() && covers(chain->second, summary, writer);
}

std::optional<Antichains::Id> Antichains::insert(const SetState& state, Id parent, Writer& writer) {
  Summary summary = pack(state, writer);
  Shard& shard = shard_of(writer);
  const std::scoped_lock lock(shard.mutex);
  auto chain = shard.chains.find(absl::MakeConstSpan(writer.key_));
  if (chain != shard.chains.end() && covers(chain->second, summary, writer)) return std::nullopt;
  summary.id = store(state, parent, writer);
  if (chain == shard.chains.end()) {
    chain = shard.chains.try_emplace({key(summary.id), key_words_}).first;
  }
  const auto gives_way = [&](const Summary& other) {
    if (!may_subsume(summary, other) || !includes(writer.packed_.data(), facts(other.id)))
      return false;
    record(other.id).subsumed.store(true, std::memory_order_relaxed);
    return true;
  };
  Chain& members = chain->second;
  members.erase(std::remove_if(members.begin(), members.end(), gives_way), members.end());
  members.push_back(summary);
  return summary.id;
}

Antichains::Id Antichains::store(const SetState& state, Id parent, Writer& writer) {
  const std::size_t bytes = sizeof(Record) + key_words_ * sizeof(std::uint32_t) +
                            writer.packed_.size() * sizeof(std::uint16_t);
  const auto units = static_cast<Id>((bytes + sizeof(Unit) - 1) / sizeof(Unit));
  if (writer.end_ - writer.next_ < units) {
    const std::scoped_lock lock(blocks_mutex_);
    if (units > kBlockUnits || blocks_.size() == kNone / kBlockUnits) throw std::bad_alloc();
    writer.next_ = blocks_.add(Slots<Unit>(kBlockUnits)) * kBlockUnits;
    writer.end_ = writer.next_ + kBlockUnits;
  }
  const Id id = writer.next_;
  writer.next_ += units;
  new (&record(id)) Record{parent, state.restarts, state.requests, false};
  std::ranges::copy(writer.key_, key(id));
  std::ranges::copy(writer.packed_, facts(id));
  return id;
}

void Antichains::read(Id id, SetState& state) const {
  state.locals.assign(key(id), key(id) + processes_);
  state.clients = key_words_ > processes_ ? key(id)[processes_] : 0;
  state.restarts = record(id).restarts;
  state.requests = record(id).requests;
  state.facts.clear();
  const std::uint16_t* at = facts(id);
  for (std::size_t place = 0; place <= processes_; ++place, ++at) {
    const Fact first = first_at(place < processes_ ? place : kOutputs);
    for (; *at != kEnd; ++at) state.facts.push_back(first + *at);
  }
}

}  // namespace phi::check
