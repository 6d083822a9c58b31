#include "fuzz/search/turn_search.h"

#include <algorithm>
#include <optional>

namespace phi::fuzz {
namespace {

using swarm::Turn;

// A longer schedule is not kept. This many turns may take thousands of steps.
constexpr std::size_t kMostTurns = 96;

void copy_cut(const Turn& from, Turn& to) {
  to.starved = from.starved;
  to.last_sending = from.last_sending;
  to.slow_disk = from.slow_disk;
}

}  // namespace

bool TurnSearch::is_of_turns(const Schedule& schedule) {
  return !schedule.choices.empty() && std::ranges::all_of(schedule.choices, [](Choice choice) {
    return turn_of(choice).has_value();
  });
}

const Schedule& TurnSearch::propose(base::Random& random) {
  RareEvents<Choice>& events = events_[random.below(events_.size())];
  std::vector<Choice>& choices = proposal_.choices;
  parent_.clear();
  proposal_.seed = static_cast<std::uint32_t>(random.next());
  base::Random for_mix(proposal_.seed);
  if (!events.empty() && !random.one_in(12)) {
    const Path<Choice>& path = events.pick(random);
    parent_ = path.steps;
    proposal_.seed = static_cast<std::uint32_t>(path.config);
    // The mix that has led to something rare may well lead further.
    if (random.one_in(2)) for_mix = base::Random(proposal_.seed);
  }
  const swarm::TurnMix mix(simulator_.setting(), for_mix);
  choices = parent_;
  std::size_t more = 1 + random.below(12U);
  if (choices.empty()) {
    more = 4 + random.below(random.one_in(2) ? 8U : 20U);
  } else if (!random.one_in(4)) {
    for (unsigned count = 1 + random.below(2U); count > 0 && !choices.empty(); --count)
      change(mix, random);
  } else if (random.one_in(2)) {
    choices.resize(random.below(choices.size()));
    more += 4;
  } else if (!random.one_in(4)) {
    // A rare step does most harm if nobody else hears of it.
    Turn last = turn_of(choices.back()).value();
    copy_cut(mix.draw(nullptr, random), last);
    choices.back() = choice_of(last);
  }
  const std::size_t kept = choices.size();
  for (; more > 0; --more) insert(choices.size(), mix, random);
  // Those that have not heard of it are the likeliest to contradict it.
  if (kept > 0 && random.one_in(4)) {
    Turn next = turn_of(choices[kept]).value();
    next.quorum = Turn::Quorum::kIdle;
    next.target = Turn::Target::kProcess;
    choices[kept] = choice_of(next);
  }
  return proposal_;
}

void TurnSearch::insert(std::size_t at, const swarm::TurnMix& mix, base::Random& random) {
  std::vector<Choice>& choices = proposal_.choices;
  const std::optional<Turn> last = at == 0 ? std::nullopt : turn_of(choices[at - 1]);
  choices.insert(choices.begin() + static_cast<std::ptrdiff_t>(at),
                 choice_of(mix.draw(last ? &*last : nullptr, random)));
}

void TurnSearch::change(const swarm::TurnMix& mix, base::Random& random) {
  std::vector<Choice>& choices = proposal_.choices;
  std::size_t at = random.below(choices.size());
  if (random.one_in(2)) {
    insert(at, mix, random);
    while (random.one_in(2)) insert(++at, mix, random);
    return;
  }
  Turn turn = turn_of(choices[at]).value();
  const Turn other = mix.draw(nullptr, random);
  switch (random.below(4U)) {
    case 0:
      choices.erase(choices.begin() + static_cast<std::ptrdiff_t>(at));
      return;
    case 1:
      turn.seed = other.seed;
      turn.quorum = other.quorum;
      break;
    case 2:
      copy_cut(other, turn);
      break;
    default:
      turn = other;
  }
  choices[at] = choice_of(turn);
}

void TurnSearch::play(const Schedule& schedule) {
  played_.seed = schedule.seed;
  played_.choices.clear();
  ends_.clear();
  known_ = 0;
  const auto first_new = std::ranges::mismatch(schedule.choices, parent_).in1;
  player_.begin_run(schedule.seed);
  for (auto at = schedule.choices.begin(); at != schedule.choices.end(); ++at) {
    if (player_.play(turn_of(*at).value())) {
      played_.choices.push_back(*at);
      ends_.push_back(simulator_.steps().size());
    }
    if (at < first_new) known_ = simulator_.steps().size();
  }
}

bool TurnSearch::learn(std::span<const Transition> transitions, base::Random& random) {
  bool is_new = false;
  for (std::size_t aspect = 0; aspect < events_.size() && !simulator_.broken(); ++aspect) {
    const auto rarest = events_[aspect].visit(transitions, known_, aspect);
    if (!rarest) continue;
    const auto turns =
        static_cast<std::size_t>(std::ranges::lower_bound(ends_, rarest->steps) - ends_.begin()) +
        1;
    if (turns > std::min(ends_.size(), kMostTurns)) continue;
    is_new |= events_[aspect].keep(rarest->id, std::span(played_.choices).first(turns),
                                   played_.seed, random);
  }
  return is_new;
}

}  // namespace phi::fuzz
