#include "phi/check/monotonic/antichains.h"

#include <algorithm>
#include <bit>
#include <new>

namespace phi::check {

Antichains::Antichains(std::size_t processes, const model::Traits& traits)
    : key_words_(processes + (traits.takes_calls ? 1 : 0)),
      record_words_(kKey + key_words_ + processes + 1),
      opaque_requests_(traits.opaque_requests),
      parts_(processes + 1) {
  for (Shard& shard : shards_) shard.chains = decltype(shard.chains)(0, {this}, {this});
}

Antichains::Summary Antichains::split(const SetState& state, Writer& writer) const {
  writer.key_.assign(state.locals.begin(), state.locals.end());
  writer.key_.resize(key_words_, state.clients);
  writer.parts_.resize(parts_.size());
  std::uint64_t signature = 0;
  auto at = state.facts.begin();
  for (std::size_t place = 0; place < parts_.size(); ++place) {
    const auto first = at;
    const Fact end = place < state.locals.size() ? first_at(place + 1) : ~Fact{0};
    for (; at != state.facts.end() && *at < end; ++at)
      signature |= std::uint64_t{1} << (*at * 0x9E3779B1U >> 26);
    writer.parts_[place] = {first, at};
  }
  return {signature, kNone, state.spent};
}

bool Antichains::may_subsume(const Summary& greater, const Summary& lesser) const {
  return (lesser.signature & ~greater.signature) == 0 && greater.spent.is_at_most(lesser.spent) &&
         (opaque_requests_ || greater.spent.requests == lesser.spent.requests);
}

bool Antichains::covers(const Chain& chain, const Summary& summary, const Writer& writer) const {
  // The newest are the likeliest.
  return std::any_of(chain.members.rbegin(), chain.members.rend(), [&](const Summary& other) {
    if (!may_subsume(other, summary)) return false;
    for (std::size_t place = 0; place < parts_.size(); ++place) {
      if (!std::ranges::includes(part(other.id, place), writer.parts_[place])) return false;
    }
    return true;
  });
}

bool Antichains::covers(const SetState& state, Writer& writer) {
  const Summary summary = split(state, writer);
  Shard& shard = shard_of(writer);
  const std::scoped_lock lock(shard.mutex);
  const auto chain = shard.chains.find(Words(writer.key_));
  return chain != shard.chains.end() && covers(*chain, summary, writer);
}

std::optional<Antichains::Id> Antichains::insert(const SetState& state, Id parent, Writer& writer) {
  Summary summary = split(state, writer);
  Shard& shard = shard_of(writer);
  const std::scoped_lock lock(shard.mutex);
  const auto chain = shard.chains.find(Words(writer.key_));
  if (chain != shard.chains.end() && covers(*chain, summary, writer)) return std::nullopt;
  summary.id = store(state, parent, writer);
  if (chain == shard.chains.end()) {
    shard.chains.insert(Chain{{summary}});
    return summary.id;
  }
  const auto gives_way = [&](const Summary& other) {
    if (!may_subsume(summary, other)) return false;
    for (std::size_t place = 0; place < parts_.size(); ++place) {
      if (!std::ranges::includes(writer.parts_[place], part(other.id, place))) return false;
    }
    done(other.id).store(true, std::memory_order_relaxed);
    return true;
  };
  auto& members = chain->members;
  members.erase(std::remove_if(members.begin(), members.end(), gives_way), members.end());
  members.push_back(summary);
  return summary.id;
}

Antichains::Id Antichains::store(const SetState& state, Id parent, Writer& writer) {
  if (writer.next_ == writer.end_) {
    const std::scoped_lock lock(blocks_mutex_);
    if (blocks_.size() == kNone / kRecordsInABlock) throw std::bad_alloc();
    writer.next_ =
        kRecordsInABlock * blocks_.add({Slots<std::uint32_t>(kRecordsInABlock * record_words_),
                                        std::vector<std::atomic<bool>>(kRecordsInABlock)});
    writer.end_ = writer.next_ + kRecordsInABlock;
  }
  std::uint32_t* words = record(writer.next_);
  words[kParent] = parent;
  words[kSpent] = std::bit_cast<std::uint32_t>(state.spent);
  words = std::ranges::copy(writer.key_, words + kKey).out;
  for (std::size_t place = 0; place < parts_.size(); ++place) {
    // A move leaves most parts as they were, and this spares the lock of the pool.
    const bool is_parents =
        parent != kNone && std::ranges::equal(part(parent, place), writer.parts_[place]);
    words[place] = is_parents ? record(parent)[kKey + key_words_ + place]
                              : parts_[place].intern(writer.parts_[place]);
  }
  return writer.next_++;
}

void Antichains::read(Id id, SetState& state) const {
  const std::size_t processes = parts_.size() - 1;
  state.locals.assign(key(id).data(), key(id).data() + processes);
  state.clients = key_words_ > processes ? key(id)[processes] : 0;
  state.spent = std::bit_cast<Spent>(record(id)[kSpent]);
  state.facts.clear();
  for (std::size_t place = 0; place < parts_.size(); ++place) {
    const Words facts = part(id, place);
    state.facts.insert(state.facts.end(), facts.begin(), facts.end());
  }
}

}  // namespace phi::check
