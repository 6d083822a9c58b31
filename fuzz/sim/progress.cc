#include "phi/sim/progress.h"

#include <algorithm>
#include <optional>
#include <vector>

#include "phi/base/random.h"
#include "phi/sim/fair.h"

namespace phi::sim {
namespace {

// How many times its patience a run gets.
constexpr std::uint64_t kPatiences = 64;
// A run with coins gets at least these steps, and these flips for each side of its widest coin.
constexpr std::size_t kStepsWithCoins = 1 << 18;
constexpr std::uint64_t kFlipsASide = 30;

// Supplies the steps of a cycle, turn after turn.
class Cycle {
 public:
  void add(const Step& step) { turn_.push_back(step); }

  // Nothing once a step is impossible, or a turn has starved a message or a process.
  std::optional<Step> next(const Simulator& simulator, base::Random& random) {
    if (turn_.empty()) return std::nullopt;
    if (at_ == 0 && !is_fair(simulator)) return give_up();
    Step step = turn_[at_];
    at_ = (at_ + 1) % turn_.size();
    if (step.kind == Step::Kind::kDeliver) {
      if (step.number >= simulator.network().pending(step.peer, step.process)) return give_up();
      step.number = simulator.network().nth_pending(step.peer, step.process, step.number);
    }
    if (!simulator.active().contains(step.process) || !allows(simulator, step)) return give_up();
    if (step.kind != Step::Kind::kCoin) return step;
    return draw_at(simulator, step_kind(step.kind), step.process, random);
  }

 private:
  std::nullopt_t give_up() {
    turn_.clear();
    return std::nullopt;
  }

  // A turn is fair if it takes a step from each source that has one to offer, and of each link the
  // oldest message, as of each disk the oldest sync. The preconditions of timers see to it that
  // those are fair.
  bool is_fair(const Simulator& simulator) const {
    for (const ProcessId p : simulator.busy()) {
      for (const ProcessId from : sources(simulator, p)) {
        for (const Step::Kind kind : progress_kinds(simulator, from, p)) {
          const auto serves = [&](const Step& step) {
            return step.kind == kind && step.process == p &&
                   (!step.has_peer() || step.peer == from) &&
                   (kind == Step::Kind::kCoin || step.number == 0);
          };
          if (std::ranges::none_of(turn_, serves)) return false;
        }
      }
    }
    return true;
  }

  std::vector<Step> turn_;
  std::size_t at_ = 0;
};

}  // namespace

Step by_position(const Simulator& simulator, Step step) {
  if (step.kind != Step::Kind::kDeliver) return step;
  const Network& network = simulator.network();
  std::uint32_t older = 0;
  const std::uint32_t pending = network.pending(step.peer, step.process);
  while (older < pending && network.nth_pending(step.peer, step.process, older) != step.number) {
    ++older;
  }
  step.number = older < pending ? older : Step::kNow;
  return step;
}

Wait run_on(const Simulator& run, model::PropertyMask lacking) {
  Simulator longer(run.setting());
  longer.monitor().watch(lacking);
  longer.trust_patience(true);
  Cycle cycle;
  std::uint64_t flips = 0;
  std::uint64_t widest_coin = 0;
  const auto count_coin = [&](const Step& step) {
    if (step.kind != Step::Kind::kCoin || !longer.settled()) return;
    ++flips;
    widest_coin =
        std::max<std::uint64_t>(widest_coin, longer.process(step.process).effects().coin_sides);
  };
  longer.retrace(run, [&](const Step& step) {
    count_coin(step);
    const bool passes_time = step.kind == Step::Kind::kTimer || step.kind == Step::Kind::kWait;
    if (longer.repeats() && (!passes_time || longer.quiet())) cycle.add(by_position(longer, step));
  });
  if (!longer.settled()) return {};

  const std::size_t first = longer.steps().size();
  const std::size_t limit = settling_limit(longer.processes());
  const auto passing_time = [&] {
    const bool is_due = longer.time_is_due() && !longer.quiet() &&
                        std::min(longer.steps_waited(), longer.steps().size() - first) >= limit;
    return is_due ? longer.passing_time() : std::nullopt;
  };
  std::size_t time_passed_at = 0;
  const auto time_passes = [&] {
    return time_passed_at > 0 && longer.steps().size() - time_passed_at < limit;
  };
  // A node may wait for its clock with no timer set.
  const auto patience = [&] {
    return std::max(longer.patience(),
                    static_cast<std::uint64_t>(run.setting().spec->longest_wait));
  };
  const auto has_waited = [&] {
    if (flips < kFlipsASide * widest_coin) return false;
    if (flips > 0 && longer.steps().size() - first < kStepsWithCoins) return false;
    const std::uint64_t rounds =
        kPatiences * std::max<std::uint64_t>(longer.patience(), Budgets().patience);
    if (longer.quiet()) return longer.rounds_waited() > rounds;
    return longer.steps_waited() >= 4 * limit &&
           (!time_passes() || longer.rounds_passed() > std::max(rounds, 2 * patience()));
  };
  base::Random random(0);
  while (!longer.broken() && longer.monitor().awaits_progress() &&
         longer.ending() != Ending::kAtRest && !has_waited()) {
    if (longer.steps().size() - first >= kMaxFairSteps &&
        (longer.quiet() || longer.steps_waited() >= limit)) {
      // The protocol's timers may be too slow, or its coin too wide, for this wait to mean
      // anything.
      const bool too_slow = longer.quiet()
                                ? longer.rounds_waited() <= 2 * longer.patience()
                                : time_passes() && longer.rounds_passed() <= 2 * patience();
      if (too_slow || flips < kFlipsASide * widest_coin) return {};
      break;
    }
    std::optional<Step> step = passing_time();
    if (step) time_passed_at = longer.steps().size();
    if (!step) step = cycle.next(longer, random);
    if (!step) {
      step = longer.quiet() ? draw_fair_step(longer, random) : draw_progress(longer, random.next());
    }
    count_coin(*step);
    longer.apply(*step);
  }
  // An exception far beyond the end of the run says nothing of its progress.
  if (longer.broken()) return {};
  const bool by_rounds = longer.quiet() && !longer.timing().empty();
  Wait wait{by_rounds ? Ending::kOutOfRounds : Ending::kOutOfSteps, 0,
            by_rounds ? longer.rounds_waited() - 1
                      : longer.steps().size() - longer.steps_before_settling().size()};
  wait.lacking = longer.conclude() & lacking;
  return wait;
}

}  // namespace phi::sim
