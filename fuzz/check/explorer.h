// The explorer visits every state that can be reached in a Space, on several threads.
//
// The visited states are split by their hashes into one shard for each thread. The threads work in
// supersteps of two phases, with a barrier after each. First every thread expands a batch of its
// waiting states, and puts each successor in an outbox for the thread that owns it. Then every
// thread inserts what the others have left for it, and queues the states that are new. So no shard
// needs a lock, and lookups come in batches that can be prefetched. Each state is stored with its
// parent, which gives the path to a violation.
//
// The order is breadth first, which keeps those paths short. A large search also dives now and
// then: for a few supersteps it takes the newest states, so that it sees the ends of some runs even
// if a limit stops it.
#pragma once

#include <chrono>
#include <cstdint>
#include <map>
#include <set>
#include <vector>

#include "phi/check/check.h"
#include "phi/check/space.h"
#include "phi/check/stop_token.h"

namespace phi::check {

using Path = std::vector<State>;

struct Exploration {
  Limit limit = Limit::kNone;
  std::uint64_t states = 0;
  std::uint64_t transitions = 0;
  // For each property that was violated or reached, by its index, the path to that state.
  std::map<std::size_t, Path> found;
  model::PropertyMask threw = 0;
  unsigned bounds_hit = 0;
  // The paths to a sample of the states in which a bound forbade a step.
  std::vector<Path> pruned;
  std::set<std::vector<std::uint32_t>> outcomes;
};

struct SearchConfig {
  const model::Spec* spec = nullptr;
  // The defaults for threads and memory are filled in.
  Options options;
  model::PropertyMask properties = 0;
  std::chrono::steady_clock::time_point start;
  // If false, the search is strictly breadth first.
  bool dives = true;
};

// Throws what the space throws.
Exploration explore(Space& space, const SearchConfig& config, StopToken& stop);

}  // namespace phi::check
