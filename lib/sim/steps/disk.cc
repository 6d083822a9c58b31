// `sync p1`: the oldest pending sync of the process completes; `sync p1 2`: the second oldest.
// `sync-error p1`: it fails instead.
// `writeback p1 keep lose tear`: the fates that p1's next crash gives its last unsynced changes.
// `writeback p1 first 40`: that crash keeps the first 40 bytes of all of them instead.
// `corrupt p1 17`: a bit flips in that byte of what p1 has stored.

#include <algorithm>
#include <array>
#include <vector>

#include "phi/sim/step_kind.h"

namespace phi::sim {
namespace {

const SimulatedDisk& disk_of(const Simulator& simulator, ProcessId p) {
  return *simulator.process(p).disk();
}

class Sync : public LocalEventKind {
 public:
  Sync() : LocalEventKind({Step::Kind::kSync, "sync", Subject::kProcess, Role::kFair, true}) {}

  bool occurs_in(const Setting& setting) const override { return setting.spec->traits.has_disk; }

  ProcessSet processes(const Simulator& simulator) const override { return simulator.syncing(); }
  std::uint32_t count(const Simulator& simulator, ProcessId p, ProcessId) const override {
    return static_cast<std::uint32_t>(disk_of(simulator, p).syncs());
  }
  Step nth(const Simulator& simulator, ProcessId p, ProcessId, std::uint32_t index) const override {
    return {facts.kind, p, {}, wrap(index, count(simulator, p, p))};
  }

  void apply(SystemState& state, const Step& step) const override {
    const bool ok = facts.kind == Step::Kind::kSync;
    state.spent.disk_errors += ok ? 0 : 1;
    state.processes[step.process]->finish_sync(step.number, ok);
    state.carry_out_effects(step.process);
  }

  std::string argument(const Spec&, const Step& step) const override {
    return step.number == 0 ? "" : std::to_string(step.number + 1);
  }
  std::uint32_t parse_argument(const Spec&, WordReader& words) const override {
    return words.optional_number("which of the pending syncs", 1, 1'000'000).value_or(1) - 1;
  }
  Sentence explain(const Setting&, const Step&) const override {
    return "{process}'s sync of {detail} completes";
  }
  std::string detail(const Simulator& simulator, const Step& step) const override {
    const SimulatedDisk& disk = disk_of(simulator, step.process);
    return step.number < disk.syncs() ? disk.sync_text(step.number) : "a file";
  }

 protected:
  explicit Sync(const Facts& variant) : LocalEventKind(variant) {}

  Sentence is_pending(const Simulator& simulator, const Step& step) const override {
    const bool pending =
        has_handler(simulator.traits()) && step.number < disk_of(simulator, step.process).syncs();
    return pending ? nullptr : "{process} waits for no such sync";
  }

 private:
  bool has_handler(const Traits& traits) const override { return traits.has_disk; }
};

class SyncError : public Sync {
 public:
  SyncError()
      : Sync({Step::Kind::kSyncError, "sync-error", Subject::kProcess, Role::kFault, true,
              &Budgets::disk_errors, "disk error", "disk errors"}) {}

  bool occurs_in(const Setting& setting) const override { return setting.budgets.disk_errors > 0; }
  Sentence explain(const Setting&, const Step&) const override {
    return "{process}'s sync of {detail} fails";
  }

 private:
  Sentence is_pending(const Simulator& simulator, const Step& step) const override {
    return is_spent(simulator) ? "option disk-errors allows no more errors"
                               : Sync::is_pending(simulator, step);
  }
};

// The step stands before the crash that it is for, since a restart may follow its crash at once.
class PlanWriteback : public StepKind {
 public:
  PlanWriteback()
      : StepKind({Step::Kind::kWriteback, "writeback", Subject::kProcess, Role::kFault, false,
                  &Budgets::writebacks}) {}

  bool occurs_in(const Setting& setting) const override {
    return setting.spec->traits.has_disk && setting.budgets.restarts > 0 &&
           setting.budgets.writebacks > 0;
  }

  ProcessSet processes(const Simulator& simulator) const override {
    ProcessSet able;
    if (!occurs_in(simulator.setting())) return able;
    if (simulator.spent().restarts == simulator.setting().budgets.restarts) return able;
    for (const ProcessId p : simulator.all()) {
      if (disk_of(simulator, p).writeback().bits == 0) able.insert(p);
    }
    return able;
  }
  std::uint32_t count(const Simulator&, ProcessId, ProcessId) const override {
    return Writeback::kPatterns * (Writeback::kFirstParts + 1) - 1;
  }
  Step nth(const Simulator& simulator, ProcessId p, ProcessId, std::uint32_t index) const override {
    const Writeback plan{1 + wrap(index, count(simulator, p, p))};
    const std::uint32_t fates = plan.bits % Writeback::kPatterns;
    return {facts.kind, p, {}, plan.tears() ? plan.bits : std::max(fates, 1U)};
  }

