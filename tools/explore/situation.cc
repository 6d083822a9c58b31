#include "tools/explore/situation.h"

#include <set>
#include <stdexcept>

#include "fuzz/isolate/run.h"
#include "phi/sim/enabled.h"
#include "phi/trace/explain.h"
#include "tools/explore/typed_step.h"

namespace phi::explore {
namespace {

std::string remark_on(const sim::Simulator& simulator, const sim::Step& step) {
  const trace::ToldStep event = trace::event_before(simulator, step);
  if (!step.names_message()) {
    const bool says_more = !event.detail.empty() || step.is_marker();
    return says_more ? trace::cause_text(simulator.setting(), event) : "";
  }
  const bool is_duplicate = sim::kind_of(simulator, step).facts.kind == sim::Step::Kind::kDuplicate;
  return trace::held_text(event.message) + (is_duplicate ? " (a duplicate)" : "");
}

std::string status_of(const sim::Simulator& simulator, ProcessId p) {
  if (simulator.dormant().contains(p)) return "spare";
  if (simulator.down().contains(p)) return "crashed";
  if (simulator.halted().contains(p)) return "halted";
  return simulator.started().contains(p) ? "running" : "not started";
}

Situation situation_of(const trace::Trace& run) {
  sim::Simulator simulator(run.setting);
  trace::run_steps(run, simulator);
  Situation situation;
  std::vector<sim::Step> steps = sim::enabled_steps(simulator);
  if (sim::allows(simulator, sim::Step::settle())) steps.push_back(sim::Step::settle());
  // Several candidates may stand for one step.
  std::set<std::string> listed;
  for (const sim::Step& step : steps) {
    isolate::heartbeat();
    const std::string line = typed_text(*run.setting.spec, step);
    if (listed.insert(line).second) {
      situation.choices.push_back({step, line, remark_on(simulator, step)});
    }
  }
  for (const ProcessId p : simulator.all()) {
    const model::Process& process = simulator.process(p);
    NodeState node{status_of(simulator, p), process.state_text(), {}};
    for (std::size_t i = 0; i < process.outputs(); ++i) {
      node.outputs.push_back(process.output_text(i));
    }
    situation.nodes.push_back(node);
  }
  return situation;
}

}  // namespace

Situation look_after(const trace::Trace& run) {
  const auto [situation, death] =
      isolate::run_isolated<Situation>([&] { return situation_of(run); });
  if (!situation) throw std::runtime_error(death->violation.detail + "; `undo` goes back");
  return *situation;
}

}  // namespace phi::explore
