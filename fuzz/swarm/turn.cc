#include "fuzz/swarm/turn.h"

#include <algorithm>
#include <numeric>

#include "phi/model/spec.h"

namespace phi::swarm {

bool suits_turns(const Setting& setting) {
  const Budgets& budgets = setting.budgets;
  return !setting.synchronous && (setting.spec->traits.has_timers || budgets.calls > 0 ||
                                  budgets.requests > 0 || budgets.restarts > 0);
}

TurnMix::TurnMix(const Setting& setting, base::Random& random)
    : processes_(setting.processes),
      starve_(one_of(random, {60, 140, 220})),
      end_early_(one_of(random, {0, 48, 112})),
      slow_disk_(setting.spec->traits.has_disk ? one_of(random, {0, 32, 96}) : 0),
      new_quorum_(one_of(random, {32, 96, 192})),
      idle_quorum_(one_of(random, {0, 48, 128})),
      scatter_(one_of(random, {0, 32, 128})),
      reach_all_(one_of(random, {0, 0, 32})),
      same_target_(one_of(random, {0, 32, 96})),
      repeat_(one_of(random, {0, 0, 120})),
      restart_next_(setting.budgets.restarts > 0 ? one_of(random, {0, 32, 96}) : 0),
      recall_next_(one_of(random, {0, 48, 144})) {
  const model::Spec& spec = *setting.spec;
  const Budgets& budgets = setting.budgets;
  const auto weigh = [&]<std::size_t N>(Turn::Cause cause, bool can, const unsigned(&values)[N]) {
    weights_[static_cast<std::size_t>(cause)] = can ? one_of(random, values) : 0;
  };
  using enum Turn::Cause;
  weigh(kTimer, spec.traits.has_timers, {1, 4, 8, 16});
  weigh(kRequest, budgets.requests > 0, {0, 4, 8});
  weigh(kStimulus, budgets.calls > 0 || budgets.spares > 0 || spec.uses_clock(), {4, 8, 16});
  weigh(kRestart, budgets.restarts > 0, {0, 2, 4, 6});
  weigh(kRestartWithin, budgets.restarts > 0, {0, 0, 2});
  weigh(kRelease, true, {2, 6, 12});
  weigh(kRecall, true, {0, 1, 2});
  weigh(kSync, slow_disk_ > 0, {2});
  weigh(kFault, spec.traits.has_disk || spec.uses_clock(), {0, 0, 2});
}

Turn TurnMix::draw(const Turn* last, base::Random& random) const {
  const auto seed = static_cast<std::uint8_t>(random.next());
  if (last != nullptr && happens(repeat_, random)) {
    Turn again = *last;
    if (random.one_in(2)) again.seed = seed;
    return again;
  }
  Turn turn{.process = ProcessId(random.below(processes_)), .seed = seed};
  std::size_t cause = 0;
  for (unsigned lot = random.below(std::reduce(weights_.begin(), weights_.end()));
       lot >= weights_[cause]; ++cause) {
    lot -= weights_[cause];
  }
  turn.cause = static_cast<Turn::Cause>(cause);
  // Mostly only a leader takes a request, and a leader is known by its multicasts.
  if (happens(same_target_, random) || (turn.cause == Turn::Cause::kRequest && random.one_in(2))) {
    turn.target = random.one_in(3) ? Turn::Target::kLastSender : Turn::Target::kLastMulticaster;
  }
  turn.quorum = happens(reach_all_, random)     ? Turn::Quorum::kAll
                : happens(idle_quorum_, random) ? Turn::Quorum::kIdle
                : happens(scatter_, random)     ? Turn::Quorum::kScattered
                : happens(new_quorum_, random)  ? Turn::Quorum::kNew
                                                : Turn::Quorum::kSame;
  if (happens(starve_, random)) {
    turn.starved = one_of(random, {1, 1, 2, 2, 2, Turn::kMostStarved});
  } else if (happens(end_early_, random)) {
    const auto most = std::min(static_cast<unsigned>(processes_) + 2, Turn::kMostSendings);
    turn.last_sending = 1 + random.below(random.one_in(2) ? 2 : most);
  }
  turn.slow_disk = happens(slow_disk_, random);
  if (last != nullptr && last->starved + last->last_sending > 0) follow_cut(*last, turn, random);
  return turn;
}

// A process that waits for answers can go wrong in two ways: it forgets that it has asked, or it
// takes old answers for new ones.
void TurnMix::follow_cut(const Turn& last, Turn& turn, base::Random& random) const {
  if (last.cause != Turn::Cause::kRestart && happens(restart_next_, random)) {
    turn.cause = Turn::Cause::kRestart;
    turn.target = last.last_sending > 0 || random.one_in(2) ? Turn::Target::kLastSender
                                                            : Turn::Target::kLastMulticaster;
  } else if (last.cause != Turn::Cause::kRecall && happens(recall_next_, random)) {
    turn.cause = Turn::Cause::kRecall;
    turn.target = Turn::Target::kLastMulticaster;
  }
}

}  // namespace phi::swarm
