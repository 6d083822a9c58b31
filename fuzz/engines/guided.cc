// Swarm runs, guided by abstract states and transitions. Paths to them are kept. Later runs replay
// a prefix of such a path, the rarer its end the more often, and go on differently from there.
// Where the setting suits turns, a search among those gets half of the steps.

#include <algorithm>
#include <array>
#include <optional>
#include <span>
#include <vector>

#include "fuzz/engines/archive.h"
#include "fuzz/search/corpus_folder.h"
#include "fuzz/search/engine.h"
#include "fuzz/search/feedback.h"
#include "fuzz/search/rare_events.h"
#include "fuzz/search/turn_search.h"
#include "fuzz/swarm/episode.h"
#include "phi/base/random.h"
#include "phi/sim/enabled.h"
#include "phi/sim/fair.h"

namespace phi::fuzz {
namespace {

class Guide {
 public:
  explicit Guide(Session& session)
      : session_(session),
        simulator_(session.simulator()),
        random_(session.job().seed),
        episodes_(simulator_),
        feedback_(simulator_),
        corpus_(session.job().corpus, simulator_.setting()),
        events_(has_timers() ? Transition::kAspects : 0) {
    if (swarm::suits_turns(simulator_.setting())) turns_.emplace(simulator_);
  }

  void go() {
    corpus_.for_each([&](const Schedule& schedule) {
      if (!session_.begin_run()) return false;
      if (turns_ && TurnSearch::is_of_turns(schedule)) {
        run_turns(*turns_, schedule);
      } else {
        feedback_.note_features(true);
        run(simulator_, schedule);
        session_.end_run();
        learn(0);
      }
      return true;
    });
    // How many more steps the turns have had than the episodes.
    std::ptrdiff_t lead = 0;
    while (session_.begin_run()) {
      if (turns_ && lead < 0) {
        const Schedule& schedule = turns_->propose(random_);
        if (run_turns(*turns_, schedule) && may_save()) corpus_.save(schedule);
        lead += 1 + std::ssize(simulator_.steps());
      } else {
        const auto path = run_episodes();
        if (!path.empty() && may_save()) corpus_.save(path);
        lead -= 1 + std::ssize(simulator_.steps());
      }
    }
  }

 private:
  bool may_save() { return saved_++ < session_.job().max_saved; }

  // True if the run has come to something new.
  bool run_turns(TurnSearch& turns, const Schedule& schedule) {
    feedback_.note_features(false);
    turns.play(schedule);
    // A fair suffix is as long as all the turns, and shows little that more of them would not.
    if (random_.one_in(3)) sim::settle(simulator_, random_);
    session_.end_run();
    return turns.learn(feedback_.transitions(), random_);
  }

  // Returns the path to its last new state.
  std::span<const sim::Step> run_episodes() {
    config_ = random_.next();
    // Only the states between the prefix and the fair suffix are counted.
    feedback_.note_features(false);
    const std::size_t known = replay_prefix();
    feedback_.note_features(true);
    base::Random for_config(config_);
    const std::size_t length = swarm::draw_length(simulator_.setting(), random_);
    auto config = swarm::SwarmConfig::draw_with_stragglers(simulator_.setting(), for_config);
    // What the prefix has left in flight may be what makes it rare, so it mostly stays there.
    if (known > 0 && has_timers() && !random_.one_in(4)) config.old_messages_flow = 0;
    episodes_.play(config, random_, known == 0 ? length : length / (has_timers() ? 3 : 2));
    feedback_.note_features(false);
    sim::settle(simulator_, random_);
    session_.end_run();
    return learn(known);
  }

  bool has_timers() const { return simulator_.traits().has_timers; }

  // Returns how many steps it took. A quarter of the runs begin afresh, or with timers a fifth.
  std::size_t replay_prefix() {
    if (!has_timers()) {
      const std::array<Archive*, 4> lots = {nullptr, &global_, &local_, &local_};
      return replay_to_state(lots[random_.below(lots.size())]);
    }
    const std::array<Archive*, 4> lots = {nullptr, nullptr, &global_, &local_};
    const std::size_t lot = random_.below(lots.size() + events_.size());
    return lot < lots.size() ? replay_to_state(lots[lot])
                             : replay_to_transition(events_[lot - lots.size()]);
  }

  // The step that matters most often comes well before a rare state.
  std::size_t replay_to_state(Archive* archive) {
    if (archive == nullptr || archive->empty()) return 0;
    const std::span<const sim::Step> path = adopt(archive->pick(random_));
    return replay(path, random_.one_in(4) ? path.size() : random_.below(path.size() + 1));
  }

