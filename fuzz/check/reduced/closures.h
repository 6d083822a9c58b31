// A closure is the set of local states that a process may be in, as far as anyone else can tell.
// Its members have the same log, and it contains whatever silent steps lead to from them. Closures
// are interned, and what a new message or a move makes of one is computed once.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "phi/check/reduced/local_states.h"
#include "phi/check/stop_token.h"
#include "phi/check/storage/symmetry.h"
#include "phi/check/storage/tables.h"
#include "phi/check/storage/transition_cache.h"

namespace phi::check {

// Any thread may call any function.
class Closures {
 public:
  // The steps of a closure that others can see. The closures that they lead to are those of its
  // representative, so the caller has to permute them.
  struct Moves {
    // Some member is at rest, has a step that throws, or has one that writes past the bound.
    bool rests = false;
    bool throws = false;
    bool exceeds_bound = false;
    // The closures after a whole step, and those after a crash within a step.
    Words alive;
    Words crashed_in_step;
    // Where a crash loses messages: for the members that wait only for messages, their writers.
    Words awaited;
  };

  Closures(TransitionCache& cache, LocalStates& local_states, Symmetry& symmetry,
           bool loses_messages, const StopToken& stop);

  Ref initial(ProcessId p);
  // The closure once the message has been sent to its process.
  Ref post(Ref closure, std::uint32_t message);
  Moves moves(Ref closure);

  bool crashed_in_step(Ref closure) const { return words(closure)[kLife] == kCrashed; }
  std::uint32_t log_of(Ref closure) const {
    return cache_.renamed_log(words(closure)[kLog], symmetry_.permutation(closure));
  }
  std::uint32_t stabiliser(Ref closure) const { return words(closure)[kStabiliser]; }
  Ref renamed(Ref closure, Permutation permutation) const {
    if (permutation == 0) return closure;
    return symmetry_.ref(symmetry_.representative(closure), stabiliser(closure),
                         symmetry_.after(permutation, symmetry_.permutation(closure)));
  }

 private:
  // A stored closure is these words, then its inbox, then two words for each member.
  enum Header : std::uint8_t { kStabiliser, kLog, kLife, kInboxSize, kHeaderWords };
  enum Life : std::uint8_t { kAlive, kHalted, kCrashed };

  // A closure that is being built.
  struct Draft {
    std::uint32_t log = 0;
    std::uint32_t life = kAlive;
    std::vector<std::uint32_t> inbox;
    std::vector<LocalState> local_states;
  };

  Words words(Ref closure) const { return pool_[symmetry_.representative(closure)]; }
  void load(Ref closure, Draft& draft) const;
  void close(Draft& draft, std::optional<std::uint32_t> new_message = {});
  Ref intern(const Draft& draft);
  void write(const Draft& draft, Permutation permutation, bool with_members,
             std::vector<std::uint32_t>& out);
  std::uint32_t compute_moves(Ref closure);

  TransitionCache& cache_;
  LocalStates& local_states_;
  Symmetry& symmetry_;
  bool loses_messages_;
  const StopToken& stop_;
  Pool pool_;
  Pool move_lists_;
  Memo posts_;
  Memo moves_;
};

}  // namespace phi::check
