#include "fuzz/engines/rapidcheck/generators.h"

#include <algorithm>
#include <ostream>
#include <vector>

#include "fuzz/swarm/episode.h"
#include "phi/base/random.h"
#include "phi/core/text.h"
#include "phi/model/spec.h"

namespace phi::fuzz {
namespace {

using fuzz::Choice;
using fuzz::Schedule;
using Action = Choice::Action;

constexpr std::size_t kChoicesPerLink = 12;

// Each action as often as it is to be drawn. A fault that is in every run hides the bugs that
// need its absence, so each is left out of half of them.
std::vector<Action> draw_mix(const Setting& setting, base::Random& random) {
  std::vector<Action> mix(16 + random.below(32U), Action::kProgress);
  const auto always = [&](Action action, unsigned most) {
    if (fuzz::is_available(setting, action)) mix.insert(mix.end(), 1 + random.below(most), action);
  };
  const auto maybe = [&](Action action, unsigned most) {
    if (fuzz::is_available(setting, action) && random.one_in(2)) always(action, most);
  };
  always(Action::kTimer, 10);
  always(Action::kRequest, 6);
  maybe(Action::kCrash, 2);
  maybe(Action::kDuplicate, 4);
  maybe(Action::kDrop, 4);
  maybe(Action::kRestart, 3);
  maybe(Action::kCut, 3);
  maybe(Action::kIsolate, 2);
  maybe(Action::kHeal, 3);
  maybe(Action::kFlush, 3);
  if (random.one_in(2)) maybe(Action::kEpisode, 8);
  for (const Action action : fuzz::further_actions(setting)) {
    fuzz::comes_from_outside(action) ? always(action, 3) : maybe(action, 3);
  }
  return mix;
}

Schedule draw_schedule(const Setting& setting, base::Random& random, std::size_t size) {
  const std::size_t links = setting.processes * setting.processes;
  const ProcessSet all = ProcessSet::all(setting.processes);
  const std::vector<Action> mix = draw_mix(setting, random);
  const unsigned in_order = random.below(3U) * 4;  // of 9 choices, those that take the oldest

  Schedule schedule;
  schedule.seed = static_cast<std::uint32_t>(random.next());
  if (size > 0 && !random.one_in(4)) {
    const std::size_t parts = 1 + random.below(2U);
    while (schedule.choices.size() < parts) {
      schedule.choices.push_back(
          fuzz::draw_episodes(swarm::draw_length(setting, random) / parts, random));
    }
    return schedule;
  }
  schedule.choices.resize(random.below(1 + kChoicesPerLink * links * size / rc::kNominalSize));
  // For a stretch, some processes talk among themselves, and so get ahead of the rest.
  ProcessSet talking = all;
  for (Choice& choice : schedule.choices) {
    if (random.one_in(links)) talking = random.subset(all) | random.subset(all);
    if (talking.empty()) talking = all;
    choice.action = mix[random.below(mix.size())];
    choice.process = static_cast<std::uint8_t>(random.member(talking));
    choice.peer = static_cast<std::uint8_t>(random.member(talking));
    // Of a crash or a restart, this byte says whether it falls within a step.
    if (choice.action == Action::kCrash || choice.action == Action::kRestart) {
      choice.peer = static_cast<std::uint8_t>(random.next());
    }
    const bool is_delivery = choice.action == Action::kProgress && choice.process != choice.peer;
    if (is_delivery && random.below(9U) < in_order) continue;
    choice.index = static_cast<std::uint8_t>(random.next());
  }
  return schedule;
}

// The same run with a choice for each step, so that single steps can be removed.
Schedule spelled_out(const Setting& setting, const Schedule& schedule) {
  sim::Simulator simulator(setting);
  fuzz::run(simulator, schedule);
  simulator.conclude();
  const std::vector<sim::Step> steps = simulator.steps();
  return {schedule.seed, fuzz::choices_for(simulator, steps)};
}

rc::Seq<Choice> simpler_choices(Choice choice) {
  std::vector<Choice> simpler;
  if (choice.action != Action::kProgress) {
    simpler.push_back({Action::kProgress, choice.process, choice.peer, choice.index});
  }
  // An index counts modulo a small number, so halving it would change what it picks.
  for (std::uint8_t index = 0; index < std::min<std::uint8_t>(choice.index, 4); ++index) {
    simpler.push_back({choice.action, choice.process, choice.peer, index});
  }
  return rc::seq::fromContainer(std::move(simpler));
}

}  // namespace

rc::Gen<Schedule> schedules(const Setting& setting) {
  return [setting](const rc::Random& source, int size) {
    // RapidCheck's own numbers are cryptographic: one for each choice would cost more than the run.
    base::Random random(rc::Random(source).next());
    const auto simpler = [setting](const Schedule& schedule) {
      if (std::ranges::count(schedule.choices, Action::kEpisodes, &Choice::action) == 0)
        return shrinks(schedule);
      return rc::seq::concat(rc::seq::just(spelled_out(setting, schedule)), shrinks(schedule));
    };
    return rc::shrinkable::shrinkRecur(
        draw_schedule(setting, random, static_cast<std::size_t>(std::max(size, 0))), simpler);
  };
}

rc::Seq<Schedule> shrinks(const Schedule& schedule) {
  auto choices = rc::seq::concat(rc::shrink::removeChunks(schedule.choices),
                                 rc::shrink::eachElement(schedule.choices, &simpler_choices));
  auto simpler = rc::seq::map(std::move(choices), [seed = schedule.seed](auto&& fewer) {
    return Schedule{seed, std::forward<decltype(fewer)>(fewer)};
  });
  if (schedule.seed == 0) return simpler;
  return rc::seq::concat(std::move(simpler), rc::seq::just(Schedule{0, schedule.choices}));
}

}  // namespace phi::fuzz

void phi::fuzz::showValue(const Schedule& schedule, std::ostream& out) {
  out << "seed " << schedule.seed;
  for (const Choice& choice : schedule.choices) {
    out << "; " << to_text(choice.action) << ' ' << +choice.process << ' ' << +choice.peer << ' '
        << +choice.index;
  }
}
