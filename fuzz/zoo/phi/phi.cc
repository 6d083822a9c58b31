#include "fuzz/zoo/phi/phi.h"

#include <cstddef>
#include <string>
#include <vector>

#include "fuzz/zoo/common/vector_properties.h"

namespace phi::protocols {
namespace {

using PhiWorld = World<PhiNode>;

template <class Enum>
std::vector<std::string> names_up_to(Enum last) {
  std::vector<std::string> names;
  for (int i = 0; i <= static_cast<int>(last); ++i) names.push_back(to_text(static_cast<Enum>(i)));
  return names;
}

template <class Enum>
Enum named(const std::string& name) {
  int i = 0;
  while (to_text(static_cast<Enum>(i)) != name) ++i;
  return static_cast<Enum>(i);
}

// The first seed that each process has written.
struct FirstSeeds {
  explicit FirstSeeds(const PhiWorld& world) : of(world.processes()) {
    for (const ProcessId p : world.all()) {
      for (const auto& message : world.messages(p)) {
        if (message.kind != MessageKind::kSeed) continue;
        of[p] = message.view.known();
        writers.insert(p);
        break;
      }
    }
  }

  detail::InlineVector<ProcessSet, kMaxProcesses> of;
  ProcessSet writers;
};

bool lemma_1(const PhiWorld& world) {
  const FirstSeeds seeds(world);
  for (const ProcessId p : seeds.writers) {
    for (const ProcessId q : seeds.writers) {
      if (seeds.of[p] == seeds.of[q] || seeds.of[p].size() != seeds.of[q].size()) continue;
      return world.fail(p, " seeds ", seeds.of[p], ", but ", q, " seeds ", seeds.of[q]);
    }
  }
  return true;
}

bool lemma_2(const PhiWorld& world) {
  const FirstSeeds seeds(world);
  if (seeds.writers != world.all()) return true;
  ProcessSet highest;
  std::size_t height = 0;
  for (const ProcessId p : seeds.writers) {
    if (seeds.of[p].size() > height) highest.clear();
    height = std::max(height, seeds.of[p].size());
    if (seeds.of[p].size() == height) highest.insert(p);
  }
  if (2 * highest.size() > world.processes()) return true;
  return world.fail(highest.front(), " seeds ", seeds.of[highest.front()], ", and only ",
                    highest.size(), " of ", world.processes(), " first seeds are that high");
}

bool lemma_3(const PhiWorld& world) {
  const FirstSeeds seeds(world);
  for (const ProcessId p : seeds.writers) {
    for (const ProcessId q : seeds.writers) {
      if (seeds.of[q].includes(seeds.of[p]) || seeds.of[p].size() >= seeds.of[q].size()) continue;
      return world.fail(p, " seeds ", seeds.of[p], ", which is not within ", seeds.of[q], " of ",
                        q);
    }
  }
  return true;
}

bool lemma_4(const PhiWorld& world) {
  ProcessId writer;
  const PhiNode::Output* highest = nullptr;
  for (const ProcessId p : world.all()) {
    for (const auto& message : world.messages(p)) {
      if (message.kind != MessageKind::kSeed) continue;
      if (highest != nullptr && message.view.height() <= highest->height()) continue;
      writer = p;
      highest = &message.view;
    }
  }
  for (const ProcessId p : world.all()) {
    const auto* decision = world.decision(p);
    if (decision == nullptr) continue;
    if (highest == nullptr) return world.fail(p, " decides ", *decision, ", but there is no seed");
    if (*decision == *highest) continue;
    return world.fail(p, " decides ", *decision, ", but ", writer, " seeds ", *highest);
  }
  return true;
}

bool some_seed_is_adopted(const PhiWorld& world) {
  const FirstSeeds seeds(world);
  for (const ProcessId p : seeds.writers) {
    const auto* decision = world.decision(p);
    if (decision != nullptr && decision->known() != seeds.of[p]) return true;
  }
  return false;
}

bool someone_blends(const PhiWorld& world) {
  for (const ProcessId p : world.all()) {
    for (const auto& message : world.messages(p)) {
      if (!message.earlier.empty()) return true;
    }
  }
  return false;
}

}  // namespace

Reading reading_of(const Setting& setting) {
  return {named<Quorum>(setting.option("quorum")), named<Decide>(setting.option("decide"))};
}

Protocol<PhiNode> phi_protocol() {
  Protocol<PhiNode> protocol("phi", "Klianev's three-phase vector consensus, as in the paper");
  protocol.processes(3, kMaxProcesses)
      .option("quorum", "when a process itself supports a proposal",
              names_up_to(Quorum::kOwnHistory))
      .option("decide", "how seeds are handled", names_up_to(Decide::kTwoPhase))
      .validate([](const Setting& setting) { Group(setting.processes, setting.faults); })
      .nodes([](ProcessId self, const Setting& setting) {
        return PhiNode(self, Group(setting.processes, setting.faults), reading_of(setting));
      })
      .shared_memory()
      .symmetric()
      .judged_by_effects()
      .at_end("agreement", "no two uncrashed processes have decided different vectors",
              [](const PhiWorld& world) { return agree(world, world.uncrashed()); })
      .at_end("validity",
              "each decided vector has at least n − f entries, each the input of its process",
              validity<PhiNode>)
      .eventually("termination", "every uncrashed process has decided", termination<PhiNode>)
      .at_end("lemma-1", "first seeds of equal height are equal", lemma_1)
      .at_end("lemma-2", "where all have written a seed, most first seeds are the highest", lemma_2)
      .at_end("lemma-3", "a lower first seed is contained in a higher one", lemma_3)
      .at_end("lemma-4", "each decision is the highest seed written in the run", lemma_4)
      .sometimes("a-view-is-blended", "a process writes a second proposal", someone_blends)
      .sometimes("a-seed-is-adopted", "a process decides a seed that is not its first",
                 some_seed_is_adopted);
  return protocol;
}

PHI_REGISTER(phi_protocol);

}  // namespace phi::protocols
