#include "phi/sim/step_kind.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "phi/core/text.h"

namespace phi::sim {
namespace {

// Constant-initialised, so that modules can register in any order.
constinit std::array<const StepKind*, kMaxStepKinds> by_kind{};
constinit std::array<const StepKind*, kMaxStepKinds> in_order{};
constinit std::size_t registered = 0;

}  // namespace

constinit std::array<StepForm, kMaxStepKinds> step_forms{};

bool register_step_kind(const StepKind& kind) {
  const auto index = static_cast<std::size_t>(kind.facts.kind);
  by_kind.at(index) = &kind;
  step_forms[index] = {kind.facts.subject, kind.facts.is_event};
  const auto end = std::ranges::remove_copy(by_kind, in_order.begin(), nullptr).out;
  registered = static_cast<std::size_t>(end - in_order.begin());
  return true;
}

std::span<const StepKind* const> step_kinds() { return {in_order.data(), registered}; }

std::vector<const StepKind*> kinds_in(const Setting& setting) {
  std::vector<const StepKind*> kinds;
  for (const StepKind* kind : step_kinds()) {
    if (kind->facts.role != StepKind::Role::kMarker && kind->occurs_in(setting)) {
      kinds.push_back(kind);
    }
  }
  return kinds;
}

const StepKind& step_kind(Step::Kind kind) { return *by_kind[static_cast<std::size_t>(kind)]; }

const StepKind& kind_of(const Simulator& simulator, const Step& step) {
  const bool repeats = step.kind == Step::Kind::kDeliver &&
                       simulator.network().has_arrived(step.peer, step.number, step.process);
  return step_kind(repeats ? Step::Kind::kDuplicate : step.kind);
}

Sentence StepKind::message_exists(const Simulator& simulator, const Step& step) {
  if (step.number == 0) return "messages are numbered from 1";
  const model::Process& writer = simulator.process(step.peer);
  const bool sent =
      step.number <= writer.written() && simulator.is_sent_to(step.peer, step.number, step.process);
  if (!sent && step.peer == step.process) return "{process} does not read its own messages";
  if (step.number > writer.written()) return "{message} has not been written yet";
  return sent ? nullptr : "{message} was not sent to {process}";
}

Sentence LocalEventKind::precondition(const Simulator& simulator, const Step& step) const {
  const ProcessId p = step.process;
  if (simulator.crashed().contains(p)) return "{process} has crashed";
  // A later `crash … after` undoes this step, so it need only be one that the protocol has.
  if (simulator.down().contains(p)) {
    return has_handler(simulator.traits()) ? nullptr : "the protocol has no such step";
  }
  if (!simulator.started().contains(p)) return kNotStarted;
  if (simulator.halted().contains(p)) return "{process} has halted";
  return is_pending(simulator, step);
}

std::string fill_in(Sentence sentence, const Setting& setting, const Step& step,
                    std::string_view held, std::size_t request) {
  std::int64_t number = step.is_crash_in_step() ? step.crash_point().number : step.number;
  if (step.kind == Step::Kind::kStart) number = step.input();
  return fmt::format(fmt::runtime(sentence), fmt::arg("process", to_text(step.process)),
                     fmt::arg("peer", to_text(step.peer)),
                     fmt::arg("message", to_text(step.peer) + "." + std::to_string(step.number)),
                     fmt::arg("number", number),
                     fmt::arg("argument", step_kind(step.kind).argument(*setting.spec, step)),
                     fmt::arg("faults", setting.faults),
                     fmt::arg("held", held.empty() ? "" : ", " + std::string(held)),
                     fmt::arg("detail", held), fmt::arg("request", request));
}

}  // namespace phi::sim
