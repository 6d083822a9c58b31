#include "phi/check/reduced/reduced_run.h"

#include <absl/container/flat_hash_set.h>

#include <algorithm>
#include <optional>
#include <stdexcept>

#include "phi/model/spec.h"

namespace phi::check {
namespace {

// The events of one process, grouped by the move of the run that they lead up to. The last group
// comes after all moves.
struct LocalPath {
  std::vector<std::vector<EventId>> events;
  // Of a process that crashes within its last event, or just after it.
  std::optional<LocalStates::Crash> crash = {};
};

// Searches breadth first through the steps of one process, from each of its moves to the next.
class LocalPathSearch {
 public:
  LocalPathSearch(const ReducedRun& run, ProcessId self, TransitionCache& cache,
                  LocalStates& local_states)
      : run_(run), self_(self), cache_(cache), local_states_(local_states) {
    vertices_.push_back({{cache.initial(self), 0}, 0, {}, 0});
  }

  LocalPath find() {
    std::vector<std::size_t> written(kMaxProcesses);
    for (; stage_ < run_.moves.size(); ++stage_) {
      const ReducedRun::Move& move = run_.moves[stage_];
      const Visible& log = cache_.log(move.log);
      if (move.process == self_) {
        advance([&](LocalState from, const LocalStates::Step& step, auto& crash) {
          return makes(from, step, move, crash);
        });
      }
      for (std::size_t& i = written[move.process]; i < log.messages.size(); ++i) {
        if (log.process->effects().recipients[i].contains(self_)) post(log.messages[i]);
      }
    }
    std::size_t last = front_;
    if (run_.throwing.contains(self_)) {
      advance(
          [](LocalState, const LocalStates::Step& step, auto&) { return step.transition.threw; });
      last = front_;
    } else if (run_.resting.contains(self_)) {
      close([](LocalState, const LocalStates::Step&, auto&) { return false; });
      while (last < vertices_.size() && !rests(vertices_[last].local_state)) ++last;
    }
    if (last == vertices_.size()) {
      throw std::invalid_argument("no real run matches one of the reduced search");
    }
    LocalPath path{{run_.moves.size() + 1, std::vector<EventId>()}, vertices_[last].crash};
    for (; last != 0; last = vertices_[last].parent) {
      std::vector<EventId>& events = path.events[vertices_[last].stage];
      events.insert(events.begin(), vertices_[last].event);
    }
    return path;
  }

 private:
  struct Vertex {
    LocalState local_state;
    std::size_t parent;
    EventId event;
    std::size_t stage;
    std::optional<LocalStates::Crash> crash = {};
  };

  bool makes(LocalState from, const LocalStates::Step& step, const ReducedRun::Move& move,
             std::optional<LocalStates::Crash>& crash) {
    if (!step.transition.visible) return false;
    if (!move.crashes) return cache_.log_of(step.transition.to) == move.log;
    local_states_.for_each_visible_crash(from, step, [&](Ref to, LocalStates::Crash each) {
      if (cache_.log_of(to) == move.log) crash = each;
    });
    return crash.has_value();
  }

  bool rests(LocalState local_state) {
    if (!run_.unheard.empty()) {
      const std::optional<ProcessSet> writers = local_states_.awaited(local_state);
      return writers && run_.unheard.includes(*writers);
    }
    return local_states_.steps(local_state, inbox_, steps_) == LocalStates::Status::kAtRest;
  }

  void post(std::uint32_t message) {
    for (std::size_t i = front_; i < vertices_.size(); ++i) {
      local_states_.post(message, inbox_, {&vertices_[i].local_state, 1});
    }
  }

  // Adds what silent steps lead to. Returns what the steps that are `wanted` lead to.
  template <class Wanted>
  std::vector<Vertex> close(Wanted wanted) {
    std::vector<Vertex> exits;
    absl::flat_hash_set<std::uint64_t> seen;
    absl::flat_hash_set<std::uint64_t> seen_exits;
    for (std::size_t i = front_; i < vertices_.size(); ++i)
      seen.insert(vertices_[i].local_state.key());
    for (std::size_t i = front_; i < vertices_.size(); ++i) {
      local_states_.steps(vertices_[i].local_state, inbox_, steps_);
      for (const LocalStates::Step& step : steps_) {
        Vertex vertex{step.to(), i, step.event, stage_};
        if (wanted(vertices_[i].local_state, step, vertex.crash)) {
          if (seen_exits.insert(vertex.local_state.key()).second) exits.push_back(vertex);
        } else if (!step.transition.visible && !step.transition.threw) {
          if (seen.insert(vertex.local_state.key()).second) vertices_.push_back(vertex);
        }
      }
    }
    return exits;
  }

