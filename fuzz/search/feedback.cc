#include "fuzz/search/feedback.h"

#include <algorithm>
#include <bit>
#include <utility>

#include "fuzz/swarm/turn.h"
#include "phi/base/random.h"

namespace phi::fuzz {

namespace {

constexpr std::uint32_t kMaxWritesCounted = 40;
// Unlike those of the abstract states.
constexpr std::uint64_t kViolationSalt = 4;

struct Abstraction {
  std::uint64_t fine;
  // For combining with those of the other processes, whose product must stay small.
  std::uint64_t coarse;
};

Abstraction abstract(const model::Spec& spec, const model::Process& process) {
  if (spec.abstract_state) {
    const std::uint64_t declared = spec.abstract_state(process);
    return {declared, declared};
  }
  // For any protocol: how much the process has said, and what kind of thing last. One that has
  // said much is in a run that has stayed undecided for long, where the deep faults are.
  const std::uint32_t written = process.written();
  const std::uint64_t last_kind = written == 0 ? 0 : process.message(written).kind() + 1;
  const std::uint64_t base = last_kind << 16 | std::min<std::size_t>(process.outputs(), 3) << 8;
  return {base | std::min(written, kMaxWritesCounted),
          base | static_cast<std::uint64_t>(std::bit_width(written))};
}

}  // namespace

Feedback::Feedback(sim::Simulator& simulator)
    : simulator_(simulator),
      locals_(simulator.processes()),
      shares_(simulator.processes()),
      notes_transitions_(simulator.traits().has_timers || swarm::suits_turns(simulator.setting())) {
  simulator_.listen(this);
}

Feedback::~Feedback() { simulator_.listen(nullptr); }

void Feedback::on_reset() {
  std::ranges::fill(locals_, 0);
  std::ranges::fill(shares_, 0);
  sum_ = 0;
  unseen_.clear();
  features_.clear();
  transitions_.reset();
}

void Feedback::on_step(const sim::Step& step) {
  const ProcessId p = step.process;
  if (step.subject() != sim::Subject::kProcess && !step.is_event()) return;
  if (notes_transitions_ && !simulator_.settled()) transitions_.note(step);
  if (!notes_features_) {
    unseen_.insert(p);
  } else if (look_at(p)) {
    features_.push_back({locals_[p], sum_, static_cast<std::uint32_t>(simulator_.steps().size())});
  }
}

void Feedback::note_features(bool on) {
  notes_features_ = on;
  if (!on || simulator_.broken()) return;
  for (const ProcessId p : std::exchange(unseen_, {})) look_at(p);
}

bool Feedback::look_at(ProcessId p) {
  const auto [fine, coarse] = abstract(*simulator_.setting().spec, simulator_.process(p));
  const std::uint64_t crashed = simulator_.crashed().contains(p) ? 1 : 0;
  const std::uint64_t local = base::mix(fine, crashed);
  if (std::exchange(locals_[p], local) == local) return false;
  const std::uint64_t share = base::mix(coarse, crashed + 2);
  sum_ += share - std::exchange(shares_[p], share);
  return true;
}

std::vector<std::uint64_t> coverage(sim::Simulator& simulator, const Schedule& schedule) {
  const Feedback feedback(simulator);
  simulator.reset();
  run(simulator, schedule);
  std::vector<std::uint64_t> hashes;
  for (model::PropertyMask rest = simulator.conclude(); rest != 0; rest &= rest - 1) {
    const auto property = static_cast<std::size_t>(std::countr_zero(rest));
    // Triage files a run under its first property, so a later one cannot stand in for a first.
    const std::uint64_t salt = kViolationSalt + (hashes.empty() ? 0 : 1);
    hashes.push_back(base::mix(base::mix(property, salt), simulator.monitor().reason(property)));
  }
  for (const Feature& feature : feedback.features()) {
    hashes.insert(hashes.end(), {feature.local, feature.global});
  }
  std::ranges::sort(hashes);
  hashes.erase(std::unique(hashes.begin(), hashes.end()), hashes.end());
  return hashes;
}

}  // namespace phi::fuzz
