// The visited states of the monotonic search.
//
// One state subsumes another if it has the same local states and clients, all of its facts, and as
// much of each budget left. For each such key only those are kept that no other subsumes.
#pragma once

#include <absl/container/flat_hash_map.h>
#include <absl/container/inlined_vector.h>
#include <absl/types/span.h>

#include <array>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <mutex>
#include <optional>
#include <vector>

#include "phi/check/monotonic/local_graph.h"
#include "phi/check/storage/tables.h"

namespace phi::check {

struct SetState {
  absl::InlinedVector<Local, 8> locals;
  ClientStates::Id clients = 0;
  std::uint16_t restarts = 0;
  std::uint16_t requests = 0;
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
    std::vector<std::uint16_t> packed_;
    // What is left of its block.
    Id next_ = 0;
    Id end_ = 0;
  };

  // Without opaque requests, the number of the next request may matter, and so must be equal.
  Antichains(std::size_t processes, const model::Traits& traits)
      : processes_(processes),
        key_words_(processes + (traits.takes_calls ? 1 : 0)),
        opaque_requests_(traits.opaque_requests) {}

  // Stores the state, unless it is subsumed.
  std::optional<Id> insert(const SetState& state, Id parent, Writer& writer);
  bool covers(const SetState& state, Writer& writer);
  bool is_subsumed(Id id) const { return record(id).subsumed.load(std::memory_order_relaxed); }
  void read(Id id, SetState& state) const;
  Id parent(Id id) const { return record(id).parent; }

 private:
  // The key follows it, and then the packed facts: for each process and for the outputs,
  // 16 bits for each fact there, and then kEnd.
  struct Record {
    Id parent;
    std::uint16_t restarts;
    std::uint16_t requests;
    std::atomic<bool> subsumed;
  };
  // All that most comparisons need, so that they do not wait for the record.
  struct Summary {
    // A bit for each fact, by its hash.
    std::uint64_t signature;
    Id id;
    std::uint16_t restarts;
    std::uint16_t requests;
  };
  using Chain = absl::InlinedVector<Summary, 1>;
  struct alignas(64) Shard {
    std::mutex mutex;
    absl::flat_hash_map<absl::Span<const std::uint32_t>, Chain> chains;
  };
  // An Id counts these, and so reaches 32 GB.
  struct alignas(8) Unit {
    std::byte bytes[8];
  };
  static constexpr Id kBlockUnits = 1 << 18;

  Record& record(Id id) const {
    return reinterpret_cast<Record&>(
        const_cast<Unit&>(blocks_[id / kBlockUnits][id % kBlockUnits]));
  }
  std::uint32_t* key(Id id) const { return reinterpret_cast<std::uint32_t*>(&record(id) + 1); }
  std::uint16_t* facts(Id id) const {
    return reinterpret_cast<std::uint16_t*>(key(id) + key_words_);
  }
  Shard& shard_of(const Writer& writer) {
    return shards_[hash_words(writer.key_) % shards_.size()];
  }
  Summary pack(const SetState& state, Writer& writer) const;
  bool may_subsume(const Summary& greater, const Summary& lesser) const;
  bool includes(const std::uint16_t* greater, const std::uint16_t* lesser) const;
  bool covers(const Chain& chain, const Summary& summary, const Writer& writer) const;
  Id store(const SetState& state, Id parent, Writer& writer);

  std::size_t processes_;
  std::size_t key_words_;
  bool opaque_requests_;
  std::array<Shard, 256> shards_;
  std::mutex blocks_mutex_;
  StableVector<Slots<Unit>> blocks_;
};

}  // namespace phi::check
