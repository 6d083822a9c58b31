#include "tools/report/faults.h"

#include <algorithm>
#include <set>
#include <span>
#include <utility>

#include "phi/base/words.h"
#include "phi/core/text.h"

namespace phi::report {
namespace {

using Kind = sim::Step::Kind;
// From one process to another.
using Link = std::pair<ProcessId, ProcessId>;

void follow_cuts(std::set<Link>& cut, const sim::Step& step) {
  if (step.kind == Kind::kCut) cut.emplace(step.peer, step.process);
  if (step.kind == Kind::kHeal) cut.erase({step.peer, step.process});
}

std::string links_text(const std::set<Link>& links) {
  std::vector<std::string> parts;
  for (const auto& [from, to] : links) {
    const bool both_ways = links.contains({to, from});
    if (both_ways && to < from) continue;
    parts.push_back(to_text(from) + (both_ways ? " ↔ " : " → ") + to_text(to));
  }
  return base::join(parts);
}

}  // namespace

std::map<std::size_t, std::vector<CutLoss>> cut_losses(const Run& run) {
  // For each link that is ever cut, the messages on it by number, with the steps that wrote them.
  std::map<Link, std::map<std::uint32_t, std::size_t>> in_flight;
  for (const sim::Step& step : run.trace.steps) {
    if (step.kind == Kind::kCut) in_flight[{step.peer, step.process}];
  }
  std::map<std::size_t, std::vector<CutLoss>> losses;
  std::set<Link> cut;
  for (const trace::ToldStep& event : run.events) {
    const sim::Step& step = event.step;
    follow_cuts(cut, step);
    if (const auto link = in_flight.find({step.peer, step.process}); link != in_flight.end()) {
      if (step.names_message()) link->second.erase(step.number);
      for (const trace::ToldStep::Other& carried : event.carried)
        link->second.erase(carried.number);
      if (step.kind == Kind::kCut) {
        for (const auto& [number, written] : std::exchange(link->second, {})) {
          losses[event.index].push_back({step.peer, number, step.process, written});
        }
      }
    }
    for (const trace::ToldStep::Effect& effect : event.effects) {
      for (const ProcessId to : effect.recipients) {
        if (cut.contains({step.process, to})) {
          losses[event.index].push_back({step.process, effect.number, to, event.index});
        } else if (const auto link = in_flight.find({step.process, to}); link != in_flight.end()) {
          link->second.emplace(effect.number, event.index);
        }
      }
    }
  }
  return losses;
}

std::string lasting_faults_text(const Run& run, const ViolationView& finding) {
  ProcessSet down;
  std::set<Link> cut;
  for (const trace::ToldStep& event : std::span(run.events).first(finding.step + 1)) {
    follow_cuts(cut, event.step);
    if (event.step.kind == Kind::kRestart) down.erase(event.step.process);
    if (event.step.kind == Kind::kCrash || event.dies) down.insert(event.step.process);
  }
  std::vector<std::string> names;
  for (const ProcessId p : down) names.push_back(to_text(p));
  std::vector<std::string> sentences;
  if (!down.empty()) {
    sentences.push_back((finding.liveness ? "Crashed for good: " : "Down: ") + base::join(names) +
                        ".");
  }
  if (!cut.empty()) sentences.push_back("Links that are cut: " + links_text(cut) + ".");
  return base::join(sentences, " ");
}

}  // namespace phi::report
