// `sync p1`: the oldest pending sync of the process completes; `sync p1 2`: the second oldest.
// `sync-error p1`: it fails instead.
// `corrupt p1 17`: a bit flips in that byte of what p1 has stored.

#include "phi/model/simulated_disk.h"
#include "phi/sim/step_kind.h"

namespace phi::sim {
namespace {

const model::SimulatedDisk& disk_of(const Simulator& simulator, ProcessId p) {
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
    state.handle(step.process,
                 {ok ? core::Event::Kind::kSync : core::Event::Kind::kSyncError, step.number});
  }

  std::string argument(const model::Spec&, const Step& step) const override {
    return step.number == 0 ? "" : std::to_string(step.number + 1);
  }
  std::uint32_t parse_argument(const model::Spec&, WordReader& words) const override {
    return words.optional_number("which of the pending syncs", 1, 1'000'000).value_or(1) - 1;
  }
  Sentence explain(const Setting&, const Step&) const override {
    return "{process}'s sync of {detail} completes";
  }
  std::string detail(const Simulator& simulator, const Step& step) const override {
    const model::SimulatedDisk& disk = disk_of(simulator, step.process);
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
  bool has_handler(const model::Traits& traits) const override { return traits.has_disk; }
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
    state.processes[step.process].take({core::Event::Kind::kCorrupt, step.number});
  }

  std::string argument(const model::Spec&, const Step& step) const override {
    return std::to_string(step.number);
  }
  std::uint32_t parse_argument(const model::Spec&, WordReader& words) const override {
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
    register_step_kind<Sync>() && register_step_kind<SyncError>() && register_step_kind<Corrupt>();

}  // namespace
}  // namespace phi::sim
