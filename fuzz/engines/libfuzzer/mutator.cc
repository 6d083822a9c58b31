#include "fuzz/engines/libfuzzer/mutator.h"

#include <algorithm>
#include <array>
#include <vector>

#include "fuzz/swarm/episode.h"

namespace phi::fuzz {
namespace {

using Action = Choice::Action;

class Mutator {
 public:
  Mutator(Schedule& schedule, const Setting& setting, base::Random& random)
      : schedule_(schedule),
        setting_(setting),
        choices_(schedule.choices),
        processes_(setting.processes),
        further_(further_actions(setting)),
        random_(random) {}

  void go(std::size_t steps) {
    static constexpr std::array kMutations = {
        &Mutator::insert, &Mutator::insert, &Mutator::change,      &Mutator::remove,
        &Mutator::move,   &Mutator::starve, &Mutator::shift_crash, &Mutator::reseed,
        &Mutator::regrow, &Mutator::regrow};
    if (choices_.empty() || !random_.one_in(8)) return branch(steps);
    (this->*kMutations[random_.below(kMutations.size())])();
  }

 private:
  using Position = std::vector<Choice>::iterator;

  Position between(Position first, Position last) {
    return first + random_.below(last - first + 1);
  }
  Position anywhere() { return between(choices_.begin(), choices_.end()); }
  Position some_choice() { return between(choices_.begin(), choices_.end() - 1); }
  Position stretch_from(Position first) {
    return first + 1 + random_.below(std::min<std::ptrdiff_t>(choices_.end() - first, 8));
  }

  Choice draw(Action action) {
    const auto byte = [&] { return static_cast<std::uint8_t>(random_.next()); };
    return {action, byte(), byte(), byte()};
  }
  Choice draw() {
    if (random_.one_in(2)) return draw(Action::kProgress);
    const std::size_t lot = random_.below(Choice::kActions + further_.size());
    return draw(lot < Choice::kActions ? static_cast<Action>(lot)
                                       : further_[lot - Choice::kActions]);
  }

  void insert() {
    for (int count = 1 + random_.below(4); count > 0; --count) choices_.insert(anywhere(), draw());
  }
  void change() {
    Choice& choice = *some_choice();
    choice = choice.action == Action::kEpisodes ? draw_episodes(most_steps({&choice, 1}), random_)
                                                : draw(choice.action);
  }
  void remove() {
    const auto first = some_choice();
    choices_.erase(first, stretch_from(first));
  }
  void move() {
    const auto first = some_choice();
    const auto last = stretch_from(first);
    if (random_.one_in(2)) {
      std::rotate(first, last, between(last, choices_.end()));
    } else {
      std::rotate(between(choices_.begin(), first), first, last);
    }
  }
  // For a stretch of the run, one process does nothing; what it did there comes after.
  void starve() {
    const std::size_t victim = random_.below(processes_);
    const auto first = some_choice();
    const auto last = between(first, choices_.end());
    const auto starved = [&](const Choice& choice) {
      return choice.process % processes_ == victim;
    };
    std::vector<Choice> later;
    std::copy_if(first, last, std::back_inserter(later), starved);
    std::ranges::copy(later, std::remove_if(first, last, starved));
  }
  void shift_crash() {
    Choice crash = draw(Action::kCrash);
    const auto found = std::ranges::find(choices_, Action::kCrash, &Choice::action);
    if (found != choices_.end()) {
      crash.process = found->process;
      choices_.erase(found);
    }
    choices_.insert(anywhere(), crash);
  }
  void reseed() { schedule_.seed = static_cast<std::uint32_t>(random_.next()); }
  void regrow() {
    if (random_.one_in(2)) choices_.erase(anywhere(), choices_.end());
    for (int count = 1 + random_.below(6); count > 0; --count) {
      choices_.push_back(draw(Action::kEpisode));
    }
  }
  // Keeps a beginning of the run, or none, and goes on in new episodes.
  void branch(std::size_t steps) {
    if (choices_.empty() || random_.one_in(4)) {
      reseed();
      choices_ = {draw_episodes(swarm::draw_length(setting_, random_), random_)};
      return;
    }
    // libFuzzer favours long runs, for their higher counts, so they would grow without this.
    steps = std::min({steps, most_steps(choices_), 2 * swarm::draw_length(setting_, random_)});
    keep_steps(choices_, random_.one_in(4) ? steps : random_.below(steps + 1));
    Choice next = draw_episodes(swarm::draw_length(setting_, random_) / 2, random_);
    // The mix of faults that has led to something new may well lead further.
    if (!choices_.empty() && choices_.back().action == Action::kEpisodes && !random_.one_in(4)) {
      next.process = choices_.back().process;
    }
    choices_.push_back(next);
  }

  Schedule& schedule_;
  const Setting& setting_;
  std::vector<Choice>& choices_;
  std::size_t processes_;
  std::vector<Action> further_;
  base::Random& random_;
};

}  // namespace

void mutate(Schedule& schedule, const Setting& setting, base::Random& random, std::size_t steps) {
  Mutator(schedule, setting, random).go(steps);
}

void splice(Schedule& schedule, const Schedule& other, base::Random& random) {
  schedule.choices.resize(random.below(schedule.choices.size() + 1));
  const auto skipped = static_cast<std::ptrdiff_t>(random.below(other.choices.size() + 1));
  schedule.choices.insert(schedule.choices.end(), other.choices.begin() + skipped,
                          other.choices.end());
}

}  // namespace phi::fuzz
