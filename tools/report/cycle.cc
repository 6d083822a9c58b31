#include "tools/report/cycle.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>
#include <span>
#include <utility>
#include <vector>

#include "fuzz/util/hash.h"

namespace phi::report {
namespace {

using Kind = sim::Step::Kind;

// A timer and all that follows from it, or a single step of a run without timers. The fair suffix
// draws the order of rounds, and of the steps within one, so a cycle is compared without order.
struct Round {
  std::size_t steps = 0;
  std::uint64_t hash = 0;
  // The same without the numbers in texts, since terms and ballots often grow in each round.
  std::uint64_t shape = 0;

  // The names of messages are left out.
  void add(const trace::ToldStep& event) {
    const sim::Step& step = event.step;
    std::string form =
        fmt::format("{} {} {} {} {}", static_cast<int>(step.kind), std::size_t{step.process},
                    std::size_t{step.peer}, step.names_message() ? 0 : step.number,
                    static_cast<int>(event.note));
    std::string texts = fmt::format("\n{}\n{}\n{}", event.message, event.detail, event.state);
    for (const trace::ToldStep::Effect& effect : event.effects) {
      form += fmt::format(" {}", effect.recipients.bits());
      texts += "\n" + effect.text;
    }
    for (const trace::ToldStep::Answer& answer : event.answers) texts += "\n" + answer.text;
    ++steps;
    hash += util::hash_bytes(form + texts);
    std::erase_if(texts, [](char c) { return c >= '0' && c <= '9'; });
    shape += util::hash_bytes(form + texts);
  }
};

// The last comes first.
std::vector<Round> rounds_of(std::span<const trace::ToldStep> events) {
  const auto is_timer = [](const trace::ToldStep& event) {
    return event.step.kind == Kind::kTimer;
  };
  const bool timed = std::ranges::any_of(events, is_timer);
  std::vector<Round> rounds;
  Round round;
  for (std::size_t i = events.size(); i-- > 0;) {
    round.add(events[i]);
    if (!timed || is_timer(events[i])) rounds.push_back(std::exchange(round, {}));
  }
  return rounds;
}

// The step after the marker, or past the last if there is none.
std::size_t after_marker(const Run& run, Kind marker) {
  const auto found = std::ranges::find(run.trace.steps, marker, &sim::Step::kind);
  return static_cast<std::size_t>(found - run.trace.steps.begin()) + 1;
}

}  // namespace

Cycle find_cycle(const Run& run) {
  if (std::ranges::none_of(run.findings, &ViolationView::liveness)) return {};
  const std::size_t end = run.events.size();
  if (const std::size_t turn = after_marker(run, Kind::kRepeat); turn < end) return {end - turn};
  std::size_t begin = std::min(after_marker(run, Kind::kSettle), end);
  // The step of each violation is to be drawn.
  for (const ViolationView& finding : run.findings) {
    if (finding.step + 1 < end) begin = std::max(begin, finding.step + 1);
  }

  // Going backwards, each round of a new shape ends the repeats and makes the cycle longer.
  Cycle best;
  Cycle cycle;
  std::set<std::uint64_t> shapes;
  std::set<std::uint64_t> hashes;
  for (const Round& round : rounds_of(std::span(run.events).subspan(begin))) {
    if (shapes.insert(round.shape).second) {
      cycle = {cycle.length + cycle.repeats + round.steps};
      hashes.insert(round.hash);
      continue;
    }
    cycle.repeats += round.steps;
    cycle.exact &= hashes.contains(round.hash);
    if (cycle.repeats >= 2 * cycle.length && cycle.repeats > best.repeats) best = cycle;
  }
  return best;
}

}  // namespace phi::report
