// A cycle here is one of steps, not of states: a ballot or a term may grow in each turn. Whether it
// really goes on without progress is for the replay to say.

#include "phi/trace/fold.h"

#include <algorithm>
#include <optional>
#include <vector>

#include "phi/base/random.h"
#include "phi/sim/fair.h"
#include "phi/sim/progress.h"
#include "phi/trace/replay.h"

namespace phi::trace {
namespace {

constexpr std::size_t kLongestTurn = 2000;

// For each step of the fair suffix, a hash of what it does, without the numbers that grow.
class Pattern : public Observer {
 public:
  explicit Pattern(const Trace& trace) : trace_(trace) {}

  void before(const sim::Simulator& simulator, std::size_t index) override {
    if (!simulator.settled()) return;
    const sim::Step& step = trace_.steps[index];
    const sim::Step again = sim::by_position(simulator, step);
    std::uint64_t hash = static_cast<std::size_t>(step.kind) << 16 | step.process << 8 | step.peer;
    if (step.kind != sim::Step::Kind::kCoin) hash = base::mix(hash, again.number);
    if (step.names_message()) hash = base::mix(hash, simulator.message(step).kind());
    hashes.push_back(hash);
  }

  std::vector<std::uint64_t> hashes;

 private:
  const Trace& trace_;
};

// The trace up to the end of the first turn, if at least the later half of its suffix is periodic.
std::optional<Trace> first_turn(const Trace& trace) {
  sim::Simulator simulator(trace.setting);
  simulator.monitor().watch(0);
  Pattern pattern(trace);
  run_steps(trace, simulator, &pattern);
  simulator.conclude();
  const std::vector<std::uint64_t>& hashes = pattern.hashes;
  const std::size_t stem = trace.steps.size() - hashes.size();
  for (std::size_t period = 1; period <= std::min(kLongestTurn, hashes.size() / 3); ++period) {
    std::size_t begin = hashes.size() - period;
    while (begin > 0 && hashes[begin - 1] == hashes[begin - 1 + period]) --begin;
    if (begin > hashes.size() / 2 || hashes.size() - begin < 2 * period) continue;
    // A turn with timers is easiest to read from one of those, when nothing is in flight.
    const auto turn = std::span(trace.steps).subspan(stem + begin, period);
    const auto timer = std::ranges::find(turn, sim::Step::Kind::kTimer, &sim::Step::kind);
    if (timer != turn.end()) begin += static_cast<std::size_t>(timer - turn.begin());
    Trace folded{trace.setting, trace.steps, trace.sanitized};
    folded.steps.resize(stem + begin + period);
    folded.steps.insert(folded.steps.end() - static_cast<std::ptrdiff_t>(period),
                        sim::Step::repeat());
    return folded;
  }
  return std::nullopt;
}

// The first `kept` steps, and then steps in a fixed order, since a random one may show no cycle.
// Each process in turn takes the oldest message from each of its sources.
Trace with_regular_suffix(const Trace& trace, std::size_t kept) {
  Trace regular = trace;
  regular.steps.resize(kept);
  sim::Simulator simulator(trace.setting);
  simulator.monitor().watch(0);
  run_steps(regular, simulator);
  const std::size_t limit =
      regular.steps.size() + std::min(2 * trace.steps.size(), 10 * kLongestTurn);
  const auto goes_on = [&] {
    return !simulator.broken() && simulator.ending() != sim::Ending::kAtRest;
  };
  while (goes_on() && simulator.steps().size() < limit) {
    if (simulator.quiet()) {
      const sim::StepKind& timer = sim::step_kind(sim::Step::Kind::kTimer);
      const ProcessId p = timer.processes(simulator).front();
      simulator.apply(timer.nth(simulator, p, p, 0));
    }
    for (const ProcessId p : simulator.busy()) {
      for (const ProcessId from : sources(simulator, p)) {
        if (!goes_on() || !simulator.busy().contains(p) || !sources(simulator, p).contains(from))
          continue;
        simulator.apply(nth_progress(simulator, from, p, 0));
      }
    }
  }
  simulator.conclude();
  regular.steps = simulator.steps();
  return regular;
}

}  // namespace

Trace fold(const Trace& trace, std::string_view property) {
  const auto has = [&](sim::Step step) {
    return std::ranges::find(trace.steps, step) != trace.steps.end();
  };
  if (!trace.setting.rules.confirms_lack_of_progress || !has(sim::Step::settle()) ||
      has(sim::Step::repeat()))
    return trace;
  const Outcome before = replay(trace);
  const sim::Violation* wanted = before.find(property);
  if (wanted == nullptr || before.ending == sim::Ending::kAtRest ||
      before.ending == sim::Ending::kOpen)
    return trace;
  Trace best = trace;
  bool is_folded = false;
  const auto consider = [&](const Trace& unfolded) {
    const std::optional<Trace> folded = first_turn(unfolded);
    if (!folded || (is_folded && folded->steps.size() >= best.steps.size())) return;
    const Outcome after = replay(*folded);
    const sim::Violation* shown = after.find(property);
    if (shown == nullptr || shown->wording != wanted->wording || shown->site != wanted->site)
      return;
    best = *folded;
    is_folded = true;
  };
  consider(trace);
  // The harm may be done only within the random suffix, so ever more of that is kept.
  const auto stem = static_cast<std::size_t>(std::ranges::find(trace.steps, sim::Step::settle()) -
                                             trace.steps.begin());
  for (std::size_t more = 1; stem + more < best.steps.size(); more *= 2) {
    consider(with_regular_suffix(trace, stem + more));
  }
  return best;
}

}  // namespace phi::trace