  template <class Wanted>
  void advance(Wanted wanted) {
    const std::vector<Vertex> exits = close(wanted);
    front_ = vertices_.size();
    vertices_.insert(vertices_.end(), exits.begin(), exits.end());
  }

  const ReducedRun& run_;
  ProcessId self_;
  TransitionCache& cache_;
  LocalStates& local_states_;
  std::vector<Vertex> vertices_;
  // The vertices from this index on have the log that the process has at this stage.
  std::size_t front_ = 0;
  std::size_t stage_ = 0;
  std::vector<std::uint32_t> inbox_;
  std::vector<LocalStates::Step> steps_;
};

// Turns events, which name a message by its content, into steps, which name it by its number.
class StepWriter {
 public:
  StepWriter(std::size_t processes, const TransitionCache& cache)
      : cache_(cache), logs_(processes), arrived_(processes) {}

  void add_events(ProcessId p, const std::vector<EventId>& events) {
    for (const EventId event : events) {
      kind_of(event) == EventKind::kDeliver ? deliver(event, p)
                                            : steps.push_back(step_of(cache_.spec(), p, event));
    }
  }

  void add_move(const ReducedRun::Move& move, std::optional<LocalStates::Crash> crash) {
    const Visible& log = *(logs_[move.process] = &cache_.log(move.log));
    arrived_[move.process].resize(log.messages.size());
    if (!move.crashes || !crash) return;
    steps.push_back(sim::Step::crash(move.process, crash->point));
    if (crash->unshown == 0) return;
    steps.push_back({sim::Step::Kind::kUnshown, move.process, {}, crash->unshown});
  }

  // Delivers the messages that the node would never handle, or loses them, since a run is at rest
  // only when nothing is in flight.
  void flush(ProcessId to, ProcessSet unheard) {
    for (const ProcessId from : ProcessSet::all(logs_.size())) {
      for (std::uint32_t i = 0; i < arrived_[from].size(); ++i) {
        if (!is_for(from, i, to) || arrived_[from][i].contains(to)) continue;
        steps.push_back(sim::Step::deliver(from, i + 1, to));
        if (unheard.contains(from)) steps.back().kind = sim::Step::Kind::kLose;
      }
    }
  }

  std::vector<sim::Step> steps;

 private:
  bool is_for(ProcessId from, std::uint32_t index, ProcessId to) const {
    return logs_[from]->process->effects().recipients[index].contains(to);
  }

  // Delivers the first message with this content that is still in flight, or else a duplicate.
  void deliver(std::uint32_t message, ProcessId to) {
    const ProcessId from = cache_.writer(message);
    std::uint32_t chosen = 0;
    for (std::uint32_t i = 0; i < arrived_[from].size(); ++i) {
      if (logs_[from]->messages[i] != message || !is_for(from, i, to)) continue;
      chosen = i;
      if (!arrived_[from][i].contains(to)) break;
    }
    arrived_[from][chosen].insert(to);
    steps.push_back(sim::Step::deliver(from, chosen + 1, to));
  }

  const TransitionCache& cache_;
  std::vector<const Visible*> logs_;
  // For each message of each process.
  std::vector<std::vector<ProcessSet>> arrived_;
};

}  // namespace

std::vector<sim::Step> steps_of(const ReducedRun& run, const Setting& setting,
                                TransitionCache& cache, LocalStates& local_states) {
  const ProcessSet all = ProcessSet::all(setting.processes);
  std::vector<LocalPath> paths;
  for (const ProcessId p : all)
    paths.push_back(LocalPathSearch(run, p, cache, local_states).find());
  StepWriter writer(setting.processes, cache);
  for (std::size_t stage = 0; stage < run.moves.size(); ++stage) {
    const ReducedRun::Move& move = run.moves[stage];
    writer.add_events(move.process, paths[move.process].events[stage]);
    writer.add_move(move, paths[move.process].crash);
  }
  for (const ProcessId p : run.crashed) writer.steps.push_back(sim::Step::crash(p));
  for (const ProcessId p : all) writer.add_events(p, paths[p].events.back());
  for (const ProcessId p : run.resting) writer.flush(p, run.unheard);
  return writer.steps;
}

}  // namespace phi::check
