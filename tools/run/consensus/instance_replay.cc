#include "tools/run/consensus/instance_replay.h"

#include <algorithm>
#include <stdexcept>

#include "phi/core/text.h"
#include "phi/sim/enabled.h"
#include "tools/run/tally.h"

namespace phi::run {

using sim::Step;

InstanceReplay::InstanceReplay(const Setting& setting, const Scenario& scenario,
                               const Journal& journal)
    : scenario_(scenario),
      journal_(journal),
      simulator_(setting),
      scripts_(setting.processes),
      places_(setting.processes) {
  simulator_.monitor().watch(judged_properties(*setting.spec));
}

bool InstanceReplay::follow(std::uint64_t instance) {
  for (const ProcessId p : scenario_.all()) {
    if (!write_script(instance, p)) return false;
  }
  simulator_.reset();
  for (const ProcessId p : scenario_.crashed(instance)) {
    end_at_death(p, journal_.entry(instance, p).decided != 0);
  }
  interleave();
  if (simulator_.ending() != sim::Ending::kAtRest) {
    throw std::runtime_error("the real processes were at rest, but the simulator is not");
  }
  for (const ProcessId p : scenario_.all()) compare_decision(instance, p);
  return true;
}

// Logs are read in order, so the k-th message read from a writer is its k-th.
bool InstanceReplay::write_script(std::uint64_t instance, ProcessId p) {
  JournalEntry& entry = journal_.entry(instance, p);
  if (entry.moves > journal_.moves(entry).size()) return false;
  Script& script = scripts_[p];
  script.assign(1, Step::start(p, scenario_.input(instance, p)));
  std::ranges::fill(places_, 0);
  for (const std::uint16_t move : journal_.moves(entry).first(entry.moves)) {
    script.push_back(move >= JournalEntry::kCoin
                         ? Step::coin(p, std::uint32_t{move} - JournalEntry::kCoin)
                         : Step::deliver(ProcessId(move), ++places_[move], p));
  }
  return true;
}

std::uint32_t InstanceReplay::last_message_read(ProcessId writer) const {
  std::uint32_t last = 0;
  for (const Script& script : scripts_) {
    for (const Step& step : script) {
      if (step.names_message() && step.peer == writer) last = std::max(last, step.number);
    }
  }
  return last;
}

// Nobody can tell how far a killed process got, short of a decision, past its last write that was
// read. So it dies there.
void InstanceReplay::end_at_death(ProcessId p, bool decided) {
  if (decided) {
    scripts_[p].push_back(Step::crash(p));
  } else if (const std::uint32_t writes = last_message_read(p); writes == 0) {
    scripts_[p] = {Step::crash(p)};
  } else {
    simulator_.schedule_crash(p, writes);
  }
}

void InstanceReplay::interleave() {
  std::ranges::fill(places_, 0);
  // Most steps are deliveries, of which that is all there is to ask.
  const auto allows = [&](const Step& step) {
    return step.kind == Step::Kind::kDeliver ? step.number <= simulator_.network().posted(step.peer)
                                             : sim::allows(simulator_, step);
  };
  for (bool moved = true; moved;) {
    moved = false;
    for (const ProcessId p : simulator_.all()) {
      Script& script = scripts_[p];
      while (places_[p] < script.size() && allows(script[places_[p]])) {
        simulator_.apply(script[places_[p]++]);
        moved = true;
        if (!simulator_.crash_due().contains(p)) continue;
        simulator_.apply(simulator_.due_step(p));
        script.resize(places_[p]);
      }
    }
  }
  for (const ProcessId p : simulator_.all()) {
    if (places_[p] == scripts_[p].size()) continue;
    throw std::runtime_error("the simulator refuses a step that a real process took: " +
                             sim::why_not(simulator_, scripts_[p][places_[p]]));
  }
}

void InstanceReplay::compare_decision(std::uint64_t instance, ProcessId p) {
  const auto decision = journal_.entry(instance, p).decision();
  const model::Process& process = simulator_.process(p);
  real_.clear();
  replayed_.clear();
  if (decision) encode(*decision, real_);
  if (process.outputs() > 0) process.output(process.outputs() - 1).encode(replayed_);
  if (real_ == replayed_) return;
  throw std::runtime_error(
      to_text(p) + " decided " + (decision ? to_text(*decision, scripts_.size()) : "nothing") +
      ", but in the simulator " +
      (replayed_.empty() ? "nothing" : process.output_text(process.outputs() - 1)));
}

}  // namespace phi::run
