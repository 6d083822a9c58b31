// The properties of the paper's distributed transaction, for any node that is shaped like it.
#pragma once

#include <algorithm>
#include <cstddef>
#include <stdexcept>

#include "fuzz/zoo/common/vector_properties.h"
#include "phi/protocol.h"

namespace phi::protocols {

inline bool is_commit_biased(const Setting& setting) {
  return setting.option("rule") == "commit-biased";
}

// True if each system has as many of `yes` as the rule asks for.
inline bool is_enough(ProcessSet yes, const Setting& setting) {
  const std::size_t of_a = (yes & ProcessSet::all(3)).size();
  return std::min(of_a, yes.size() - of_a) >= (is_commit_biased(setting) ? 1U : 2U);
}

template <class N>
ProcessSet yes_voters(const World<N>& world) {
  ProcessSet yes;
  for (const ProcessId p : world.all()) {
    if (world.input(p).value_or(0) != 0) yes.insert(p);
  }
  return yes;
}

template <class N>
ProcessSet with_outcome(const World<N>& world, bool committed) {
  ProcessSet found;
  for (const ProcessId p : world.all()) {
    if (world.decision(p) != nullptr && world.decision(p)->committed == committed) found.insert(p);
  }
  return found;
}

template <class N>
bool atomicity(const World<N>& world) {
  const ProcessSet committers = with_outcome(world, true);
  const ProcessSet aborters = with_outcome(world, false);
  if (committers.empty() || aborters.empty()) return true;
  return world.fail(committers.front(), " commits on ", world.decision(committers.front())->votes,
                    ", but ", aborters.front(), " aborts on ",
                    world.decision(aborters.front())->votes);
}

template <class N>
bool follows_the_rule(const World<N>& world) {
  const ProcessSet yes = yes_voters(world);
  for (const ProcessId p : world.all()) {
    const auto* outcome = world.decision(p);
    if (outcome == nullptr) continue;
    const ProcessSet counted = outcome->votes.known();
    if (counted.size() + world.faults() < world.processes()) {
      return world.fail(p, " ends on ", outcome->votes, ", which has fewer than n − f votes");
    }
    if (outcome->committed == is_enough(yes & counted, world.setting())) continue;
    return world.fail(p, outcome->committed ? " commits" : " aborts", " on the votes of ", counted,
                      ", of which ", yes & counted, " voted yes");
  }
  return true;
}

template <class N>
bool omitted_vote_aborts(const World<N>& world) {
  return !with_outcome(world, false).empty() && is_enough(yes_voters(world), world.setting());
}

template <class N>
Protocol<N>& as_transaction(Protocol<N>& protocol) {
  return protocol.processes(6, 6)
      .option("rule", "each system needs one known yes, or two", {"commit-biased", "abort-biased"})
      .defaults([](Setting& setting) { setting.processes = 6; })
      .validate([](const Setting& setting) {
        if (setting.faults != 2) throw std::invalid_argument("a transaction has 2 faults");
      })
      .shared_memory()
      .judged_by_effects()
      .at_end("atomicity", "no process commits while another aborts, crashed or not", atomicity<N>)
      .at_end("validity", "each outcome is what the rule makes of n − f or more of the true votes",
              follows_the_rule<N>)
      .eventually("termination", "every uncrashed process has an outcome", termination<N>)
      .sometimes("it-commits", "a process commits",
                 [](const World<N>& world) { return !with_outcome(world, true).empty(); })
      .sometimes("an-omitted-vote-aborts", "it aborts, and all six votes would have committed it",
                 omitted_vote_aborts<N>);
}

}  // namespace phi::protocols