  std::size_t replay_to_transition(RareEvents<sim::Step>& events) {
    if (events.empty()) return 0;
    const std::span<const sim::Step> path = adopt(events.pick(random_));
    const std::size_t count = random_.below(8U) < 3 ? path.size() : random_.below(path.size() + 1);
    const bool can_fail = count > 0 && path[count - 1].is_event() &&
                          (count == path.size() || !path[count].is_crash_in_step());
    if (!can_fail || random_.below(8U) >= 3) return replay(path, count);
    replay(path, count - 1);
    take_and_fail(path[count - 1]);
    return count;
  }

  // The mix of faults that has led to something rare may well lead further. Without timers the mix
  // is little more than a pattern of delays, and there a new one does better.
  std::span<const sim::Step> adopt(const Path<sim::Step>& path) {
    if (!random_.one_in(4) && has_timers()) config_ = path.config;
    return path.steps;
  }

  // A crash within a step stays with that step. Only a node that is not deterministic can make a
  // step impossible.
  std::size_t replay(std::span<const sim::Step> path, std::size_t count) {
    for (std::size_t i = 0; i < count || (i < path.size() && path[i].is_crash_in_step()); ++i) {
      sim::retake(simulator_, path, i);
    }
    return count;
  }

  // A rare step does most harm if nobody else hears of it. So its process now crashes or restarts,
  // as far as the budgets allow.
  void take_and_fail(const sim::Step& step) {
    if (!sim::allows(simulator_, step)) return;
    const ProcessId p = step.process;
    const unsigned lot = random_.below(4U);
    if (lot == 0 && sim::restartable_within(simulator_).contains(p)) {
      const std::uint32_t effects = random_.one_in(2) ? 1 : 1 + random_.below(3U);
      sim::schedule_within(simulator_, sim::Step::restart(p),
                           {effects, model::CrashPoint::Of::kEffects});
    }
    sim::take(simulator_, step);
    const sim::Step fault = lot == 1 ? sim::Step::restart(p) : sim::Step::crash(p);
    const sim::StepKind& kind = sim::step_kind(fault.kind);
    if (lot > 0 && kind.occurs_in(simulator_.setting()) && kind.processes(simulator_).contains(p) &&
        sim::allows(simulator_, fault)) {
      sim::take(simulator_, fault);
    }
  }

  // Counts the states after the first `known` steps. Returns the path to the last new one.
  std::span<const sim::Step> learn(std::size_t known) {
    if (simulator_.broken()) return {};
    const auto local = learn_states(known, local_, &Feature::local);
    const auto global = learn_states(known, global_, &Feature::global);
    learn_transitions(known);
    session_.note_states(local_.states() + global_.states());
    return local.size() > global.size() ? local : global;
  }

  std::span<const sim::Step> learn_states(std::size_t known, Archive& archive,
                                          std::uint64_t Feature::* state) {
    const Feature* newest = nullptr;
    for (const Feature& feature : feedback_.features()) {
      if (feature.steps > simulator_.steps_before_settling().size()) break;
      if (feature.steps > known && archive.visit(feature.*state)) newest = &feature;
    }
    if (newest == nullptr) return {};
    const auto path = path_to(newest->steps);
    archive.keep(newest->*state, path, config_, random_);
    return path;
  }

  // In each aspect, keeps the path to the run's rarest transition.
  void learn_transitions(std::size_t known) {
    for (std::size_t aspect = 0; aspect < events_.size(); ++aspect) {
      if (const auto rarest = events_[aspect].visit(feedback_.transitions(), known, aspect))
        events_[aspect].keep(rarest->id, path_to(rarest->steps), config_, random_);
    }
  }

  // So many steps of this run, and the crash within the last of them.
  std::span<const sim::Step> path_to(std::size_t length) const {
    const std::span<const sim::Step> steps = simulator_.steps_before_settling();
    while (length < steps.size() && steps[length].is_crash_in_step()) ++length;
    return steps.first(length);
  }

  Session& session_;
  sim::Simulator& simulator_;
  base::Random random_;
  swarm::Episodes episodes_;
  Feedback feedback_;
  CorpusFolder corpus_;
  std::uint64_t saved_ = 0;
  // The seed of this run's SwarmConfig.
  std::uint64_t config_ = 0;
  // Apart, since global states far outnumber local ones in a large group.
  Archive local_;
  Archive global_;
  // One for each aspect of a transition. Without timers, episodes gain nothing by them.
  std::vector<RareEvents<sim::Step>> events_;
  std::optional<TurnSearch> turns_;
};

[[maybe_unused]] const bool kGuided = register_engine(
    {"guided", "runs that vary the paths to the rarest states and steps seen so far",
     [](Session& session) { Guide(session).go(); }, true});

}  // namespace
}  // namespace phi::fuzz
