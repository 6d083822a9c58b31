// The visited states of the monotonic search.
//
// One state subsumes another if it has the same local states and clients, all of its facts, and as
// much of each budget left. For each such key only those are kept that no other subsumes.
#pragma once

#include <absl/container/flat_hash_set.h>
#include <absl/container/inlined_vector.h>

#include <array>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <mutex>
#include <optional>
#include <vector>

#include "phi/check/monotonic/move.h"
#include "phi/check/storage/tables.h"

namespace phi::check {

// Of each budget. One that is unlimited is not counted, but for the requests.
struct Spent {
  std::uint8_t restarts = 0;
  std::uint8_t disk_errors = 0;
  std::uint16_t requests = 0;

  bool operator==(const Spent&) const = default;
  bool is_at_most(Spent other) const {
    return restarts <= other.restarts && disk_errors <= other.disk_errors &&
           requests <= other.requests;
  }
};

struct SetState {
  absl::InlinedVector<Local, 8> locals;
  ClientStates::Id clients = 0;
  Spent spent;
  // Sorted.
  std::vector<Fact> facts;

  bool operator==(const SetState&) const = default;
};

// Any thread may call any function, each with a Writer of its own.
class Antichains {
 public:
  // The place of a stored state, which stays there even when it is subsumed.
  using Id = std::uint32_t;
  static constexpr Id kNone = ~Id{0};

  class Writer {
    friend Antichains;
    std::vector<std::uint32_t> key_;
    // The facts at each process, and then the outputs.
    std::vector<Words> parts_;
    // What is left of its block.
    Id next_ = 0;
    Id end_ = 0;
  };

  // Without opaque requests, the number of the next request may matter, and so must be equal.
  Antichains(std::size_t processes, const model::Traits& traits);

  // Stores the state, unless it is subsumed.
  std::optional<Id> insert(const SetState& state, Id parent, Writer& writer);
  bool covers(const SetState& state, Writer& writer);
  // True if the caller is to expand the state: nobody has, and it is not subsumed.
  bool claim(Id id) { return !done(id).exchange(true, std::memory_order_relaxed); }
  void read(Id id, SetState& state) const;
  Id parent(Id id) const { return record(id)[kParent]; }

 private:
  // The words of a record. After the key comes the number of each part, in `parts_`. Far fewer
  // inboxes occur than states.
  enum Word : std::uint8_t { kParent, kSpent, kKey };
  // All that most comparisons need, so that they do not wait for the record.
  struct Summary {
    // A bit for each fact, by its hash.
    std::uint64_t signature;
    Id id;
    Spent spent;
  };
  // It is never empty, and its key is in the record of any member.
  struct Chain {
    mutable absl::InlinedVector<Summary, 1> members;
  };
  // The hash and the equality of chains and keys.
  struct ByKey {
    using is_transparent = void;
    const Antichains* owner = nullptr;

    static Words key(Words words) { return words; }
    Words key(const Chain& chain) const { return owner->key(chain.members[0].id); }
    std::size_t operator()(const auto& one) const { return hash_words(key(one)); }
    bool operator()(const auto& one, const auto& other) const {
      return std::ranges::equal(key(one), key(other));
    }
  };
  struct alignas(64) Shard {
    std::mutex mutex;
    absl::flat_hash_set<Chain, ByKey, ByKey> chains;
  };
  static constexpr Id kRecordsInABlock = 1 << 16;
  struct Block {
    Slots<std::uint32_t> words;
    std::vector<std::atomic<bool>> done;
  };

  std::uint32_t* record(Id id) const {
    const Block& block = blocks_[id / kRecordsInABlock];
    return const_cast<std::uint32_t*>(&block.words[id % kRecordsInABlock * record_words_]);
  }
  std::atomic<bool>& done(Id id) const {
    return const_cast<Block&>(blocks_[id / kRecordsInABlock]).done[id % kRecordsInABlock];
  }
  Words key(Id id) const { return {record(id) + kKey, key_words_}; }
  Words part(Id id, std::size_t place) const {
    return parts_[place][record(id)[kKey + key_words_ + place]];
  }
  // The tables use the other bits of the hash.
  Shard& shard_of(const Writer& writer) { return shards_[hash_words(writer.key_) >> 56]; }
  Summary split(const SetState& state, Writer& writer) const;
  bool may_subsume(const Summary& greater, const Summary& lesser) const;
  bool covers(const Chain& chain, const Summary& summary, const Writer& writer) const;
  Id store(const SetState& state, Id parent, Writer& writer);

  std::size_t key_words_;
  std::size_t record_words_;
  bool opaque_requests_;
  std::vector<Pool> parts_;
  std::array<Shard, 256> shards_;
  std::mutex blocks_mutex_;
  StableVector<Block> blocks_;
};

}  // namespace phi::check