  Sentence precondition(const Simulator& simulator, const Step&) const override {
    if (!simulator.traits().has_disk) return "the protocol has no disk";
    return is_spent(simulator) ? "option writebacks allows no more writebacks" : nullptr;
  }
  void apply(SystemState& state, const Step& step) const override {
    ++state.spent.writebacks;
    state.processes[step.process]->disk()->plan({step.number});
  }

  std::string argument(const Spec&, const Step& step) const override {
    const Writeback plan{step.number};
    if (const auto bytes = plan.prefix()) return "first " + std::to_string(*bytes);
    std::size_t fates = Writeback::kFates;
    while (fates > 1 && plan.fate(fates - 1) == plan.fate(fates - 2)) --fates;
    std::vector<std::string> words;
    while (fates-- > 0) words.emplace_back(kFates[static_cast<std::size_t>(plan.fate(fates))]);
    if (const auto bytes = plan.first_part()) words.push_back("at " + std::to_string(*bytes));
    return base::join(words, " ");
  }
  std::uint32_t parse_argument(const Spec&, WordReader& words) const override {
    std::uint32_t fates = 0;
    std::size_t count = 0;
    std::string_view word = words.next();
    if (word == "first") {
      const auto bytes = words.optional_number("a number of bytes", 1, Writeback::kPrefix - 1);
      if (!bytes) WordReader::expected("a number of bytes", "");
      return Writeback::kPrefix + *bytes;
    }
    for (; count == 0 || (!word.empty() && word != "at"); word = words.next()) {
      const auto fate =
          static_cast<std::uint32_t>(std::ranges::find(kFates, word) - kFates.begin());
      if (fate == kFates.size()) WordReader::expected("keep, lose, cut or tear", word);
      if (++count > Writeback::kFates) throw BadWord("a writeback has four fates at most");
      // The first stands for all older changes too.
      fates = (count == 1 ? fate * 0x55 : fates << 2 | fate) % Writeback::kPatterns;
    }
    if (word.empty()) return fates;
    const auto bytes = words.optional_number("a number of bytes", 0, Writeback::kMaxFirstPart);
    if (!bytes) WordReader::expected("a number of bytes", "");
    return Writeback{fates}.with_first_part(*bytes).bits;
  }
  Sentence explain(const Setting&, const Step&) const override {
    return "{process}'s next crash will treat its unsynced changes so: {argument}";
  }

 private:
  static constexpr std::array<std::string_view, 4> kFates = {"lose", "keep", "cut", "tear"};
};

class Corrupt : public StepKind {
 public:
  Corrupt()
      : StepKind({Step::Kind::kCorrupt, "corrupt", Subject::kProcess, Role::kFault, false,
                  &Budgets::corruptions, "corrupted byte", "corrupted bytes"}) {}

  ProcessSet processes(const Simulator& simulator) const override {
    ProcessSet able;
    for (const ProcessId p : is_spent(simulator) ? ProcessSet() : simulator.all()) {
      if (count(simulator, p, p) > 0) able.insert(p);
    }
    return able;
  }
  std::uint32_t count(const Simulator& simulator, ProcessId p, ProcessId) const override {
    return static_cast<std::uint32_t>(disk_of(simulator, p).stored_bytes());
  }
  Step nth(const Simulator& simulator, ProcessId p, ProcessId, std::uint32_t index) const override {
    return {facts.kind, p, {}, wrap(index, count(simulator, p, p))};
  }

  Sentence precondition(const Simulator& simulator, const Step& step) const override {
    if (is_spent(simulator)) return "option corruptions allows no more corruption";
    return step.number < count(simulator, step.process, step.process)
               ? nullptr
               : "{process} has not stored that many bytes";
  }
  void apply(SystemState& state, const Step& step) const override {
    ++state.spent.corruptions;
    state.processes[step.process]->disk()->corrupt(step.number);
  }

  std::string argument(const Spec&, const Step& step) const override {
    return std::to_string(step.number);
  }
  std::uint32_t parse_argument(const Spec&, WordReader& words) const override {
    return words.number<std::uint32_t>("the place of a byte, from 0");
  }
  Sentence explain(const Setting&, const Step&) const override {
    return "a bit flips on {process}'s disk, in {detail}";
  }
  std::string detail(const Simulator& simulator, const Step& step) const override {
    return disk_of(simulator, step.process).byte_text(step.number);
  }
};

[[maybe_unused]] const bool kHasDisk =
    register_step_kind<Sync>() && register_step_kind<SyncError>() &&
    register_step_kind<PlanWriteback>() && register_step_kind<Corrupt>();

}  // namespace
}  // namespace phi::sim
